// Opening, downloading and copying.

import { ask } from "./client.js";
import { byId, html } from "./dom.js";
import { noteForNext, say } from "./status.js";
import { store } from "./store.js";

function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// As `slitstrip.read` takes it. A slit without a level has its body's.
function geometry() {
  const { slits, walls, joined } = store.drawing;
  const file = { slits: slits.map((row) => row.slice(0, 4)), walls };
  const bodyOf = (index) => store.bodies[index] ?? index;
  const known = new Map(slits.flatMap((row, k) => (row[4] === null ? [] : [[bodyOf(k), row[4]]])));
  const plain = store.drawing.task === "laplace" ? 0 : 1;
  const levelOf = (body) => (body < 0 ? 0 : (known.get(body) ?? plain));
  if (known.size) file.levels = slits.map((row, k) => row[4] ?? levelOf(bodyOf(k)));
  if (slits.some((row) => row[5])) file.names = slits.map((row) => row[5]);
  if (joined)
    Object.assign(file, { joined: true }, joined === true ? {} : { join_distance: joined });
  for (const kind of ["voids", "vortices", "sources"]) {
    if (store.drawing[kind].length) file[kind] = store.drawing[kind];
  }
  return file;
}

async function download(choice, section) {
  if (choice === "geometry") {
    const { slits, walls, unit, stack } = section ?? store.drawing;
    const file = section ? { slits, walls, joined: true, layers: stack } : geometry();
    file.unit = Object.keys(store.units).find((name) => store.units[name] === unit);
    return save("geometry.json", `${JSON.stringify(file)}\n`);
  }
  const name = store.drawing.task + choice;
  const { file, failure } = await ask("download", { drawing: store.drawing, suffix: choice });
  if (failure) say(`There is nothing to download: ${failure}`, true);
  else
    save(
      name,
      Uint8Array.from(atob(file), (letter) => letter.charCodeAt(0)),
    );
}

async function open(file, load) {
  const query = new URLSearchParams({
    name: file.name,
    walls: JSON.stringify(store.drawing.walls),
  });
  const large = file.size > 2 ** 26 && {
    failure: `${file.name} is larger than the limit of 64 MiB`,
  };
  const { drawing, failure, warnings } = large || (await ask(`open?${query}`, file));
  if (failure) return say(failure, true);
  noteForNext(warnings);
  load(drawing);
}

// `latest` gives the answer for the present drawing, and `load` takes a new drawing.
export function startFiles(latest, load) {
  byId("open").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    if (target.files.length) open(target.files[0], load);
    target.value = "";
  };
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    open(event.dataTransfer.files[0], load);
  };
  byId("download").onchange = ({ target }) => {
    download(target.value, latest()?.section);
    target.value = "";
  };
  for (const [id, what] of [
    ["python", "The Python"],
    ["command", "The command"],
  ]) {
    byId(id).onclick = () =>
      navigator.clipboard.writeText(latest()[id]).then(
        () => say(`${what} is on the clipboard.`),
        () => (byId("results").textContent = latest()[id]),
      );
  }
}
