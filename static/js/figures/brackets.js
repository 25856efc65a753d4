// The nested intervals [a_p, b_p] of one node, step by step, against the line that decides them.
//
//   drawBrackets(element, {
//     brackets: [[proved, other], ...], decision,   in values; the decision gives them their colour
//     cutoff, cutoffLabel = "target",
//     rounding,      a bound beyond cutoff + rounding is rounded to the cutoff; that band is shaded where it can be seen
//     estimate,      true if the other end is only the engine's estimate, as ADMM's is
//     kind,          of the first end: "proved" by default, or "claimed"
//     empty,         what to say while there are no brackets
//   }) -> Promise
//
// `proved` is the paper's a_p: the lower end when minimising, the upper end when maximising. `other` may be null.

import * as format from "./format.js";
import { draw, level, valueAxis } from "./plot.js";

const NARROW = 520; // pixels; a longer name would give each entry of the legend a line of its own

export function drawBrackets(element, state) {
  return draw(element, (c) => figure(state, element.clientWidth, c), { name: "brackets" });
}

export function stepWords(index, [proved, other], kind, estimate) {
  return `step ${index + 1}<br>${kind}: ${format.rounded(proved)}<br>${estimate ? "estimate" : "other end"}: ${format.rounded(other)}`;
}

function figure({ brackets = [], decision, cutoff, cutoffLabel = "target", rounding, estimate, kind = "proved", empty = "No bracket yet." }, width, c) {
  if (!brackets.length) return { empty };
  const steps = brackets.map((ends, index) => ({ x: index + 1, proved: ends[0], other: ends[1], words: stepWords(index, ends, kind, estimate) }));
  const [colour, thickness] = [c[decision], Math.max(1.5, Math.min(9, (0.4 * width) / steps.length))];
  const ends = (end, name, marker) => ({
    name, mode: "markers", x: steps.map((step) => step.x), y: steps.map((step) => step[end]),
    hovertext: steps.map((step) => step.words), hoverinfo: "text", marker: { size: thickness + 3, ...marker },
  });
  const data = [
    {
      mode: "lines", showlegend: false, hoverinfo: "skip", opacity: 0.3, line: { color: colour, width: thickness },
      x: steps.flatMap((step) => [step.x, step.x, null]), y: steps.flatMap((step) => [step.proved, step.other, null]),
    },
    ends("proved", `a<sub>p</sub>, ${kind}`, { color: colour }),
    ends("other", estimate ? "b<sub>p</sub>, estimated" : "b<sub>p</sub>", { color: c.card, symbol: "diamond", line: { color: colour, width: 1.3 } }),
  ];
  const xaxis = { title: { text: "step p" }, range: [0.4, steps.length + 0.6], dtick: Math.ceil(steps.length / 10), showgrid: false };
  const range = focus(steps, cutoff, rounding);
  const shapes = cutoff == null ? [] : [level(cutoff, width < NARROW ? cutoffLabel : `${cutoffLabel} ${format.value(cutoff)}`, c)];
  if (cutoff != null && Math.abs(rounding) > (range[1] - range[0]) / 200) shapes.push(band(cutoff, rounding, c));
  return { data, layout: { xaxis, yaxis: { ...valueAxis(""), range, autorange: false }, shapes } };
}

function band(cutoff, rounding, c) {
  return {
    type: "rect", xref: "paper", x0: 0, x1: 1, y0: cutoff, y1: cutoff + rounding, layer: "below", fillcolor: c.pruned, opacity: 0.16, line: { width: 0 },
    name: "rounds to it", showlegend: true,
  };
}

// The first bracket can be a thousand times wider than the last. Show where the decision falls,
// and let far ends run off the chart; a double click shows them all.
function focus(steps, cutoff, rounding) {
  const known = (numbers) => numbers.filter((number) => number != null);
  const extent = (numbers) => [Math.min(...numbers), Math.max(...numbers)];
  const [low, high] = extent(known([cutoff, steps.at(-1).proved, steps.at(-1).other]));
  const reach = 6 * (high - low) || Infinity;
  const edge = cutoff != null && Math.abs(rounding) < reach / 2 ? cutoff + rounding : null;
  const near = known([edge, ...steps.flatMap((step) => [step.proved, step.other])]).filter((end) => end >= low - reach && end <= high + reach);
  const [bottom, top] = extent([low, high, ...near]);
  const pad = 0.1 * (top - bottom) || Math.abs(top) * 1e-3 || 1;
  return [bottom - pad, top + pad];
}
