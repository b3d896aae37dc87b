// Paints the server's pictures: the strip with its axes and scale, and the map's disk.

import { byId, color, hue } from "./dom.js";
import { box, rounded, step, toScreen, view } from "./view.js";

const UNITS = 16384; // to a side of a picture's box
const images = new WeakMap();

function cleared(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((n) =>
    Math.round(n * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: "11px system-ui, sans-serif", lineJoin: "round" });
}

function stops({ signed, label, range }) {
  if (signed) return ["cool", "paper", "warm"].map(color);
  return (
    range[1] + range[0] < 0 ? ["cool", "paper"] : ["paper", label === "speed" ? "cool" : "warm"]
  ).map(color);
}

function shaded(picture) {
  const colors = stops(picture);
  if (images.get(picture)?.key === `${colors}`) return images.get(picture).canvas;
  const parts = colors.map((hex) => [1, 3, 5].map((k) => parseInt(hex.slice(k, k + 2), 16)));
  const palette = new Uint8ClampedArray(1024).map((_, n) => {
    const along = (Math.max((n >> 2) - 1, 0) / 254.001) * (parts.length - 1);
    const [low, high] = [0, 1].map((k) => parts[Math.floor(along) + k][n % 4]);
    return n % 4 < 3 ? low + (high - low) * (along % 1) : n > 3 ? 255 : 0;
  });
  const [height, width] = picture.shape;
  const [image, shades, packed] = [
    new ImageData(width, height),
    atob(picture.shades),
    new Uint32Array(palette.buffer),
  ];
  const pixels = new Uint32Array(image.data.buffer);
  for (let n = 0; n < pixels.length; n++) pixels[n] = packed[shades.charCodeAt(n)];
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d").putImageData(image, 0, 0);
  images.set(picture, { key: `${colors}`, canvas });
  return canvas;
}

// `frame` is the box on the screen: left, bottom, right, top.
function placed(line, [left, bottom, right, top]) {
  return line.map((n, k) =>
    k % 2 ? bottom + (n * (top - bottom)) / UNITS : left + (n * (right - left)) / UNITS,
  );
}

function trace(pen, line) {
  pen.beginPath();
  for (let k = 0; k < line.length; k += 2) pen.lineTo(line[k], line[k + 1]);
}

