// The paper's Figure 1: the rate at which the tree grows at each depth, with estimates laid over it.

import { depthAxis, draw, level, text } from "../js/figures/plot.js";

const DASHES = ["dot", "dash", "dashdot", "longdash"];
const SYMBOLS = ["square-open", "diamond-open", "triangle-up-open", "x-thin-open"];

export function drawGrowth(element, rates, estimates) {
  return draw(element, (c) => {
    const depths = Math.max(rates.length, ...estimates.map((estimate) => estimate.rates.length));
    const mode = depths > 40 ? "lines" : "lines+markers";
    const data = [
      { name: "this job", y: rates, mode, line: { width: 2.5 } },
      ...estimates.map((estimate, index) => ({
        name: text(`estimate for ${estimate.target} (job ${estimate.id})`), y: estimate.rates, mode,
        line: { width: 1.6, dash: DASHES[index] }, marker: { size: 8, symbol: SYMBOLS[index] },
      })),
    ];
    const yaxis = { title: { text: "rate of increase" }, range: [-0.08, 2.08], dtick: 0.5, hoverformat: ".3~f" };
    const shapes = [{ ...level(1, "", c, { dash: "solid" }), opacity: 0.3, showlegend: false }];
    return { data, layout: { showlegend: true, hovermode: "x unified", xaxis: depthAxis(depths), yaxis, shapes } };
  }, { name: "figure-1" });
}
