// Where the work went: every large subtree as a bar at its depth, as wide as its share.
//
//   drawIcicle(element, overview, { selected, onSelect(number) }?) -> Promise
//       `overview` is as GET /api/jobs/{id}/tree?overview=seconds gives it; `selected` lists node numbers to outline.

import * as format from "./format.js";
import { onPick } from "./picking.js";
import { draw } from "./plot.js";

const handlers = new WeakMap();

export function drawIcicle(element, overview, { selected = [], onSelect } = {}) {
  if (!handlers.has(element)) onPick(element, (place) => barAt(element.data[0], place), (number) => handlers.get(element)?.(number));
  handlers.set(element, onSelect);
  return draw(element, (c) => figure(overview, new Set(selected), element.clientHeight, c), { name: "overview" });
}

function barAt(bars, { x, y }) {
  return bars?.customdata.find((_, bar) => bars.y[bar] === Math.round(y) && x >= bars.base[bar] && x <= bars.base[bar] + bars.x[bar]);
}

function figure({ measure, number, depth, start, weight, decision, zero }, selected, height, c) {
  if (!number.length) return { empty: "No node has been visited yet." };
  const levels = Math.max(...depth) + 1;
  const roomy = height / levels > 7;
  const whole = Math.max(...weight) || 1;
  const amount = (part) => (measure === "seconds" ? format.duration(part) : format.plural(part, "node"));
  const bars = {
    type: "bar", orientation: "h", y: depth, base: start.map((part) => part / whole), x: weight.map((part) => part / whole), width: 1, customdata: number,
    hoverinfo: "text", hovertext: number.map((node, cell) => `<b>Node ${format.value(node)}</b>, ${decision[cell]}<br>its subtree: ${amount(weight[cell])}, ${format.percent(weight[cell] / whole)}`),
    marker: {
      color: number.map((node, cell) => (selected.has(node) ? c.ink : c[decision[cell]])),
      opacity: number.map((node, cell) => (zero[cell] && decision[cell] === "branched" && !selected.has(node) ? 0.5 : 0.85)),
      line: { color: c.card, width: roomy ? 0.7 : 0 },
    },
  };
  const layout = {
    barmode: "overlay", hovermode: "closest", margin: { t: 4 },
    xaxis: { range: [0, 1], tickformat: ".0%", showgrid: false, title: { text: measure === "seconds" ? "share of the time" : "share of the nodes" } },
    yaxis: { title: { text: "depth" }, range: [levels - 0.5, -0.5], showgrid: false, tickformat: "d", dtick: levels <= 12 ? 1 : undefined },
  };
  return { data: [bars], layout };
}
