// A matrix as a heat map, with row 1 at the top. Blue is positive and orange negative.
//
//   drawHeat(element, matrix, { block, labels, scale, name }?) -> Promise
//       `block` is the number of variables that a row stands for; `labels` name the rows and columns;
//       `scale: false` hides the colour bar.

import { draw } from "./plot.js";

export function drawHeat(element, matrix, { block = 1, labels, scale = true, name = "matrix" } = {}) {
  // A diagonal of linear terms can dwarf the rest, so the colours are scaled without it.
  const most = (counted) => Math.max(...matrix.map((row, i) => Math.max(...row.map((entry, j) => Math.abs(entry) * counted(i, j)))));
  const largest = most((i, j) => i !== j) || most(() => true) || 1;
  const signed = matrix.some((row) => row.some((entry) => entry < 0));
  const places = labels?.map(String) ?? matrix.map((_, place) => 1 + place * block);
  const gap = matrix.length <= 40 ? 1 : 0;
  const axis = { showgrid: false, showline: false, constrain: "domain", ticks: "", type: labels ? "category" : "linear", tickformat: "d", dtick: matrix.length <= 16 ? 1 : undefined };
  return draw(element, (c) => ({
    data: [{
      type: "heatmap", z: matrix, x: places, y: places, zmin: signed ? -largest : 0, zmax: largest, xgap: gap, ygap: gap,
      colorscale: signed ? [[0, c.pruned], [0.5, c.sunken], [1, c.branched]] : [[0, c.sunken], [1, c.branched]],
      showscale: scale, colorbar: { thickness: 8, outlinewidth: 0 },
      hovertemplate: "row %{y}, column %{x}: %{z:,.10~g}<extra></extra>",
    }],
    layout: { xaxis: { ...axis, side: "top", tickangle: 0 }, yaxis: { ...axis, autorange: "reversed", scaleanchor: "x" }, uirevision: String(places) },
  }), { name });
}
