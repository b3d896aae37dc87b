// The pointer's coordinates and, for a map, its image in the other domain.

import { ask } from "./client.js";
import { byId } from "./dom.js";
import { diskPlace } from "./field.js";
import { store } from "./store.js";
import { pointed, rounded, step, toScreen } from "./view.js";

const marks = [byId("strip-mark"), byId("disk-mark")];
let latest = null;
let asking = false;

const written = ([x, y]) =>
  `${+x.toPrecision(7)} ${y < 0 ? "−" : "+"} ${+Math.abs(y).toPrecision(7)}i`;

function inDisk([x, y]) {
  const [left, top, radius] = diskPlace();
  return [left + radius * x, top - radius * y];
}

function mark(z, w) {
  const places = z && w ? [toScreen(...z), inDisk(w)] : [];
  marks.forEach((element, k) => {
    element.hidden = !places[k];
    if (places[k])
      Object.assign(element.style, { left: `${places[k][0]}px`, top: `${places[k][1]}px` });
  });
  byId("pointer").textContent = [z && `z = ${written(z)}`, w && `w = ${written(w)}`]
    .filter(Boolean)
    .join(",  ");
}

async function follow(point, mapped) {
  latest = mapped() ? point : null;
  if (!latest) return mark(point?.inverse && point.at);
  if (asking) return;
  asking = true;
  const { image } = await ask("point", { drawing: store.drawing, ...point });
  asking = false;
  if (!latest) return;
  mark(...(point.inverse ? [point.at, image] : [image, point.at]));
  if (latest !== point) follow(latest, mapped);
}

export const forgetPointer = () => follow(null, () => false);

// `mapped` tells whether the server has the map of the present drawing.
export function startPointer(mapped) {
  byId("stage").onpointermove = (event) =>
    follow({ at: pointed(event).map((value) => rounded(value, step(0.5))), inverse: true }, mapped);
  byId("disk-stage").onpointermove = (event) => {
    const [left, top, radius] = diskPlace();
    const at = [event.offsetX - left, top - event.offsetY].map((value) =>
      rounded(value / radius, 1e-3),
    );
    follow({ at, inverse: false }, mapped);
  };
  byId("stages").onpointerleave = forgetPointer;
}
