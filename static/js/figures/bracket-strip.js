// The brackets [a_p, b_p] of the latest nodes side by side, each in its verdict's colour and with its steps p from left to right.
//
//   const strip = new BracketStrip(element, { onPoint(path or null), onSelect(path) })
//   strip.update({ decided, bounding, marked, running, cutoffLabel, rounding, estimate, kind })
//       Nodes are as the socket sends them, and the last four keys as for drawBrackets. `marked` is always shown.
//
// A first bracket can be a thousand times wider than the last. So the axis has the distance from the line that
// decides a node, on a scale that is logarithmic far from the line and linear near it.

import { stepWords } from "./brackets.js";
import * as format from "./format.js";
import { onPick, onPoint } from "./picking.js";
import { draw, text } from "./plot.js";

const PIXELS_A_NODE = 74;
const MOST_DECADES = 5;
const MARGIN = { l: 52, r: 4, t: 20, b: 34, autoexpand: false };

export class BracketStrip {
  #element;
  #shown = [];

  constructor(element, linked) {
    this.#element = element;
    const find = ({ x }) => this.#shown[Math.round(x)]?.path;
    onPick(element, find, linked.onSelect);
    onPoint(element, find, linked.onPoint);
  }

  update(state) {
    return draw(this.#element, (c) => {
      const width = this.#element.clientWidth - MARGIN.l;
      this.#shown = chosen(state, Math.max(3, Math.floor(width / PIXELS_A_NODE)));
      if (this.#shown.some(({ brackets }) => brackets.length)) return figure(this.#shown, state, width, c);
      return { empty: state.running ? "Brackets appear as soon as a worker starts on a node." : "No relaxation was needed here, so there is no bracket." };
    }, { name: "brackets" });
  }
}

// The latest decisions, and then the nodes in hand, which get at most a third of the room.
function chosen({ decided, bounding, marked }, room) {
  const inHand = bounding.slice(-Math.floor(room / 3));
  const latest = decided.filter((node) => node.brackets.length || node.path === marked?.path).slice(inHand.length - room);
  if (marked && !latest.some(({ path }) => path === marked.path)) latest.splice(0, Number(latest.length + inHand.length >= room), marked);
  return [...latest, ...inHand];
}

// While there is no line yet, a node's own last a_p stands in for it.
const lineOf = (node) => node.cutoff ?? node.brackets.at(-1)?.[0];
const distances = (node, brackets) => brackets.flat().filter((end) => end != null).map((end) => Math.abs(end - lineOf(node)));

// Both ends of the scale are powers of ten, so that it seldom moves.
function scaleOf(nodes) {
  const far = 10 ** Math.ceil(Math.log10(Math.max(...nodes.flatMap((node) => distances(node, node.brackets))) || 1));
  const last = nodes.flatMap((node) => distances(node, node.brackets.slice(-1))).filter(Boolean).sort((a, b) => a - b);
  const near = Math.min(far / 10, Math.max(far / 10 ** MOST_DECADES, 10 ** Math.floor(Math.log10(last[last.length >> 1] ?? far))));
  const decades = Math.round(Math.log10(far / near));
  const ticks = Array.from({ length: decades + 1 }, (_, power) => far / 10 ** power).filter((_, power) => decades < 4 || power % 2 === 0);
  return { height: (distance) => Math.asinh((2 * distance) / near), far, ticks: ticks.flatMap((tick) => [tick, -tick]) };
}

function figure(nodes, { marked, cutoffLabel, rounding, estimate, kind }, width, c) {
  const { height, far, ticks } = scaleOf(nodes);
  const steps = nodes.flatMap((node, place) => node.brackets.map((ends, index) => {
    const [a, b] = ends.map((end) => (end == null ? null : height(end - lineOf(node))));
    const x = place + (0.84 * (index + 0.5)) / node.brackets.length - 0.42;
    return { x, a, b, node, colour: c[node.decision ?? "open"], words: stepWords(index, ends, kind, estimate) };
  }));
  const unbounded = -2 * Math.sign(rounding) * height(far); // off the chart, on the side that rounding does not reach
  const pitch = width / nodes.length;
  const thickness = (node) => Math.max(1, Math.min(8, (0.55 * pitch) / node.brackets.length));
  const bars = nodes.map((node) => {
    const own = steps.filter((step) => step.node === node);
    return {
      name: node.decision ?? "bounding", mode: "lines", hoverinfo: "skip", opacity: 0.35, line: { color: c[node.decision ?? "open"], width: thickness(node) },
      x: own.flatMap(({ x }) => [x, x, null]), y: own.flatMap(({ a, b }) => [a, b ?? unbounded, null]),
    };
  });
  const ends = (end, name, marker) => ({
    name, mode: "markers", x: steps.map(({ x }) => x), y: steps.map((step) => step[end]), hoverinfo: "text", hovertext: steps.map(({ words }) => words),
    marker: { size: steps.map(({ node }) => thickness(node) + 2), opacity: 1, ...marker },
  });
  const colour = steps.map((step) => step.colour);
  const data = [
    ...bars,
    ends("b", "b<sub>p</sub>", { color: c.card, symbol: "diamond", line: { color: colour, width: 1 } }),
    ends("a", `a<sub>p</sub>, ${kind}`, { color: colour, line: { width: 0 } }),
  ];
  const across = { xref: "paper", x0: 0, x1: 1 };
  const place = nodes.findIndex(({ path }) => path === marked?.path);
  const cutoff = (nodes[place] ?? nodes.at(-1)).cutoff;
  const shapes = [
    place >= 0 && nodes.length > 1 && { name: marked.path, type: "rect", layer: "below", x0: place - 0.49, x1: place + 0.49, yref: "paper", y0: 0, y1: 1, fillcolor: c["accent-soft"], line: { color: c.ink, width: 1 } },
    cutoff != null && { type: "rect", layer: "below", ...across, y0: 0, y1: height(rounding), fillcolor: c.pruned, opacity: 0.16, line: { width: 0 } },
    cutoff != null && { type: "line", ...across, y0: 0, y1: 0, line: { color: c.ink, width: 1.2, dash: "dash" } },
  ].filter(Boolean);
  const caption = cutoff == null ? "distance from the last a<sub>p</sub>; no line to reach yet" : `distance from the ${text(cutoffLabel)}, ${format.value(cutoff)}`;
  const label = (node) => `<b>${node.decision ?? "bounding…"}</b><br>${node.brackets.length ? `p = ${node.brackets.length}` : "no bracket"}`;
  const signed = (tick) => `${tick > 0 ? "+" : "−"}${Math.abs(tick) < 1 ? format.rounded(Math.abs(tick)) : format.compact(Math.abs(tick))}`;
  const layout = {
    margin: MARGIN, showlegend: false, hovermode: "closest", dragmode: false, uirevision: undefined, shapes,
    annotations: [{ text: caption, xref: "paper", yref: "paper", x: 0, y: 1, yanchor: "bottom", showarrow: false }],
    xaxis: { range: [-0.5, nodes.length - 0.5], tickvals: [...nodes.keys()], ticktext: nodes.map(label), tickangle: 0, showgrid: false, automargin: false, fixedrange: true },
    yaxis: { range: [-1.05, 1.05].map((side) => side * height(far)), tickvals: [0, ...ticks.map(height)], ticktext: ["0", ...ticks.map(signed)], automargin: false, fixedrange: true },
  };
  return { data, layout };
}
