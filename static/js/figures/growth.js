// The paper's Figure 1: the rate at which a tree grows, in children for each node visited at a depth.
//
//   drawGrowth(element, [{ name, rates, real? }], { name, empty }?) -> Promise. A `real` tree's line is solid and bold.

import { depthAxis, draw, level, text } from "./plot.js";

const DASHES = ["dot", "dash", "dashdot", "longdash"];
const SYMBOLS = ["square-open", "diamond-open", "triangle-up-open", "x-thin-open"];

export function drawGrowth(element, series, { name = "figure-1", empty = "No node has been visited yet." } = {}) {
  return draw(element, (c) => {
    const depths = Math.max(0, ...series.map(({ rates }) => rates.length));
    if (!depths) return { empty };
    const data = series.map(({ name, rates, real }, index) => ({
      name: text(name), y: rates, mode: depths > 40 ? "lines" : "lines+markers",
      ...(real ? { line: { width: 2.5 } } : { line: { width: 1.8, dash: DASHES[index % 4] }, marker: { size: 8, symbol: SYMBOLS[index % 4] } }),
    }));
    const yaxis = { title: { text: "rate of increase" }, range: [-0.08, 2.08], dtick: 0.5, hoverformat: ".3~f" };
    const shapes = [{ ...level(1, "", c, { dash: "solid" }), opacity: 0.3, showlegend: false }];
    return { data, layout: { showlegend: true, hovermode: "x unified", xaxis: depthAxis(depths), yaxis, shapes } };
  }, { name });
}
