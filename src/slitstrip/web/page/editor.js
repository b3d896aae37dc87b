// Drawing and dragging, with the pointer and with the keys.

import { byId, set } from "./dom.js";
import { sketch } from "./shapes.js";
import { commit, keep, redo, remove, store, task, undo } from "./store.js";
import { pointed, rounded, step, toScreen, view, zoom } from "./view.js";

const editor = byId("editor");
const REACH = 9; // pixels within which an end jumps to another, or to a wall
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const HINTS = {
  move: "Drag an end, a slit or the background. Scroll to zoom. Arrow keys move a chosen end.",
  slits: "Drag from one end of the new slit to the other.",
  polyline: "Click each corner. Click the first to close it, or press Enter to end it.",
  vortices: "Click to place a vortex. Its strength is in the table.",
  sources: "Click to place a source. Its strength is in the table.",
  voids: "Drag from the centre of the new void to its rim.",
};

let tool = "move";
let drag = null; // { move(point), end(), from, moved }
let corners = [];
let show = () => {};

const pixels = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) * view.scale;
const grain = () => step(store.kept.snap ? 12 : 0.5);
const pointOf = ([row, column]) => row.slice(column, column + 2);
const allEnds = () =>
  store.drawing.slits.flatMap((row) => [
    [row, 0],
    [row, 2],
  ]);

// Where slits may meet, a point that is near another end or a wall goes exactly there.
function snapped(point, { meets = false, moving = [] } = {}) {
  const plain = point.map((value) => rounded(value, grain()));
  if (!meets) return plain;
  const own = ([row, column]) => moving.some(([r, c]) => r === row && c === column);
  const others = [
    ...corners,
    ...allEnds()
      .filter((end) => !own(end))
      .map(pointOf),
  ];
  const walls = store.drawing.walls.filter((y) => y !== null).map((y) => [plain[0], y]);
  return [...others, ...walls].find((other) => pixels(other, point) < REACH) ?? plain;
}

// The points that a part takes along, as [row, column]. A joint stays a joint.
function carried(kind, row, part) {
  if (kind !== "slits") return [[row, 0]];
  const at = Map.groupBy(allEnds(), (end) => `${pointOf(end)}`);
  const meeting = (end) => (store.drawing.joined ? at.get(`${pointOf(end)}`) : [end]);
  if (part !== "whole") return meeting([row, 2 * part]);
  const rows = new Set([row]);
  for (const each of rows) {
    for (const [other] of [...meeting([each, 0]), ...meeting([each, 2])]) rows.add(other);
  }
  return [...rows].flatMap((each) => [
    [each, 0],
    [each, 2],
  ]);
}

function shift(points, starts, by) {
  points.forEach(([row, column], n) => {
    by.forEach((amount, k) => {
      row[column + k] = amount ? Number((starts[n][k] + amount).toPrecision(14)) : starts[n][k];
    });
  });
}

function grabbed(target) {
  const shape = target.closest("[data-kind]");
  if (!shape || !target.dataset.part) return null;
  const [kind, index] = (store.selected = [shape.dataset.kind, +shape.dataset.index]);
  return [kind, store.drawing[kind][index], target.dataset.part];
}

function mover(kind, row, part, from) {
  if (part === "radius") {
    return (to) =>
      (row[2] = Math.max(rounded(Math.hypot(to[0] - row[0], to[1] - row[1]), grain()), grain()));
  }
  const moving = carried(kind, row, part);
  const starts = moving.map(pointOf);
  if (part === "whole")
    return (to) => shift(moving, starts, snapped([to[0] - from[0], to[1] - from[1]]));
  return (to) => {
    const point = snapped(to, { meets: store.drawing.joined, moving });
    for (const [each, column] of moving) each.splice(column, 2, ...point);
  };
}

function add(kind, row) {
  store.selected = [kind, store.drawing[kind].push(row) - 1];
  return row;
}

// A slit or a void comes into being with the first real move.
function creator(kind, from) {
  const start = snapped(from, { meets: kind === "slits" && store.drawing.joined });
  let move = null;
  return (to) => {
    const row = kind === "slits" ? [...start, NaN, NaN, null, ""] : [...start, 0];
    move ??= mover(kind, add(kind, row), kind === "slits" ? 1 : "radius", from);
    move(to);
  };
}

function endPolyline() {
  corners.slice(1).forEach((corner, k) => add("slits", [...corners[k], ...corner, null, ""]));
  const drawn = corners.length > 1;
  corners = [];
  set(sketch, { points: "" });
  if (!drawn) return;
  store.drawing.joined ||= true;
  commit();
}