function stroke(pen, lines, style) {
  Object.assign(pen, { strokeStyle: color("ink"), globalAlpha: 1 }, style);
  for (const line of lines) {
    trace(pen, line);
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

function arrowhead(line, index) {
  const k = 2 * Math.floor((line.length / 2 - 1) * (0.15 + ((0.37 * index) % 0.7)));
  const [x, y] = line.slice(k);
  const angle = Math.atan2(line[k + 3] - y, line[k + 2] - x);
  const barb = (turn) => [x - 6 * Math.cos(angle + turn), y - 6 * Math.sin(angle + turn)];
  return [...barb(0.5), x, y, ...barb(-0.5)];
}

function paintPicture(pen, picture) {
  const frame = [...toScreen(...picture.box.slice(0, 2)), ...toScreen(...picture.box.slice(2))];
  const [left, bottom, right, top] = frame;
  if (picture.shades) {
    const [rows, columns] = picture.shape;
    pen.drawImage(
      shaded(picture),
      0.5,
      0.5,
      columns - 1,
      rows - 1,
      left,
      top,
      right - left,
      bottom - top,
    );
  }
  const lines = picture.lines.map((line) => placed(line, frame));
  const arrows = picture.directed ? lines.filter((line) => line.length > 40).map(arrowhead) : [];
  stroke(pen, [...lines, ...arrows], { globalAlpha: 0.55, lineWidth: 0.9 });
  pen.fillStyle = color("rule");
  for (const solid of picture.solids) {
    trace(pen, placed(solid, frame));
    pen.fill();
  }
}

function label(pen, text, x, y, textAlign) {
  Object.assign(pen, {
    textAlign,
    strokeStyle: color("paper"),
    fillStyle: color("ink"),
    lineWidth: 3,
  });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function paintAxes(pen, unit) {
  const [left, bottom, right, top] = box();
  const ticks = (low, high, each) =>
    Array.from({ length: Math.min((high - low) / each + 1, 40) }, (_, k) =>
      rounded(low + (k + 0.5) * each, each),
    );
  const inMillimetres = unit === 1 && top - bottom < 0.1;
  const text = (value) =>
    inMillimetres ? `${Number((value * 1e3).toPrecision(13))} mm` : `${value}`;
  for (const x of ticks(left, right, step(80))) {
    const [across] = toScreen(x, 0);
    stroke(pen, [[across, view.height - 4, across, view.height]], { lineWidth: 1 });
    if (across > 20 && across < view.width - 20)
      label(pen, text(x), across, view.height - 8, "center");
  }
  for (const y of ticks(bottom, top, step(50))) {
    const [, down] = toScreen(0, y);
    stroke(pen, [[0, down, 4, down]], { lineWidth: 1 });
    if (down > 10 && down < view.height - 24) label(pen, text(y), 7, down + 4, "left");
  }
}

function paintScale(pen, picture) {
  const left = view.width - 170;
  const [low, high] = picture.range.map((value, _, both) =>
    Math.abs(value) < 2e-3 * (both[1] - both[0]) ? 0 : Number(value.toPrecision(3)),
  );
  const caption = `${picture.label}   ${low}`;
  const margin = pen.measureText(caption).width + 12;
  Object.assign(pen, { fillStyle: color("paper") }).fillRect(left - margin, 0, view.width, 28);
  pen.fillStyle = pen.createLinearGradient(left, 0, left + 110, 0);
  stops(picture).forEach((stop, k, all) => pen.fillStyle.addColorStop(k / (all.length - 1), stop));
  Object.assign(pen, { strokeStyle: color("quiet"), lineWidth: 0.6 });
  pen.fillRect(left, 10, 110, 9);
  pen.strokeRect(left, 10, 110, 9);
  label(pen, caption, left - 6, 18, "right");
  label(pen, `${high}`, left + 116, 18, "left");
}

// `section` is a line's own geometry, which takes the place of the drawing.
export function paintStrip(picture, { walls, unit, layers = [] }, section) {
  const pen = cleared(byId("field"));
  const level = (y) => [0, toScreen(0, y)[1], view.width, toScreen(0, y)[1]];
  if (picture) paintPicture(pen, picture);
  stroke(
    pen,
    layers.slice(1).map(([y]) => level(y)),
    { strokeStyle: color("accent"), lineWidth: 1 },
  );
  let last = Infinity;
  for (const [y, permittivity] of layers) {
    last = Math.min(level(y)[1] - 6, last - 13);
    label(pen, `εr ${permittivity}`, view.width - 8, last, "right");
  }
  stroke(pen, walls.filter((y) => y !== null).map(level), { lineWidth: 2.5 });
  const slits = (section?.slits ?? []).map(([x1, y1, x2, y2]) => [
    ...toScreen(x1, y1),
    ...toScreen(x2, y2),
  ]);
  stroke(pen, slits, { lineWidth: 2, lineCap: "round" });
  paintAxes(pen, unit);
  if (picture?.shades) paintScale(pen, picture);
}

// The disk's middle and radius, in pixels.
export function diskPlace() {
  const { clientWidth: width, clientHeight: height } = byId("disk");
  return [width / 2, height / 2, Math.max(Math.min(width, height) / 2 - 16, 1)];
}

export function paintDisk(disk) {
  const pen = cleared(byId("disk"));
  const [x, y, radius] = diskPlace();
  const frame = [x - radius, y + radius, x + radius, y - radius];
  stroke(
    pen,
    (disk?.lines ?? []).map((line) => placed(line, frame)),
    { globalAlpha: 0.42, lineWidth: 0.7 },
  );
  disk?.holes.forEach((hole, index) => {
    trace(pen, placed(hole, frame));
    Object.assign(pen, { fillStyle: hue(index), strokeStyle: hue(index), lineWidth: 1.5 });
    pen.fill();
    pen.stroke();
  });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: color("ink"), lineWidth: 2.5 }).stroke();
}
