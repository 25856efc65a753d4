// How a node is named and drawn, on the job page and in the explorer. `node` is the API's details.

import * as format from "../figures/format.js";
import { drawTorus } from "../figures/torus.js";

export const nodeTitle = (node) => (node.number ? `Node ${format.value(node.number)}` : node.path ? "Open node" : "The root");

export function symmetryWords({ group_order: order, orbits }) {
  return order === "1" ? "no symmetry is left" : `group of order ${format.value(order)} · ${format.plural(orbits.length, "orbit")}`;
}

// `shading` is "orbits", "fractional" or "both". Without symmetry there are no orbits to colour.
export function drawNodeTorus(element, job, node, shading) {
  const orbits = node.orbits.map(({ members }) => members);
  const coloured = shading !== "fractional" && orbits.some((orbit) => orbit.length > 1);
  const fractional = shading === "orbits" ? null : node.fractional;
  element.parentElement.querySelector("[data-legend=orbits]").hidden = !coloured;
  element.parentElement.querySelector("[data-legend=fractional]").hidden = !fractional;
  return drawTorus(element, {
    size: job.variables, grid: job.grid, ones: node.ones, zeros: [...node.zeros, ...node.forced], chosen: node.orbit,
    orbits: coloured ? orbits : [], fractional, name: nodeTitle(node),
    labels: fractional ? undefined : job.grid ? "orbits" : "variables",
  });
}
