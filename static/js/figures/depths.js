// What happened at each depth of the tree. Every list is indexed by depth, and each function returns a Promise.
//
//   drawDepths(element, { branched, pruned, isomorphic, solved, infeasible, open })
//       nodes per depth, stacked; lists may be left out
//   drawFigure2(element, { nodes, pairs })
//       the paper's Figure 2: visited nodes, and those branched on an orbit of size 2
//   drawFigure3(element, { branched: { proved, other }, pruned: { proved, other } }, { cutoff, cutoffLabel, estimate })
//       the paper's Figure 3: the mean last a_q and b_q in values, null where there is no such node
//   drawDepthLines(element, [{ name, counts, dash? }], { log }?)
//       node counts of several trees or estimates
//
// GET /api/jobs/{id}/figures answers with the first three's data under `depths`, `figure2` and `figure3`.

import * as format from "./format.js";
import { depthAxis, draw, level, text, valueAxis } from "./plot.js";

const DECISIONS = ["branched", "pruned", "isomorphic", "solved", "infeasible", "open"];
const NO_NODES = { empty: "No node has been visited yet." };
const countAxis = (most) => ({ title: { text: "nodes" }, rangemode: "tozero", tickformat: ",d", dtick: most <= 5 ? 1 : undefined });

export function drawDepths(element, depths) {
  return draw(element, (c) => {
    const present = DECISIONS.filter((decision) => depths[decision]?.some(Boolean));
    if (!present.length) return NO_NODES;
    const data = present.map((decision) => ({
      type: "bar", name: decision, y: depths[decision],
      marker: decision === "open" ? { color: c.sunken, line: { color: c.open, width: 1 } } : { color: c[decision], line: { width: 0 } },
    }));
    const totals = depths[present[0]].map((_, depth) => present.reduce((sum, decision) => sum + (depths[decision][depth] ?? 0), 0));
    const layout = {
      barmode: "stack", bargap: 0.15, hovermode: "x unified", showlegend: true, legend: { traceorder: "normal" },
      xaxis: depthAxis(totals.length), yaxis: countAxis(Math.max(...totals)),
    };
    return { data, layout };
  }, { name: "nodes-per-depth" });
}

export function drawFigure2(element, { nodes, pairs }) {
  const series = [{ name: "(A) all nodes", counts: nodes }, { name: "(B) branched on an orbit of size 2", counts: pairs, dash: "dot" }];
  return drawDepthLines(element, series, { name: "figure-2" });
}

export function drawDepthLines(element, series, { log = false, name = "nodes-per-depth" } = {}) {
  return draw(element, () => {
    if (!series.some(({ counts }) => counts.some(Boolean))) return NO_NODES;
    const levels = Math.max(...series.map(({ counts }) => counts.length));
    const data = series.map(({ name, counts, dash }) => ({
      name: text(name), y: counts, mode: levels > 40 ? "lines" : "lines+markers", line: { dash, width: 2 }, marker: { size: 5 },
    }));
    const yaxis = log ? { title: { text: "nodes" }, type: "log" } : countAxis(Math.max(...series.flatMap(({ counts }) => counts)));
    return { data, layout: { hovermode: "x unified", showlegend: true, xaxis: depthAxis(levels), yaxis } };
  }, { name });
}

export function drawFigure3(element, means, { cutoff, cutoffLabel = "target", estimate } = {}) {
  return draw(element, (c) => {
    const cases = [["branched", "(A)"], ["pruned", "(B)"]].filter(([decision]) => means[decision].proved.some((mean) => mean != null));
    if (!cases.length) return { empty: "No node has been bounded yet." };
    const levels = means.branched.proved.length;
    const data = cases.flatMap(([decision, letter]) => [["proved", "a<sub>q</sub>", "solid"], ["other", `b<sub>q</sub>${estimate ? " (estimate)" : ""}`, "dot"]].map(
      ([end, symbol, dash]) => ({
        name: `${letter} ${decision}: ${symbol}`, y: means[decision][end], mode: "lines+markers", connectgaps: true,
        line: { color: c[decision], dash, width: 2 }, marker: { size: levels > 40 ? 3 : 5, symbol: decision === "pruned" ? "square" : "circle" },
      })));
    const shapes = cutoff == null ? [] : [level(cutoff, `${cutoffLabel} ${format.value(cutoff)}`, c)];
    return { data, layout: { hovermode: "x unified", showlegend: true, xaxis: depthAxis(levels), yaxis: valueAxis("mean of the last bracket"), shapes } };
  }, { name: "figure-3" });
}
