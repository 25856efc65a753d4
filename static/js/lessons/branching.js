// Grow a tree by hand, and see the symmetry behind each split.

import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { byId, setText } from "../page.js";
import { drawBoard, thumbnail } from "./board.js";
import { capital, enable, Lesson, onClick } from "./lesson.js";
import { playMove } from "./motion.js";
import { listenToRivals, showRivals } from "./rivals.js";
import { drawTree, nodeName } from "./tree.js";

const PLAY_MILLISECONDS = 700;
let [hinting, playing, justSplit] = [false, false, null];

// With no `node` chosen, the selection is the next open node, or else the last that was split.
const lesson = new Lesson({ defaults: { node: "" }, show });
const movesOf = (state) => state.moves.split(",").filter(Boolean);
const pathOf = (move) => move?.replace(/\d+$/, "");
const at = (path) => lesson.answer.nodes.find((node) => node.path === path);
const openNodes = () => lesson.answer.nodes.filter((node) => node.decision === "open").sort((a, b) => (a.path < b.path ? -1 : 1));
const lastSplit = () => at(pathOf(movesOf(lesson.shown).at(-1)));
const selected = () => (lesson.shown.node && at(lesson.shown.node.replace("root", ""))) || openNodes()[0] || lastSplit() || at("");

async function show({ board, target, nodes }, state) {
  const [node, open] = [selected(), openNodes().length];
  setText("target", format.value(target));
  setText("outcome", open ? `${format.plural(nodes.length, "node")}, ${open} open.` : `Closed with ${format.plural(nodes.length, "node")}: no pattern costs less than ${format.value(target)}.`);
  enable("hint", node.decision === "open");
  enable("play", open);
  for (const id of ["undo", "restart"]) enable(id, state.moves);
  drawTree(byId("tree"), nodes, { selected: node.path, onSelect: (path) => lesson.set({ node: path || "root" }), name: "Your tree" });
  const split = state.node && node.decision === "branched" ? node : lastSplit();
  showSplit(board, split);
  setText("move", split && (split === node || !state.node) ? `${split === node ? "" : `Last split, at ${nodeName(split.path)}: `}${choiceWords(split)}` : "");
  const rivals = showRivals(lesson, open ? null : nodes.length);

  const moving = split && split.path === justSplit && split.moves[split.clicked];
  justSplit = null;
  if (moving) {
    setText("reason", "");
    await carry(byId("board"), board, split, split.clicked, () => {});
  }
  if (lesson.shown === state) showNode(board, node, target);
  return rivals;
}

function showNode(board, node, target) {
  const { ones, zeros, orbits = [] } = node;
  const marked = hinting ? orbits.find((orbit) => orbit.includes(node.hint)) : node.orbit;
  const onCell = (cell) => node.decision === "open" && orbits.flat().includes(cell) && branch(node, cell);
  drawBoard(byId("board"), board, { ones, zeros, orbits, marked, onCell, labels: "cells", name: capital(nodeName(node.path)) });
  setText("reason", `${capital(nodeName(node.path))}: ${reason(node, board.m, format.value(target))}`);
}

function reason(node, m, target) {
  const bound = format.value(node.bound);
  if (hinting) return "the paper takes the ringed orbit. A dark cell there looks the most expensive, so the left child should close soon.";
  return {
    open: `its bound ${bound} is short of ${target}, so split it. ${node.group_order > 1 ? "Cells of one colour form an orbit." : "No symmetry is left, so each cell is its own orbit."}`,
    branched: `its bound ${bound} was short of ${target}, so it was split on the ringed orbit.`,
    pruned: `its bound ${bound} reaches the target, so it is pruned.`,
    solved: `only one pattern is left, and it costs ${bound}.`,
    infeasible: `too many cells are light to leave ${m} dark, so it holds no pattern.`,
    isomorphic: "swapping dark and light keeps the cost here, so the left child has dealt with it.",
  }[node.decision];
}

function choiceWords({ clicked, moves, orbit: [first, ...others] }) {
  if (moves[clicked]) return `You chose cell ${clicked}. ${capital(moves[clicked].words)} takes it to cell ${first}, so “${first} dark” stands for “${clicked} dark” too.`;
  return others.length ? `“${first} dark” stands for all ${others.length + 1} cells of its orbit.` : `Cell ${first} is alone in its orbit, so that was a plain split.`;
}

// Shows a cell of the orbit on its way to the first one, while the node's own dark cells land on each other.
function carry(element, board, { ones, zeros, orbits, moves }, cell, onCell) {
  drawBoard(element, board, { zeros, orbits, labels: "cells", onCell, name: "The split" });
  return playMove(element, board, moves[cell], { dark: ones, guests: [cell] });
}

function branch(node, cell) {
  [hinting, justSplit] = [false, node.path];
  // Of two clicks on one node, both made before the answer came, the second counts.
  const others = movesOf(lesson.state).filter((move) => pathOf(move) !== node.path);
  return lesson.set({ moves: [...others, node.path + cell].join(), node: "" });
}

function showSplit(board, node) {
  byId("no-split").hidden = Boolean(node);
  for (const part of document.querySelectorAll("[data-split]")) part.hidden = !node;
  if (!node) return;
  const [first, ...others] = node.orbit;
  const child = (step, words) => {
    const { ones, zeros, decision } = at(node.path + step);
    return thumbnail(board, { ones, zeros, name: words }, words, el("br"), el("span", { class: `badge ${decision}` }, decision));
  };
  byId("children").replaceChildren(child("L", `Left: ${first} dark`), child("R", `Right: ${format.members(node.orbit, 4)} light`));
  setText("saved", others.length
    ? `Plain branching would go on to try ${format.plural(others.length, "more cell")} of this orbit. Each is the left child in disguise: click a coloured cell to see the move.`
    : "That orbit had one cell, so this was a plain split and saved nothing.");
  const onCell = (cell) => {
    if (!others.includes(cell)) return;
    setText("replayed", `${capital(node.moves[cell].words)} takes cell ${cell} to cell ${first}, and the fixed cells to themselves.`);
    carry(byId("replay"), board, { ...node, orbits: [node.orbit] }, cell, onCell);
  };
  setText("replayed", "");
  drawBoard(byId("replay"), board, { ones: node.ones, zeros: node.zeros, orbits: [node.orbit], marked: [first], labels: "cells", onCell, name: "The split" });
}

async function play() {
  const run = (playing = !playing && {});
  setText("play", playing ? "Pause" : "Play");
  while (run && playing === run && openNodes().length && await branch(openNodes()[0], openNodes()[0].hint)) {
    await new Promise((resolve) => setTimeout(resolve, openNodes().length ? PLAY_MILLISECONDS : 0));
  }
  if (run && playing === run) play();
}

function rewind(moves) {
  if (playing) play();
  hinting = false;
  lesson.set({ moves: moves.join(), node: "" });
}

listenToRivals(lesson);
onClick("play", play);
onClick("undo", () => rewind(movesOf(lesson.state).slice(0, -1)));
onClick("restart", () => rewind([]));
onClick("hint", () => {
  hinting = true;
  lesson.set({}).then(() => (hinting = false));
});
