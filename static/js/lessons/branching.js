// Lesson 3: grow a tree by hand, beside the trees that the solver grows.

import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { drawTorus } from "../figures/torus.js";
import { Tree } from "../figures/tree.js";
import { byId, notify, setText } from "../page.js";
import { Lesson, onClick, shape } from "./lesson.js";

const MOST_SAVED = 7;
const PLAY_MILLISECONDS = 900;
const tree = new Tree(byId("tree"), { name: "Your tree", onSelect: (path) => lesson.set({ node: path || "root" }) });
const ways = Object.fromEntries(["plain", "orbits", "isomorphism"].map((way) => [way, new Tree(byId(way), { name: `Tree: ${way}` })]));
let [hinting, playing, compared] = [false, false, null];

// With no `node` chosen, the selection is the next open node.
const lesson = new Lesson({ defaults: { moves: "", node: "" }, asks: ["moves"], show, job: ({ target }) => ({ target }) });
const movesOf = (state) => state.moves.split(",").filter(Boolean);
const pathOf = (move) => move?.replace(/\d+$/, "");
const at = (path) => lesson.answer.nodes.find((node) => node.path === path);
const openNodes = () => lesson.answer.nodes.filter((node) => node.decision === "open").sort((a, b) => (a.path < b.path ? -1 : 1));
const selected = () => (lesson.state.node && at(lesson.state.node.replace("root", ""))) || openNodes()[0] || at("");

function show({ target, nodes }, state) {
  const [node, open] = [selected(), openNodes().length];
  setText("target", format.value(target));
  setText("outcome", open ? `${format.plural(nodes.length, "node")}, ${open} open.` : `Closed with ${format.plural(nodes.length, "node")}: no pattern costs less than ${format.value(target)}.`);
  byId("hint").disabled = node.decision !== "open";
  byId("play").disabled = !open;
  byId("undo").disabled = byId("restart").disabled = !state.moves;
  byId("decision").className = `badge ${node.decision}`;
  setText("decision", node.decision);
  setText("reason", node.decision === "open" ? advice(node, target) : node.reason);
  const last = pathOf(movesOf(state).at(-1));
  showSplit(state.node && node.decision === "branched" ? node : at(last), state);
  compare(state);
  const orbits = node.orbits.map(({ members }) => members);
  const chosen = hinting ? orbits.find((orbit) => orbit.includes(node.hint)) : node.orbit;
  const onCell = (cell) => node.decision === "open" && orbits.flat().includes(cell) && branch(node, cell);
  return Promise.all([
    tree.update({ nodes: nodes.map((mark) => ({ ...mark, label: mark.bound == null || mark.decision === "branched" ? "" : format.value(mark.bound) })), selected: node.path }),
    drawTorus(byId("torus"), { ...shape(state), ones: node.ones, zeros: node.zeros, orbits, chosen, onCell, name: "Selected node", labels: cellNumbers(node, state) }),
  ]);
}

const cellNumbers = (node, state) => Array.from({ length: shape(state).size }, (_, index) => (node.zeros.includes(index + 1) ? "" : index + 1));

function advice(node, target) {
  if (hinting) return "The paper takes the outlined orbit: a dark cell there is the worst on average, so the left child should be pruned soon.";
  const colours = node.group_order > 1 ? "Cells of one colour form an orbit." : "No symmetry is left, so each cell is its own orbit.";
  return `Its bound ${format.value(node.bound)} is short of ${format.value(target)}, so it must be split. ${colours}`;
}

function branch(node, cell) {
  hinting = false;
  // Of two clicks on one node, both made before the answer came, the second counts.
  const others = movesOf(lesson.state).filter((move) => pathOf(move) !== node.path);
  return lesson.set({ moves: [...others, node.path + cell].join(), node: "" });
}

function showSplit(node, state) {
  byId("split").hidden = !node;
  if (!node) return;
  const mini = (parent, picture, ...caption) => {
    const torus = el("div");
    parent.append(el("figure", {}, el("div", {}, torus), caption.length > 0 && el("figcaption", {}, ...caption)));
    drawTorus(torus, { ...shape(state), ...picture });
  };
  const [first, ...others] = node.orbit;
  for (const id of ["children", "saved"]) byId(id).replaceChildren();
  for (const [step, words] of [["L", `Left: cell ${first} dark`], ["R", `Right: ${format.members(node.orbit, 4)} light`]]) {
    const child = at(node.path + step);
    mini(byId("children"), { ones: child.ones, zeros: child.zeros }, words, el("br"), `bound ${format.value(child.bound)} `, el("span", { class: `badge ${child.decision}` }, child.decision));
  }
  setText("saved-words", others.length
    ? `It saved ${format.plural(others.length, "subproblem")}, each a moved copy of the left child${others.length > MOST_SAVED ? `. The first ${MOST_SAVED}` : ""}:`
    : "That orbit had one cell, so this was an ordinary split and saved nothing.");
  for (const cell of others.slice(0, MOST_SAVED)) mini(byId("saved"), { ones: [...node.ones, cell], zeros: node.zeros });
}

async function compare({ rows, columns, m }) {
  const torus = String([rows, columns, m]);
  if (torus === compared) return;
  compared = torus;
  for (const way of Object.keys(ways)) setText(`${way}-count`, "…");
  for (const [way, drawn] of Object.entries(ways).reverse()) {
    const answer = await lesson.ask({ rows, columns, m, way }).catch((error) => notify("error", error.message));
    if (!answer || torus !== compared) return;
    drawn.update({ nodes: answer.nodes });
    setText(`${way}-count`, `${answer.complete ? "" : "over "}${format.plural(answer.nodes.length, "node")}`);
  }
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

onClick("play", play);
onClick("undo", () => rewind(movesOf(lesson.state).slice(0, -1)));
onClick("restart", () => rewind([]));
onClick("hint", () => {
  hinting = true;
  lesson.set({}).then(() => (hinting = false));
});
