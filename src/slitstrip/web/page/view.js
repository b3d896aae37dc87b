// Which part of the plane the stage shows.

import { byId } from "./dom.js";

const stage = byId("stage");

export const view = {
  x: 0, // the middle
  y: 0,
  scale: 100, // pixels to a unit
  width: 1,
  height: 1,
  changed: () => {},
};

export function measure() {
  Object.assign(view, { width: stage.clientWidth || 1, height: stage.clientHeight || 1 });
}

export const toScreen = (x, y) => [
  view.width / 2 + (x - view.x) * view.scale,
  view.height / 2 - (y - view.y) * view.scale,
];
const toPlane = (left, top) => [
  view.x + (left - view.width / 2) / view.scale,
  view.y - (top - view.height / 2) / view.scale,
];
export const box = () => [...toPlane(0, view.height), ...toPlane(view.width, 0)];

export function pointed(event) {
  const { left, top } = stage.getBoundingClientRect();
  return toPlane(event.clientX - left, event.clientY - top);
}

// The least of 1, 2 and 5 times a power of ten that spans so many pixels.
export function step(pixels) {
  const power = 10 ** Math.floor(Math.log10(pixels / view.scale));
  return power * [1, 2, 5, 10].find((factor) => factor * power * view.scale >= pixels);
}

export const rounded = (value, to) => Number((Math.round(value / to) * to).toPrecision(14));

export function show([left, bottom, right, top]) {
  const scale = Math.min(view.width / (right - left), view.height / (top - bottom));
  if (!(scale > 0 && scale < Infinity)) return;
  Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2, scale });
}

export function fit({ slits, voids, vortices, sources, walls: [bottom, top] }) {
  const points = [
    ...slits.flatMap((row) => [row.slice(0, 2), row.slice(2, 4)]),
    ...voids.flatMap(([x, y, r]) => [
      [x - r, y],
      [x + r, y],
    ]),
    ...vortices,
    ...sources,
  ];
  const [xs, ys] = [0, 1].map((k) =>
    points.length ? points.map((p) => p[k]) : [[0], [bottom + 1]][k],
  );
  const high = top ?? bottom + 1.8 * (Math.max(...ys) - bottom);
  const room = high - bottom;
  const [left, right] = [Math.min(...xs) - 0.3 * room, Math.max(...xs) + 0.3 * room];
  show([left, bottom - 0.16 * room, right, high + 0.16 * room]);
}

export function zoom(factor, [x, y] = [view.x, view.y]) {
  const scale = view.scale * factor;
  if (scale * Math.max(Math.abs(x), Math.abs(y)) > 1e13 || scale < 1e-100 || scale > 1e100) return;
  Object.assign(view, { x: x + (view.x - x) / factor, y: y + (view.y - y) / factor, scale });
  view.changed();
}
