// A matrix as a heat map, with row 1 at the top. Blue is positive and orange negative.
//
//   drawHeat(element, matrix, { block, labels, columnLabels, scale, name }?) -> Promise
//       `block` is the number of variables that a row stands for; `labels` name the rows, and by default the columns;
//       `scale: false` hides the colour bar.

import { shortened } from "./format.js";
import { draw, text } from "./plot.js";

const KNEE = 0.65;

function mix(from, to, share) {
  const channel = (hex, place) => parseInt(hex.slice(place, place + 2), 16);
  return `rgb(${[1, 3, 5].map((place) => Math.round((1 - share) * channel(from, place) + share * channel(to, place)))})`;
}

export function drawHeat(element, matrix, { block = 1, labels, columnLabels = labels, scale = true, name = "matrix" } = {}) {
  const most = (counted) => Math.max(...matrix.map((row, i) => Math.max(...row.map((entry, j) => Math.abs(entry) * counted(i, j)))));
  const largest = most(() => true) || 1;
  // A diagonal of linear terms can dwarf the rest. The scale then bends: most of its colours go to the rest.
  const bend = Math.min(KNEE, most((i, j) => i !== j) / largest || KNEE);
  const signed = matrix.some((row) => row.some((entry) => entry < 0));
  const side = (colour, c) => [[0, c.sunken], [bend, mix(c.sunken, colour, KNEE)], [1, colour]];
  const colours = (c) => (signed
    ? [...side(c.pruned, c).map(([at, colour]) => [(1 - at) / 2, colour]).reverse(), ...side(c.branched, c).slice(1).map(([at, colour]) => [(1 + at) / 2, colour])]
    : side(c.branched, c));
  const placesOf = (names, line) => names?.map(text) ?? line.map((_, place) => 1 + place * block);
  const [places, columns] = [placesOf(labels, matrix), placesOf(columnLabels, matrix[0])];
  const gap = matrix.length <= 40 ? 1 : 0;
  const ticks = (names) => names && { tickvals: names.map(text), ticktext: names.map((label) => text(shortened(label, 11))) };
  const axis = { showgrid: false, showline: false, constrain: "domain", ticks: "", type: labels ? "category" : "linear", tickformat: "d", dtick: matrix.length <= 16 ? 1 : undefined };
  return draw(element, (c) => ({
    data: [{
      type: "heatmap", z: matrix, x: columns, y: places, zmin: signed ? -largest : 0, zmax: largest, xgap: gap, ygap: gap,
      colorscale: colours(c),
      showscale: scale, colorbar: { thickness: 8, outlinewidth: 0 },
      hovertemplate: "row %{y}, column %{x}: %{z:,.10~g}<extra></extra>",
    }],
    layout: { xaxis: { ...axis, ...ticks(columnLabels), side: "top", tickangle: columnLabels?.some((label) => String(label).length > 3) ? -90 : 0 }, yaxis: { ...axis, ...ticks(labels), autorange: "reversed", scaleanchor: "x" }, uirevision: String(places) },
  }), { name });
}
