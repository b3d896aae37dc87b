// The drawing as SVG, over the field. `data-part` tells the editor what was grabbed.

import { byId, hue, resize, set, svg } from "./dom.js";
import { KINDS, standing, store, task } from "./store.js";
import { toScreen, view } from "./view.js";

const editor = byId("editor");
const groups = Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, svg("g")]));
const SIGNS = { vortices: "↺↻", sources: "+−" };
const CROWD = 60;

export const sketch = svg("polyline");
editor.append(...Object.values(groups), sketch);

function handle(name, part, r) {
  return svg("circle", { r, tabindex: 0, role: "button", "aria-label": name, "data-part": part });
}

function make(kind, index) {
  const name = `${KINDS[kind].noun} ${index}`;
  const parts =
    {
      slits: () => [
        svg("line"),
        svg("line", { class: "grip", "data-part": "whole" }),
        ...[0, 1].map((end) => handle(`${name}, end ${end + 1}`, end, 5)),
        svg("text"),
      ],
      voids: () => [handle(name, "whole", 0), handle(`${name}, radius`, "radius", 4)],
    }[kind] ?? (() => [handle(name, "whole", 9), svg("text")]);
  return svg("g", { "data-kind": kind, "data-index": index }, ...parts());
}

function place(kind, row, index, parts) {
  const [cx, cy] = toScreen(row[0], row[1]);
  if (kind === "slits") {
    const [x2, y2] = toScreen(row[2], row[3]);
    const length = Math.hypot(x2 - cx, y2 - cy) || 1;
    const aside = (x2 >= cx ? 11 : -11) / length;
    for (const line of parts.slice(0, 2)) set(line, { x1: cx, y1: cy, x2, y2 });
    set(parts[2], { cx, cy });
    set(parts[3], { cx: x2, cy: y2 });
    set(parts[4], { x: (cx + x2) / 2 + aside * (y2 - cy), y: (cy + y2) / 2 - aside * (x2 - cx) });
    parts[4].textContent = length > 24 ? index : "";
  } else if (kind === "voids") {
    const r = Math.max(row[2] * view.scale, 0);
    set(parts[0], { cx, cy, r });
    set(parts[1], { cx: cx + r, cy });
  } else {
    set(parts[0], { cx, cy });
    set(parts[1], { x: cx, y: cy }).textContent = SIGNS[kind][+(row[2] < 0)];
  }
}

export function showShapes() {
  editor.classList.toggle("crowded", store.drawing.slits.length > CROWD);
  for (const [kind, group] of Object.entries(groups)) {
    const rows = store.drawing[kind];
    set(group, { class: task().drawn.includes(kind) ? kind : "unused" });
    resize(group, rows.length, (index) => make(kind, index)).forEach((shape, index) => {
      set(shape, { class: standing(kind, index) });
      shape.style.setProperty("--own", store.drawing.task === "map" ? hue(index) : "");
      place(kind, rows[index], index, [...shape.children]);
    });
  }
}
