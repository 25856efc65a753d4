// The tree's legend, which names what the tree now shows, in its present colouring.

import * as format from "../figures/format.js";
import { BOUND_SCALE, rankedBounds } from "../figures/tree-figure.js";
import { byId } from "../page.js";

function byDecision(node) {
  if (!node.folded) return node.decision;
  return node.open ? "unfinished" : "closed";
}

function byBound(node) {
  if (!node.number) return node.decision;
  return node.bound == null ? "unbounded" : ["scale", node.folded && "folded"];
}

export function showLegend(nodes, colourBy, sense) {
  const present = new Set(nodes.flatMap(colourBy === "bound" ? byBound : byDecision));
  for (const entry of byId("tree-legend").children) entry.hidden = !present.has(entry.dataset.mark);
  if (!present.has("scale")) return;
  const [weakest, bar, strongest, middle] = byId("tree-legend").querySelector("[data-mark=scale]").children;
  const bounds = rankedBounds(nodes).map(format.rounded);
  const ends = [bounds[0], bounds.at(-1)];
  middle.textContent = bounds.length > 2 ? `(by rank; the middle is ${bounds[bounds.length >> 1]})` : "";
  [weakest.textContent, strongest.textContent] = sense === "min" ? ends : ends.reverse();
  bar.style.background = `linear-gradient(to right, ${BOUND_SCALE.map(([, colour]) => colour)})`;
}
