// The traces of the tree, for tree.js. Marks are sized from the zoom, so that they never touch.

import * as format from "./format.js";
import { text } from "./plot.js";

const SYMBOLS = { branched: "circle", pruned: "square", isomorphic: "diamond", solved: "star", infeasible: "x", open: "circle", closed_later: "square" };
const HOLLOW = { open: "open", closed_later: "pruned" }; // unvisited nodes, and the colour of their outline
// How far Plotly draws each symbol beyond its nominal size.
const SPREAD = { diamond: 1.3, star: 1.35, x: 1.15, square: 1.12 };
const LARGE = 9; // pixels
const FOLD_WIDTH = 2.2;
export const BOUND_SCALE = [[0, "#4453b8"], [0.5, "#2a9d8f"], [1, "#f7c548"]];

export const widthOf = (node) => (node.folded ? FOLD_WIDTH : 1);
const isGraded = (node) => node.bound != null && !(node.decision in HOLLOW);

// The distinct bounds in order. A node's colour is its bound's place among them, so that one outlier cannot
// squeeze all others into one shade. The page's legend shows the scale: a bar within the figure would cover nodes.
export function rankedBounds(nodes) {
  return [...new Set(nodes.filter(isGraded).map((node) => node.bound))].sort((a, b) => a - b);
}

// `pitch` holds the pixels for one unit across and for one level down. Only nodes that pass `isNear` are
// drawn, but sizes and colours go by all of them.
export function treeTraces({ nodes: all, selected, colourBy, sense, unfolds }, places, pitch, isNear, c) {
  const nodes = all.filter(isNear);
  const room = Math.min(pitch.x, pitch.y);
  const size = Math.min(0.74 * room, 1.4 * c.font.size);
  const foldSize = Math.min(0.6 * FOLD_WIDTH * pitch.x, 1.15 * pitch.y, 2.2 * c.font.size);
  const largest = Math.max(2, ...all.map((node) => node.folded ?? 0));
  const sizeOf = (node) =>
    node.folded ? foldSize * (0.62 + (0.38 * Math.log(node.folded)) / Math.log(largest)) : (node.large ? Math.max(size, LARGE) : size) / (SPREAD[SYMBOLS[node.decision]] ?? 1);
  const at = (some) => ({ x: some.map((node) => places.get(node.path)), y: some.map((node) => node.path.length) });
  const marks = (some, marker) => ({
    ...at(some), mode: "markers", customdata: some.map((node) => node.path), hoverinfo: "text", hovertext: some.map((node) => words(node, unfolds)),
    marker: {
      symbol: some.map((node) => (node.folded ? "triangle-up" : SYMBOLS[node.decision])),
      size: some.map(sizeOf), opacity: some.map((node) => (node.dimmed ? 0.22 : 1)),
      line: { color: some.map((node) => c[HOLLOW[node.decision] ?? "open"]), width: some.map((node) => (node.decision in HOLLOW ? Math.min(1.5, size / 6) : 0)) },
      ...marker,
    },
  });
  const edges = (some, line) => ({
    mode: "lines", hoverinfo: "skip", line,
    x: some.flatMap(({ path, from = path.slice(0, -1) }) => [places.get(from), places.get(path), null]),
    y: some.flatMap(({ path, from = path.slice(0, -1) }) => [from.length, path.length, null]),
  });
  const byDecision = (node) => {
    if (node.folded) return node.open ? c.branched : c.pruned;
    return node.decision in HOLLOW ? c.card : c[node.decision];
  };

  const children = nodes.filter((node) => node.path && node.from == null);
  const graded = (node) => colourBy === "bound" && isGraded(node);
  const [scaled, plain] = [nodes.filter(graded), nodes.filter((node) => !graded(node))];
  const ranks = new Map(rankedBounds(colourBy === "bound" ? all : []).map((bound, rank) => [bound, rank]));
  const fontSize = Math.min(c.font.size, 0.95 * pitch.x, 0.55 * pitch.y);
  const caption = (node) => (node.folded ? format.compact(node.folded) : pitch.x >= 3.6 * fontSize && node.label);
  const captioned = fontSize < 6.5 ? [] : nodes.filter(caption);
  const current = nodes.filter((node) => node.path === selected);
  return [
    edges(children, { color: c.open, width: Math.min(1, room / 8) }),
    edges(children.filter((node) => selected?.startsWith(node.path)), { color: c.ink, width: Math.min(2.2, 0.8 + room / 10) }),
    edges(nodes.filter((node) => node.from != null && node.path !== selected), { color: c.open, width: 1, dash: "dot" }),
    edges(current.filter((node) => node.from != null), { color: c.ink, width: 1.6, dash: "dot" }),
    { ...at(current), name: "selected", meta: [selected], mode: "markers", hoverinfo: "skip", marker: { size: Math.max(12, ...current.map((node) => 1.35 * sizeOf(node) + 7)), color: c.card, line: { color: c.ink, width: 2 } } },
    marks(plain, { color: plain.map((node) => (colourBy === "bound" && !(node.decision in HOLLOW) ? c.open : byDecision(node))) }),
    marks(scaled, {
      color: scaled.map((node) => ranks.get(node.bound)), colorscale: BOUND_SCALE, reversescale: sense === "max", showscale: false,
      ...(ranks.size > 1 && { cmin: 0, cmax: ranks.size - 1 }),
    }),
    {
      x: at(captioned).x, y: captioned.map((node) => node.path.length + ((node.path === selected ? 0.85 : node.folded ? 0.3 : 0.5) * sizeOf(node) + 0.75 * fontSize) / pitch.y),
      mode: "text", hoverinfo: "skip", text: captioned.map((node) => text(caption(node))), textfont: { size: fontSize, color: c.ink },
    },
  ];
}

function words(node, unfolds) {
  const lines = [`<b>${node.number ? `Node ${format.value(node.number)}` : "Node"}</b> at depth ${node.path.length}, ${format.decision(node.decision)}`];
  if (node.label) lines.push(text(node.label));
  if (node.bound != null) lines.push(`bound ${format.rounded(node.bound)}`);
  if (node.folded) lines.push(`${format.plural(node.folded, "node")} folded${node.open ? `, ${format.value(node.open)} open` : ""}${unfolds ? ": click to unfold" : ""}`);
  return lines.join("<br>");
}
