// The result, or what stands in its way.

import { byId, html, set } from "./dom.js";

const status = byId("status");
const bar = byId("progress");
let notes = [];

const figure = (name, ...value) =>
  html("div", { class: "figure" }, html("span", {}, `${name} `), html("b", {}, ...value), " ");

// Digits that the error does not support are greyed.
function digits(text, error) {
  const good = Math.max(Math.ceil(-Math.log10(error)), 1);
  const [, sure, unsure, rest] = text.match(
    `^(-?[0.]*(?:\\d\\.?){0,${Math.min(good, 13)}})([\\d.]*)(.*)$`,
  );
  return [sure, html("i", {}, unsure), rest];
}

export function showBusy() {
  set(status, { "aria-busy": true });
  byId("results").classList.add("stale");
}

export function showProgress({ stage, fraction }) {
  bar.hidden = false;
  if (fraction === null) bar.removeAttribute("value");
  else bar.value = fraction;
  const text =
    stage === "compiling"
      ? "Compiling the solver. This happens once, and takes some seconds…"
      : `${stage}…`;
  if (status.textContent !== text) status.replaceChildren(html("p", {}, text));
}

// Notes stay with the next result, as those from opening a file must.
export function noteForNext(warnings) {
  notes = warnings;
}

export function say(text, failure = false) {
  status.querySelector(".said")?.remove();
  status.append(html("p", { class: failure ? "said failure" : "said" }, text));
}

export function showAnswer({ headline, error, table = "", failure, warnings = [] }, final) {
  bar.hidden = true;
  const lines = failure
    ? [html("p", { class: "failure" }, failure)]
    : (headline ?? []).map(([name, text, unit]) =>
        figure(name, ...digits(text, error), unit && ` ${unit}`),
      );
  if (headline) lines.push(figure("error", error ? error.toExponential(1) : "0"));
  if (final || failure || !status.querySelector(".figure")) {
    status.replaceChildren(...lines, ...[...notes, ...warnings].map((text) => html("p", {}, text)));
  }
  if (!final) return;
  notes = [];
  set(status, { "aria-busy": false });
  Object.assign(byId("results"), { textContent: table, className: "" });
}
