// The options and the tables of exact numbers, beside the picture.

import { byId, html, resize, set } from "./dom.js";
import { KINDS, commit, remove, standing, store, task } from "./store.js";
import { rounded, step, view } from "./view.js";

const tables = {};
let optionsFor = null;

// A field is rewritten only when its value has changed, so that typing is never disturbed.
function fill(input, value) {
  const text = `${value ?? ""}`;
  if (input.dataset.shown === text) return;
  input.value = input.dataset.shown = text;
  input.removeAttribute("aria-invalid");
}

// `absent` matches the text that stands for null, where there may be none.
function takesNumber(input, write, absent) {
  input.onchange = () => {
    const text = input.value.trim().replace("−", "-");
    const value = absent?.test(text) ? null : text ? Number(text) : NaN;
    const good = value === null || Number.isFinite(value);
    set(input, { "aria-invalid": !good }).setCustomValidity(
      good ? "" : "Type a number, such as -1.25.",
    );
    if (!good) return input.reportValidity();
    write(value);
    commit();
  };
  return input;
}

function optionFields(name) {
  return store.tasks[name].options.flatMap((option) => {
    const id = `option-${option.name}`;
    const input = html("input", { id, name: option.name, title: option.help, spellcheck: false });
    input.type = option.switch ? "checkbox" : "text";
    input.placeholder = ["levels", "values"].includes(option.name)
      ? "from the table"
      : (option.default ?? "");
    input.onchange = () => {
      (store.drawing.options[name] ??= {})[option.name] = option.switch
        ? input.checked
        : input.value.trim();
      commit();
    };
    return [
      html("label", { for: id, title: option.help }, option.name.replaceAll("_", " ")),
      input,
    ];
  });
}

function showOptions() {
  const name = store.drawing.task;
  if (optionsFor !== name) byId("options").replaceChildren(...optionFields((optionsFor = name)));
  for (const input of byId("options").querySelectorAll("input")) {
    const value = store.drawing.options[name]?.[input.name];
    if (input.type === "checkbox") input.checked = value === true;
    else fill(input, value);
  }
}

function addRow(kind) {
  const size = step(30);
  const [x, y] = [view.x, view.y].map((value) => rounded(value, size));
  const row =
    kind === "slits"
      ? [x, y, rounded(x + size, size), y, null, ""]
      : [x, y, kind === "voids" ? size : 1];
  store.selected = [kind, store.drawing[kind].push(row) - 1];
  commit();
}

function button(text, name, onclick) {
  return Object.assign(html("button", { "aria-label": name, title: name }, text), { onclick });
}

function makeRow(kind, index) {
  const name = `${KINDS[kind].noun} ${index}`;
  const cells = KINDS[kind].columns.map((column, k) => {
    const input = html("input", { "aria-label": `${name}, ${column}`, spellcheck: false });
    const write = (value) => (store.drawing[kind][index][k] = value);
    return html("td", {}, takesNumber(input, write, column === "level" ? /^$/ : null));
  });
  const last = html(
    "td",
    {},
    button("×", `Remove ${name}`, () => remove(kind, index)),
  );
  return html("tr", {}, html("th", { scope: "row" }), ...cells, last);
}

function showTable(kind) {
  const [table, rows] = [tables[kind], store.drawing[kind]];
  table.hidden = !task().drawn.includes(kind);
  table.rows[0].cells[0].style.width = rows.some((row) => row[5]) ? "6.5em" : "";
  resize(table.tBodies[0], rows.length, (index) => makeRow(kind, index)).forEach((line, index) => {
    const title = `${index} ${rows[index][5] ?? ""}`.trim();
    if (line.cells[0].title !== title) Object.assign(line.cells[0], { textContent: title, title });
    line.className = standing(kind, index);
    KINDS[kind].columns.forEach((_, k) => fill(line.cells[k + 1].firstChild, rows[index][k]));
  });
  if (kind === "slits") for (const line of table.rows) line.cells[5].hidden = !task().levels;
}

export function showPanel() {
  const { walls, joined } = store.drawing;
  showOptions();
  byId("geometry").hidden = !task().drawn.length;
  fill(byId("bottom"), walls[0]);
  fill(byId("top"), walls[1] ?? "inf");
  byId("joined").checked = Boolean(joined);
  Object.keys(KINDS).forEach(showTable);
}

export function startPanel() {
  for (const [kind, { noun, columns }] of Object.entries(KINDS)) {
    const headings = [noun, ...columns].map((text) => html("th", { scope: "col" }, text));
    const last = html(
      "td",
      {},
      button("+", `Add a ${noun}`, () => addRow(kind)),
    );
    const head = html("thead", {}, html("tr", {}, ...headings, last));
    byId("tables").append(
      (tables[kind] = html("table", { "aria-label": kind }, head, html("tbody"))),
    );
  }
  takesNumber(byId("bottom"), (value) => (store.drawing.walls[0] = value));
  takesNumber(byId("top"), (value) => (store.drawing.walls[1] = value), /^(inf|infinity|∞|)$/i);
  byId("joined").onchange = (event) => {
    store.drawing.joined = event.target.checked;
    commit();
  };
}
