// The drawing, its history, and their keeping over a reload. drawings.py describes its entries.

export const KINDS = {
  slits: { noun: "slit", columns: ["x1", "y1", "x2", "y2", "level"] },
  voids: { noun: "void", columns: ["x", "y", "radius"] },
  vortices: { noun: "vortex", columns: ["x", "y", "strength"] },
  sources: { noun: "source", columns: ["x", "y", "strength"] },
};
export const blank = () => ({
  ...{ task: "capacity", walls: [-Math.PI / 2, Math.PI / 2], joined: false, unit: null },
  ...{ slits: [], voids: [], vortices: [], sources: [], options: {} },
});

const KEY = "slitstrip 1";
const HISTORY = 2e6; // characters

export const store = {
  drawing: blank(),
  tasks: {},
  units: {}, // metres, by name
  selected: null, // [kind, index]
  faults: [],
  bodies: [],
  kept: { now: null, past: [], future: [], start: "{}", snap: false, view: null },
  changed: () => {},
};

export const task = () => store.tasks[store.drawing.task];

export function keep() {
  try {
    for (const storage of [sessionStorage, localStorage]) {
      storage.setItem(KEY, JSON.stringify(store.kept));
    }
  } catch {
    // The page works without storage too.
  }
}

// A tab takes up its own drawing, and a new tab the last one of any.
export function restore() {
  try {
    Object.assign(store.kept, JSON.parse(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY)));
    Object.assign(store.drawing, JSON.parse(store.kept.now));
  } catch {
    store.kept.now = null;
  }
  return store.kept.now !== null;
}

// Ends an edit of `store.drawing`, as one step of the history.
export function commit() {
  const { kept } = store;
  const now = JSON.stringify(store.drawing);
  if (now !== kept.now) {
    if (kept.now) kept.past.push(kept.now);
    while (kept.past.length > 200 || kept.past.join("").length > HISTORY) kept.past.shift();
    Object.assign(kept, { now, future: [] });
  }
  keep();
  store.changed();
}

function travel(from, to) {
  if (!from.length) return;
  to.push(store.kept.now);
  store.kept.now = from.pop();
  Object.assign(store, { drawing: JSON.parse(store.kept.now), selected: null });
  commit();
}

export const undo = () => travel(store.kept.past, store.kept.future);
export const redo = () => travel(store.kept.future, store.kept.past);

export function remove(kind, index) {
  store.drawing[kind].splice(index, 1);
  store.selected = null;
  commit();
}

export function standing(kind, index) {
  const selected = store.selected?.[0] === kind && store.selected[1] === index;
  return kind === "slits" && store.faults.includes(index) ? "fault" : selected ? "selected" : "";
}
