// A node's orbits, as in the paper's Table 1. Row colours match drawTorus when given the orbits in the same order.
//
//   drawOrbitTable(element, {
//     rows: [{ members, average, average_by_text? }],   variables from 1, averages in values
//     chosen,      the variables of the orbit that was branched on
//     onChoose,    (row, position) => ...; gives each row a button
//     action,      that button's word, "Branch" by default
//   })
//
// The CSS variable --height on the element caps its height.

import { el } from "./dom.js";
import * as format from "./format.js";
import { orbitColour } from "./torus.js";

export function drawOrbitTable(element, { rows, chosen = [], onChoose, action = "Branch" }) {
  element.classList.add("scroll", "orbit-table");
  element.tabIndex = 0;
  if (!rows.length) {
    element.replaceChildren(el("p", { class: "empty" }, "No variable is free here, so there are no orbits."));
    return;
  }
  const both = rows.some((row) => row.average_by_text != null);
  const number = (content, tag = "td", title = null) => el(tag, { class: "number", title }, content);
  const head = el("tr", {},
    el("th", {}, "Orbit"), el("th", {}, "Variables"), number("Size", "th"),
    number("Average", "th", "As printed in the paper's Table 1. The average rule uses this one."),
    both && number("By the text", "th", "By the formula in the paper's text"),
    onChoose && el("th", {}, el("span", { class: "visually-hidden" }, action)));
  const body = rows.map((row, position) => {
    const isChosen = chosen.length > 0 && row.members.includes(chosen[0]);
    return el("tr", { class: isChosen && "chosen" },
      el("td", { class: "orbit-name" }, swatch(row, position), String(position + 1)),
      el("td", {}, format.members(row.members), isChosen && " ← chosen"),
      number(String(row.members.length)), number(format.rounded(row.average)), both && number(format.rounded(row.average_by_text)),
      onChoose && number(el("button", {
        type: "button", class: "small", "aria-label": `${action}: orbit ${position + 1}`, onclick: () => onChoose(row, position),
      }, action)));
  });
  element.replaceChildren(el("table", {}, el("thead", {}, head), el("tbody", {}, body)));
  const marked = element.querySelector(".chosen");
  element.scrollTop = marked ? marked.offsetTop - element.clientHeight / 2 : 0;
}

function swatch(row, position) {
  const mark = el("span", { class: "swatch zero", "data-orbit": row.members.length > 1 && position });
  if (row.members.length > 1) mark.style.background = orbitColour(position);
  return mark;
}

document.addEventListener("themechange", () => {
  for (const mark of document.querySelectorAll(".swatch[data-orbit]")) mark.style.background = orbitColour(Number(mark.dataset.orbit));
});
