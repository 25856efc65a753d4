// A node's orbits, as in the paper's Table 1. Row colours match drawTorus when given the orbits in the same order.
//
//   drawOrbitTable(element, {
//     rows: [{ members, average, average_by_text? }],   variables from 1; the paper's score and the even spread, in values,
//                  or null under constraints
//     names,       the owner's label for each variable
//     chosen,      the variables of the orbit that was branched on
//     onChoose,    (row, position) => ...; gives each row a button
//     action,      that button's word, "Branch" by default
//     explained,   false leaves out the note on the two columns, for a page that explains them itself
//     empty,       the sentence for no rows
//   })
//
// The CSS variable --height on the element caps the table's height.

import { el } from "./dom.js";
import * as format from "./format.js";
import { orbitColour } from "./variables.js";

const SPREAD = "Even spread: the objective with the orbit’s first variable at 1 and each other free variable at the same fraction. ";
const SCORE = "Paper’s score: what its Table 1 prints, which scales the linear terms by that fraction once more; its rule branches on the worst. ";
const CAUTION = "No solution need have such a value, so it is not a bound, and can be better than the optimum. ";

export function drawOrbitTable(element, { rows, names, chosen = [], onChoose, action = "Branch", explained = true, empty = "No variable is free here, so there are no orbits." }) {
  if (!rows.length) {
    element.replaceChildren(el("p", { class: "empty" }, empty));
    return;
  }
  const both = rows.some((row) => row.average_by_text != null);
  const scored = rows.some((row) => row.average != null);
  const number = (content, tag = "td") => el(tag, { class: "number" }, content);
  const head = el("tr", {},
    el("th", {}, "Orbit"), el("th", {}, "Variables"), number("Size", "th"), both && number("Even spread", "th"), scored && number("Paper’s score", "th"),
    onChoose && el("th", {}, el("span", { class: "visually-hidden" }, action)));
  const body = rows.map((row, position) => {
    const isChosen = chosen.length > 0 && row.members.includes(chosen[0]);
    return el("tr", { class: isChosen && "chosen" },
      el("td", { class: "orbit-name" }, swatch(row, position), String(position + 1)),
      el("td", {}, format.members(row.members, 8, names), isChosen && " ← chosen"),
      number(String(row.members.length)), both && number(format.rounded(row.average_by_text)), scored && number(format.rounded(row.average)),
      onChoose && number(el("button", {
        type: "button", class: "small", "aria-label": `${action}: orbit ${position + 1}`, onclick: () => onChoose(row, position),
      }, action)));
  });
  const box = el("div", { class: "scroll orbit-table", tabindex: 0 }, el("table", {}, el("thead", {}, head), el("tbody", {}, body)));
  const note = el("p", { class: "hint orbit-note" }, both && SPREAD, SCORE, CAUTION, el("a", { href: "/lessons/symmetry/#average" }, "Work one out."));
  element.replaceChildren(box, explained && scored ? note : "");
  const marked = box.querySelector(".chosen");
  box.scrollTop = marked ? marked.offsetTop - box.clientHeight / 2 : 0;
}

function swatch(row, position) {
  const mark = el("span", { class: "swatch zero", "data-orbit": row.members.length > 1 && position });
  if (row.members.length > 1) mark.style.background = orbitColour(position);
  return mark;
}

document.addEventListener("themechange", () => {
  for (const mark of document.querySelectorAll(".swatch[data-orbit]")) mark.style.background = orbitColour(Number(mark.dataset.orbit));
});
