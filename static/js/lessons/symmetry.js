// Move a pattern, fix cells to split the orbits, and work out the numbers that rank them.

import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { drawOrbitTable } from "../figures/orbit-table.js";
import { byId, notify, setText } from "../page.js";
import { drawBoard } from "./board.js";
import { capital, Lesson, numbers, onClick, toggled } from "./lesson.js";
import { playMove } from "./motion.js";

const lesson = new Lesson({ onGraphs: { cells: "1,2,4" }, show });
let [offered, arriving] = [null, null];

async function show(answer, state) {
  const { board, orbits } = answer;
  const node = { ones: numbers(state.ones), zeros: numbers(state.zeros) };
  setText("cost", format.value(answer.cost));
  setText("whole", format.value(answer.whole_order));
  setText("images", format.value(answer.images));
  setText("order", format.value(answer.group_order));
  setText("orbit-count", format.value(orbits.length));
  offerMoves(answer.moves);
  drawBoard(byId("board"), board, { ...node, orbits: orbits.map(({ members }) => members), labels: board.grid ? "orbits" : "cells", onCell: fix, name: "Cells to fix" });
  showSpread(answer, node);

  const pattern = { whole: true, labels: "cells", onCell: (cell) => lesson.set({ cells: toggled(numbers(lesson.state.cells), cell) }), name: "A pattern to move" };
  showClass(answer, { ...pattern, ones: numbers(state.cells), name: "The same pattern, to make more regular" });
  const arrival = arriving;
  arriving = null;
  setText("moved", arrival ? `${capital(arrival.move.words)}. The cost is still ${format.value(answer.cost)}.` : "");
  if (arrival) await playMove(drawBoard(byId("pattern"), board, pattern), board, arrival.move, { dark: arrival.from });
  if (lesson.shown === state) drawBoard(byId("pattern"), board, { ...pattern, ones: numbers(state.cells) });
}

function showClass({ board, images, members, stabiliser, whole_order: order }, pattern) {
  const copies = images === 1 ? "1 copy" : `${format.value(images)} copies`;
  drawBoard(byId("kept"), board, pattern);
  setText("division", `${format.value(order)} ${order === 1 ? "symmetry" : "symmetries"} ÷ ${format.value(stabiliser.order)} that ${stabiliser.order === 1 ? "keeps" : "keep"} it = ${copies}`);
  byId("copies").replaceChildren(...members.map((ones, index) => drawBoard(el("div"), board, { ones, whole: true, name: `Copy ${index + 1}` })));
  notify("more-copies", images > members.length ? `The first ${members.length} of the ${copies}.` : null);
  const some = stabiliser.order > stabiliser.moves.length ? "some of them" : "one";
  setText("keeping-words", stabiliser.order === 1 ? "For this pattern, only leaving everything in place does." : `For this pattern there are ${format.value(stabiliser.order)}. Try ${some}:`);
  const play = async (move) => {
    const shown = lesson.shown;
    await playMove(drawBoard(byId("kept"), board, { ...pattern, ones: [] }), board, move, { dark: pattern.ones });
    if (lesson.shown === shown) drawBoard(byId("kept"), board, pattern);
  };
  const button = (move) => el("button", { type: "button", class: "small", onclick: () => play(move) }, capital(move.words));
  byId("keeping").replaceChildren(...(stabiliser.order > 1 ? stabiliser.moves.map(button) : []));
}

function offerMoves(moves) {
  if (offered === JSON.stringify(moves)) return;
  offered = JSON.stringify(moves);
  const button = (move) => el("button", { type: "button", onclick: () => make(move) }, move.label);
  byId("moves").replaceChildren(...(moves.length ? moves.map(button) : ["This graph has no symmetry but leaving everything in place."]));
  const closing = (move) => el("button", { type: "button", class: "small", "aria-label": `Add cells for: + ${move.label}`, onclick: () => closeUnder(move) }, `+ ${move.label}`);
  const again = el("button", { type: "button", class: "small quiet", onclick: () => lesson.set({ cells: "1,2,4" }) }, "Three cells");
  byId("closings").replaceChildren(...moves.map(closing), again);
}

// A set's loop also visits what is added to it meanwhile.
function closeUnder(move) {
  const cells = new Set(numbers(lesson.state.cells));
  for (const cell of cells) cells.add(move.images[cell - 1]);
  lesson.set({ cells: [...cells].join() });
}

function make(move) {
  arriving = { move, from: numbers(lesson.state.cells) };
  lesson.set({ cells: arriving.from.map((cell) => move.images[cell - 1]).join() });
}

function fix(cell) {
  const [ones, zeros] = [numbers(lesson.state.ones), numbers(lesson.state.zeros)];
  lesson.set({
    ones: zeros.includes(cell) ? ones.join() : toggled(ones, cell),
    zeros: ones.includes(cell) || zeros.includes(cell) ? toggled(zeros, cell) : zeros.join(),
  });
}

function showSpread({ board, orbits, spread }, { ones, zeros }) {
  byId("spread-parts").hidden = !spread;
  byId("no-spread").hidden = Boolean(spread);
  if (!spread) return drawBoard(byId("spread"), board, { ones, zeros });
  const [share, fraction] = [spread.left / spread.free, `${spread.left}/${spread.free}`];
  const shade = Array.from({ length: board.size }, (_, index) => (zeros.includes(index + 1) ? 0 : share));
  drawBoard(byId("spread"), board, { ones: [...ones, spread.cell], zeros, marked: [spread.cell], shade, name: "The even spread" });
  setText("spread-words", `Make cell ${spread.cell} dark. That leaves ${spread.left} dark cells for ${spread.free} free ones: ${fraction} each.`);
  const rows = [["dark with dark", spread.dark_dark, "1", 1], ["dark with free", spread.dark_free, fraction, share], ["free with free", spread.free_free, `(${fraction})²`, share ** 2]];
  const number = (content) => el("td", { class: "number" }, content);
  byId("working").replaceChildren(...rows.map(([pairs, sum, words, factor]) => el("tr", {},
    el("th", { scope: "row" }, pairs), number(format.value(sum)), number(`× ${words}`), number(format.value(Math.round(sum * factor))))));
  setText("by-hand", format.value(Math.round(orbits[0].average_by_text)));
  setText("score-factor", `(${fraction})²`);
  setText("score", format.value(Math.round(orbits[0].average)));
  drawOrbitTable(byId("orbits"), { rows: orbits, explained: false });
}

onClick("free", () => lesson.set({ ones: "", zeros: "" }));
onClick("paper", () => lesson.set({ graph: "", vertices: "", edges: "", rows: "16", columns: "16", m: "92", ones: "1", zeros: "" }));
