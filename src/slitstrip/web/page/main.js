// Ties the drawing to its answers.

import { inTurn } from "./client.js";
import { byId, html } from "./dom.js";
import { dragging, showTools, startEditor } from "./editor.js";
import { paintDisk, paintStrip } from "./field.js";
import { startFiles } from "./files.js";
import { showPanel, startPanel } from "./panel.js";
import { forgetPointer, startPointer } from "./pointer.js";
import { showShapes } from "./shapes.js";
import { showAnswer, showBusy, showProgress } from "./status.js";
import { blank, commit, keep, restore, store, task } from "./store.js";
import { box, fit, measure, show, view, zoom } from "./view.js";

const CELL = { sketch: 8, solve: 2 }; // pixels between the points of a picture
const [{ tasks, units, start }, examples] = await Promise.all(
  ["setup", "examples.json"].map(async (name) => (await fetch(name)).json()),
);

let latest = null; // the full answer, while it is that of the drawing
let picture = null;
let section = null;
let shownTask = null;
let fitsLine = true; // until the user moves the view
let settling = null;

function paint() {
  paintStrip(picture, section ?? (task().drawn.length ? store.drawing : { walls: [] }), section);
  if (store.drawing.task === "map") paintDisk(picture?.disk);
}

function showDrawing() {
  showShapes();
  showPanel();
  showTools();
  byId("python").disabled = byId("command").disabled = !latest;
}

function request(action) {
  const columns = view.width / CELL[action];
  return { drawing: store.drawing, view: { box: box(), columns, fit: fitsLine } };
}

function answered(action, answer) {
  const final = action === "solve";
  if (final) latest = answer.failure ? null : answer;
  if (answer.section && fitsLine) show(answer.section.box);
  [picture, section] = [answer.picture, answer.section];
  Object.assign(store, { faults: answer.slits ?? [], bodies: answer.bodies ?? [] });
  showAnswer(answer, final);
  showDrawing();
  paint();
  if (picture) byId("field").dataset.pictures = +(byId("field").dataset.pictures ?? 0) + 1;
}

const send = inTurn(request, answered, showProgress);

function keepView() {
  if (task().drawn.length) store.kept.view = { x: view.x, y: view.y, scale: view.scale };
  keep();
}

function fitAll() {
  fit(store.drawing);
  fitsLine = true;
  keepView();
}

// A map has a narrower stage, and a line its own scale.
function showTask() {
  const name = store.drawing.task;
  const stageOf = (each) => (each === "map" || tasks[each].drawn.length === 0 ? each : "wide");
  byId("task").value = name;
  byId("about").textContent = task().about;
  byId("disk-stage").hidden = name !== "map";
  forgetPointer();
  measure();
  if (shownTask && stageOf(shownTask) !== stageOf(name)) fitAll();
  [shownTask, picture, section] = [name, null, null];
}

store.changed = (action = "solve") => {
  if (store.drawing.task !== shownTask) showTask();
  const { task: name, options } = store.drawing;
  if (!task().drawn.length)
    options[name] ??= { ...examples.find((each) => each.task === name).options[name] };
  clearTimeout(settling);
  latest = null;
  showBusy();
  showDrawing();
  if (action === "solve") paint();
  send(action);
};

function viewChanged() {
  showShapes();
  paint();
  clearTimeout(settling);
  settling = setTimeout(() => {
    keepView();
    if (latest || !dragging()) send("solve");
  }, 120);
}

view.changed = () => {
  fitsLine = false;
  viewChanged();
};

function load({ title, ...drawing }) {
  const slits = (drawing.slits ?? []).map((row) => [
    ...row.slice(0, 4),
    row[4] ?? null,
    row[5] ?? "",
  ]);
  const name = drawing.task ?? (task().drawn.length ? store.drawing.task : "capacity");
  store.drawing = structuredClone({ ...blank(), ...drawing, slits, task: name });
  Object.assign(store, { selected: null, faults: [] });
  showTask();
  fitAll();
  commit();
}

function begin() {
  const restored = restore();
  const fresh = JSON.stringify(start) !== store.kept.start; // from the command line
  store.kept.start = JSON.stringify(start);
  if (fresh && start.slits) return load(start);
  if (!restored) return load({ ...examples[0], ...start });
  if (fresh) Object.assign(store.drawing, start);
  showTask();
  if (store.kept.view && !(fresh && start.task)) Object.assign(view, store.kept.view);
  else fitAll();
  commit();
}

Object.assign(store, { tasks, units });
byId("task").append(...Object.keys(tasks).map((name) => html("option", {}, name)));
byId("task").onchange = ({ target }) => {
  store.drawing.task = target.value;
  commit();
};
byId("examples").append(...examples.map(({ title }, value) => html("option", { value }, title)));
byId("examples").onchange = ({ target }) => {
  load(examples[target.value]);
  target.value = "";
};
byId("in").onclick = () => zoom(1.5);
byId("out").onclick = () => zoom(1 / 1.5);
byId("fit").onclick = () => {
  fitAll();
  if (section) show(section.box);
  viewChanged();
};
startPanel();
startEditor(showDrawing);
startFiles(() => latest, load);
startPointer(() => store.drawing.task === "map" && latest !== null);
begin();
matchMedia("(prefers-color-scheme: dark)").onchange = paint;
addEventListener("resize", () => {
  measure();
  viewChanged();
});
