// The proved bound and the best value over time, for one job or several.
//
//   drawHistory(element, {
//     runs: [{ name?, history: [[seconds, nodes, bound, best], ...] }],   as the API gives it; `best` may be null
//     levels: [{ value, label }],   horizontal lines: a target, published bounds
//   }) -> Promise

import { draw, text, valueAxis } from "./plot.js";

const [BOUND, BEST] = [2, 3];

export function drawHistory(element, state) {
  return draw(element, (c) => figure(state, c), { name: "bound-over-time" });
}

function figure({ runs, levels = [] }, c) {
  const points = runs.flatMap((run) => run.history);
  if (!points.length) return { empty: "The bound appears once the first node is visited." };
  const longest = Math.max(...points.map((point) => point[0]));
  const [unit, scale] = longest > 7200 ? ["hours", 3600] : longest > 300 ? ["minutes", 60] : ["seconds", 1];
  const data = runs.flatMap((run, index) => [[BOUND, "proved bound"], [BEST, "best value"]]
    .filter(([key]) => run.history.some((point) => point[key] != null))
    .map(([key, words]) => ({
      name: run.name ? `${text(run.name)}: ${words}` : words, mode: run.history.length > 25 ? "lines" : "lines+markers",
      x: run.history.map((point) => point[0] / scale), y: run.history.map((point) => point[key]), marker: { size: 5 },
      line: { shape: "hv", width: 2, dash: key === BEST ? "dot" : "solid", color: c.series[runs.length > 1 ? index : +(key === BEST)] },
    })));
  // Published bounds lie too close together to be labelled in place, so they go in the legend.
  data.push(...levels.map(({ value, label }, index) => ({
    name: text(label), mode: "lines", x: [0, longest / scale], y: [value, value], hoverinfo: "y+name",
    line: { width: 1.2, color: index ? c.open : c.ink, dash: ["dash", "dot", "dashdot", "longdash", "solid"][index % 5] },
  })));
  return { data, layout: { showlegend: true, xaxis: { title: { text: unit }, rangemode: "tozero", showgrid: false }, yaxis: valueAxis("") } };
}
