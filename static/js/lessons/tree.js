// A small tree in which every node shows its bound and every edge what it fixes.
//
//   drawTree(element, nodes, { selected, tags, onSelect, name })
//       A node has path, decision, bound and, if it is branched, orbit. `tags` maps a path to a word for it.
//       Without `onSelect` the nodes are no buttons.
//   drawOutline(element, nodes, name)    its shape alone, fitted to the element

import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { svg } from "../figures/svg.js";
import { layOut } from "../figures/tree-layout.js";
import { segment } from "./board.js";

const [ACROSS, DOWN] = [8.6, 4.1]; // in em
const SMALLEST_TYPE = 0.8;
const WORDS = { infeasible: "no pattern", isomorphic: "a copy" };

export const nodeName = (path) => (path ? `node ${path}` : "the root");
export const edgeWords = ({ orbit }, step) => (step === "L" ? `${orbit[0]} dark` : `${orbit.length > 4 ? `all ${orbit.length}` : orbit.join(", ")} light`);

function placed(nodes) {
  const places = layOut(nodes, () => 1);
  const [left, right] = [Math.min(...places.values()), Math.max(...places.values())];
  const levels = 1 + Math.max(...nodes.map(({ path }) => path.length));
  return { at: (path) => [places.get(path) - left + 0.5, path.length + 0.5], width: right - left + 1, levels };
}

const edgesOf = (nodes, at, selected) => nodes.filter(({ path }) => path).map(({ path }) => segment(at(path.slice(0, -1)), at(path), { class: selected?.startsWith(path) ? "taken" : null }));

export function drawTree(element, nodes, { selected, tags = {}, onSelect, name }) {
  const { at, width, levels } = placed(nodes);
  const byPath = new Map(nodes.map((node) => [node.path, node]));
  const put = (child, [x, y]) => {
    Object.assign(child.style, { left: `${x * ACROSS}em`, top: `${y * DOWN}em` });
    return child;
  };
  const labels = nodes.filter(({ path }) => path).map(({ path }) => {
    const [from, to] = [at(path.slice(0, -1)), at(path)];
    const label = el("span", { class: `edge ${path.at(-1)}` }, el("small", {}, edgeWords(byPath.get(path.slice(0, -1)), path.at(-1))));
    return put(label, from.map((coordinate, axis) => (coordinate + to[axis]) / 2));
  });
  const marks = [...byPath.keys()].sort().map((path) => {
    const { decision, bound } = byPath.get(path);
    const button = onSelect && { type: "button", "aria-current": path === selected && "true", onclick: () => onSelect(path) };
    const mark = el(onSelect ? "button" : "span", { class: `node ${decision}`, "data-path": path, "data-tag": tags[path], title: `${nodeName(path)}: ${decision}`, ...button },
      el("span", { class: `badge ${decision}` }, WORDS[decision] ?? format.value(bound)), el("span", { class: "visually-hidden" }, `, ${nodeName(path)}, ${decision}`));
    mark.classList.toggle("selected", path === selected);
    return put(mark, at(path));
  });
  const lines = svg("svg", { viewBox: `0 0 ${width} ${levels}`, preserveAspectRatio: "none", "aria-hidden": "true" }, edgesOf(nodes, at, selected));
  const canvas = el("div", {}, lines, labels, marks);
  Object.assign(canvas.style, { width: `${width * ACROSS}em`, height: `${levels * DOWN}em` });
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.path;
  Object.assign(element, { className: "hand-tree", role: "group", ariaLabel: name, tabIndex: 0 });
  element.replaceChildren(canvas);
  shrinkToFit(element, canvas);
  marks.find((mark) => mark.dataset.path === focused)?.focus({ preventScroll: true });
  const shown = canvas.querySelector(".selected") ?? marks[0];
  element.scrollTo(canvas.offsetLeft + shown.offsetLeft - element.clientWidth / 2, shown.offsetTop - element.clientHeight / 2);
}

// A tree that is too wide even in the smallest type scrolls sideways.
function shrinkToFit(element, canvas) {
  const room = element.clientWidth - 2 * parseFloat(getComputedStyle(element).paddingLeft);
  canvas.style.fontSize = `${Math.max(SMALLEST_TYPE, Math.min(1, room / canvas.offsetWidth))}em`;
}

export function drawOutline(element, nodes, name) {
  const { at, width, levels } = placed(nodes);
  const [wide, high] = [Math.max(width, 12), Math.max(levels, 12)];
  const dots = nodes.map(({ path, decision }) => svg("circle", { class: decision, cx: at(path)[0], cy: at(path)[1], r: 0.3 }));
  element.className = "tree-outline";
  element.replaceChildren(svg("svg", { viewBox: `${(width - wide) / 2} 0 ${wide} ${high}`, role: "img", "aria-label": name }, edgesOf(nodes, at), dots));
}