function addCorner(point) {
  const corner = snapped(point, { meets: true });
  if (corner === corners.at(-1)) return endPolyline();
  corners.push(corner);
  if (corners.length > 2 && corner === corners[0]) endPolyline();
}

function press(event) {
  if (event.button > 1) return;
  const from = pointed(event);
  const drawing = event.button === 0 && task().drawn.length ? tool : "move";
  if (drawing === "polyline") return addCorner(from);
  const extends_ = drawing === "slits" && store.drawing.joined;
  const part = event.button === 0 && !extends_ && grabbed(event.target);
  if (part) drag = { move: mover(...part, from) };
  else if (drawing === "slits" || drawing === "voids") drag = { move: creator(drawing, from) };
  else if (drawing === "move") [drag, store.selected] = [{ pans: true }, null];
  else
    drag = {
      move: mover(drawing, add(drawing, [...snapped(from), 1]), "whole", from),
      moved: true,
    };
  drag.from = from;
  editor.setPointerCapture(event.pointerId);
  show();
}

function follow(event) {
  const point = pointed(event);
  if (corners.length) {
    const points = [...corners, snapped(point, { meets: true })];
    set(sketch, { points: points.map((each) => toScreen(...each)).join(" ") });
  }
  if (!drag || !(drag.moved ||= pixels(point, drag.from) > 3)) return;
  if (drag.pans) {
    view.x += drag.from[0] - point[0];
    view.y += drag.from[1] - point[1];
    view.changed();
  } else {
    drag.move(point);
    store.changed("sketch");
  }
}

function release() {
  const edited = drag?.moved && !drag.pans;
  drag = null;
  if (edited) commit();
}

function nudge(event) {
  const [kind, row, part] = grabbed(event.target) ?? [];
  if (!row) return;
  const amount = step(store.kept.snap ? 12 : 3) * (event.shiftKey ? 10 : 1);
  const by = ARROWS[event.key].map((sign) => sign * amount);
  if (part === "radius")
    row[2] = Math.max(Number((row[2] + by[0] + by[1]).toPrecision(14)), amount);
  else shift(carried(kind, row, part), carried(kind, row, part).map(pointOf), by);
  event.preventDefault();
  commit();
}

function key(event) {
  if (drag || event.target.matches("input:not([type=checkbox]), select")) return;
  const letter = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (letter === "z" || letter === "y") {
    event.preventDefault();
    (letter === "y" || event.shiftKey ? redo : undo)();
  } else if (event.key in ARROWS) nudge(event);
  else if (["Delete", "Backspace"].includes(event.key) && store.selected) remove(...store.selected);
  else if (event.key === "Enter" && corners.length) {
    event.preventDefault();
    endPolyline();
  } else if (event.key === "Escape") {
    corners = [];
    choose("move");
  }
}

const kindOf = (name) => (name === "move" || name === "polyline" ? "slits" : name);

// A tool that this task has no use for brings up the first task that has.
function choose(chosen) {
  endPolyline();
  tool = chosen;
  if (tool !== "move" && !task().drawn.includes(kindOf(tool))) {
    store.drawing.task = Object.keys(store.tasks).find((name) =>
      store.tasks[name].drawn.includes(kindOf(tool)),
    );
    commit();
  }
  showTools();
}

export const dragging = () => drag !== null;

export function showTools() {
  const drawn = task().drawn;
  if (!drawn.includes(kindOf(tool))) tool = "move";
  editor.dataset.tool = tool;
  for (const button of byId("tools").children)
    set(button, { "aria-pressed": button.dataset.tool === tool });
  byId("tools").disabled = !drawn.length;
  byId("hint").textContent = drawn.length
    ? HINTS[tool]
    : "A line is drawn from its dimensions, under Options.";
  byId("undo").disabled = !store.kept.past.length;
  byId("redo").disabled = !store.kept.future.length;
  byId("delete").disabled = !store.selected;
  byId("snap").checked = store.kept.snap;
}

export function startEditor(showAll) {
  show = showAll;
  Object.assign(editor, {
    onpointerdown: press,
    onpointermove: follow,
    onlostpointercapture: release,
  });
  document.addEventListener(
    "focusin",
    (event) => editor.contains(event.target) && !drag && grabbed(event.target) && show(),
  );
  document.addEventListener("keydown", key);
  const scroll = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), pointed(event));
  };
  editor.addEventListener("wheel", scroll, { passive: false });
  for (const button of byId("tools").children) button.onclick = () => choose(button.dataset.tool);
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  byId("delete").onclick = () => remove(...store.selected);
  byId("snap").onchange = (event) => {
    store.kept.snap = event.target.checked;
    keep();
  };
}
