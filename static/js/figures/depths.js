// What happened at each depth of the tree. Each function returns a Promise.
//
// `levels` is as the API gives it, one entry a depth: the counts { branched, pruned, isomorphic, solved,
// infeasible, closed_later, open, pairs }, any of which may be left out, and { branched_bracket, pruned_bracket }.
// `closed_later` is a part of `open`.
//
//   drawDepths(element, levels)    nodes per depth, stacked by decision
//   drawFigure2(element, levels)   the paper's Figure 2: visited nodes, and those branched on an orbit of size 2
//   drawFigure3(element, levels, job)   its Figure 3: the mean last a_q and b_q, against the job's target or best value
//   drawDepthLines(element, [{ name, counts, dash? }], { log, name }?)   node counts of several trees

import * as format from "./format.js";
import { depthAxis, draw, level, text, valueAxis } from "./plot.js";

const VISITED = ["branched", "pruned", "isomorphic", "solved", "infeasible"];
const HOLLOW = { open: "open", closed_later: "pruned" }; // and the colour of the outline
const NO_NODES = { empty: "No node has been visited yet." };
const countAxis = (most) => ({ title: { text: "nodes" }, rangemode: "tozero", tickformat: ",d", dtick: most <= 5 ? 1 : undefined });
const total = (levels, keys) => levels.map((counts) => keys.reduce((sum, key) => sum + (counts[key] ?? 0), 0));

// Bars to be stacked, one trace for each decision that occurs. `along` is the axis that has the counts.
export function depthBars(given, c, along = "y") {
  const levels = given.map((counts) => ({ ...counts, open: (counts.open ?? 0) - (counts.closed_later ?? 0) }));
  return [...VISITED, "closed_later", "open"].filter((decision) => levels.some((counts) => counts[decision])).map((decision) => ({
    type: "bar", name: format.decision(decision), [along]: total(levels, [decision]), orientation: along === "x" ? "h" : "v",
    marker: decision in HOLLOW ? { color: c.sunken, line: { color: c[HOLLOW[decision]], width: 1 } } : { color: c[decision], line: { width: 0 } },
  }));
}

export const depthTotals = (levels) => total(levels, [...VISITED, "open"]);

export function drawDepths(element, levels) {
  return draw(element, (c) => {
    const data = depthBars(levels, c);
    if (!data.length) return NO_NODES;
    const layout = {
      barmode: "stack", bargap: levels.length > 60 ? 0 : 0.15, hovermode: "x unified", showlegend: true, legend: { traceorder: "normal" },
      xaxis: depthAxis(levels.length), yaxis: countAxis(Math.max(...depthTotals(levels))),
    };
    return { data, layout };
  }, { name: "nodes-per-depth" });
}

export function drawFigure2(element, all) {
  const levels = all.slice(0, total(all, VISITED).findLastIndex(Boolean) + 1);
  return drawDepthLines(element, [
    { name: "(A) visited", counts: total(levels, VISITED) },
    { name: "(B) branched on an orbit of size 2", counts: total(levels, ["pairs"]), dash: "dot" },
  ], { name: "figure-2" });
}

export function drawDepthLines(element, series, { log = false, name = "nodes-per-depth" } = {}) {
  return draw(element, () => {
    if (!series.some(({ counts }) => counts.some(Boolean))) return NO_NODES;
    const depths = Math.max(...series.map(({ counts }) => counts.length));
    const data = series.map(({ name, counts, dash }, index) => ({
      name: text(name), y: counts, mode: depths > 40 ? "lines" : "lines+markers", line: { dash, width: 2 },
      marker: { size: 6, symbol: index % 2 ? "square" : "circle" },
    }));
    const yaxis = log ? { title: { text: "nodes" }, type: "log", dtick: 1, exponentformat: "power" } : countAxis(Math.max(...series.flatMap(({ counts }) => counts)));
    return { data, layout: { hovermode: "x unified", showlegend: true, xaxis: depthAxis(depths), yaxis } };
  }, { name });
}

export function drawFigure3(element, levels, { target, rounded_target: rounded, best_value: best, classes, list_end: end, upper_is_estimate: estimate }) {
  const [cutoff, cutoffLabel] = classes != null ? [end, "end of the list"] : rounded != null ? [Number(rounded), "rounded target"] : target != null ? [target, "target"] : [best, "best value"];
  return draw(element, (c) => {
    const cases = [["branched", "(A)"], ["pruned", "(B)"]].filter(([decision]) => levels.some((counts) => counts[`${decision}_bracket`]));
    if (!cases.length) return { empty: "No node has been bounded yet." };
    const ends = ["a<sub>q</sub>", `b<sub>q</sub>${estimate ? " (estimate)" : ""}`];
    const data = cases.flatMap(([decision, letter]) => ends.map((symbol, end) => ({
      name: `${letter} ${decision}: ${symbol}`, y: levels.map((counts) => counts[`${decision}_bracket`]?.[end] ?? null),
      mode: "lines+markers", connectgaps: true, line: { color: c[decision], dash: end ? "dot" : "solid", width: 2 },
      marker: { size: levels.length > 40 ? 3 : 5, symbol: decision === "pruned" ? "square" : "circle" },
    })));
    const shapes = cutoff == null ? [] : [level(cutoff, `${cutoffLabel} ${format.value(cutoff)}`, c)];
    return { data, layout: { hovermode: "x unified", showlegend: true, xaxis: depthAxis(levels.length), yaxis: valueAxis(""), shapes } };
  }, { name: "figure-3" });
}
