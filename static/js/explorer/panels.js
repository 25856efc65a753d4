// The panels that describe the selected node.

import { drawBrackets } from "../figures/brackets.js";
import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { drawOrbitTable } from "../figures/orbit-table.js";
import { cutoffLabel } from "../jobs/wording.js";
import { byId, setText } from "../page.js";
import { drawNodeTorus, nodeTitle } from "./node.js";

const NOT_BOUNDED = {
  open: "This node has not been bounded yet.",
  isomorphic: "Symmetry closed this node, so it needed no bound.",
};

let latest = null;

// A link that the explorer follows without loading the page again.
export function nodeLink(job, { number, path }, words = `Node ${format.value(number)}`) {
  return el("a", { href: `${job.url}nodes/${number ?? (path || "root")}/`, "data-node": JSON.stringify(number ?? path) }, words);
}

export function showNode(job, node) {
  for (const id of ["node-decision", "node-picture", "node-tools", "qubo"]) byId(id).hidden = !node;
  byId("node-twin").hidden = node?.twin == null;
  latest = node;
  if (!node) return showNothing();
  setText("node-title", nodeTitle(node));
  setText("node-decision", node.decision);
  byId("node-decision").className = `badge ${node.decision}`;
  setText("node-reason", node.reason);
  byId("node-link").href = node.url;
  if (node.twin != null) {
    const words = node.twin_number ? `node ${format.value(node.twin_number)}` : "a node that is still open";
    byId("node-twin").replaceChildren("Its twin is ", nodeLink(job, { number: node.twin_number, path: node.twin }, words), ".");
  }
  showFacts(node);
  drawNodeTorus(byId("torus"), job, node, byId("shading").value);
  // The panels below the tree follow a moment later, so that a held arrow key does not draw each of them.
  setTimeout(() => latest === node && showBelow(job, node), 80);
}

export function showFacts(node) {
  byId("node-facts").replaceChildren(...facts(node).flatMap(([term, words]) => [el("dt", {}, term), el("dd", {}, words)]));
}

function showBelow(job, node) {
  showSteps(job, node);
  drawOrbitTable(byId("orbits"), { rows: node.orbits, chosen: node.orbit });
  drawBrackets(byId("brackets"), {
    nodes: [node], cutoff: node.cutoff, cutoffLabel: cutoffLabel(job), estimate: job.upper_is_estimate,
    empty: NOT_BOUNDED[node.decision] ?? "This node was decided without a relaxation.",
  });
}

function showNothing() {
  const words = "The selected node did not exist yet at this moment.";
  setText("node-title", "Not yet in the tree");
  setText("node-reason", `${words} Move on in the replay, or select another.`);
  byId("node-facts").replaceChildren();
  byId("steps").replaceChildren(el("li", { class: "empty" }, words));
  byId("orbits").replaceChildren(el("p", { class: "empty" }, words));
  drawBrackets(byId("brackets"), { nodes: [], empty: words });
}

function facts(node) {
  const forced = node.forced.length ? ` (${node.forced.length} here, by isomorphism)` : "";
  const work = [format.duration(node.seconds), node.iterations && format.plural(node.iterations, "iteration"), node.cuts && format.plural(node.cuts, "active constraint")];
  return [
    node.bound_exact != null && [node.number ? "Proved bound" : "Inherited bound", format.value(node.bound_exact)],
    ["Group order", format.value(node.group_order)],
    ["Fixed", `${node.ones.length} to 1, ${node.zeros.length + node.forced.length} to 0${forced}`],
    ["Depth", node.subtree > 1 ? `${node.depth}, with ${format.plural(node.subtree - 1, "node")} below` : String(node.depth)],
    node.number && ["Work", work.filter(Boolean).join(", ")],
  ].filter(Boolean);
}

function showSteps(job, node) {
  const forcing = ({ forced }) => forced.length > 0 && el("div", { class: "muted" }, `isomorphism: ${format.members(forced)} = 0`);
  const fixing = ({ value, variables }) =>
    (variables.length === 1 ? ["x", el("sub", {}, String(variables[0])), ` = ${value}`] : [`orbit ${format.members(variables)} = 0`]);
  const here = node.path ? "this node" : "the root: no decision yet";
  byId("steps").replaceChildren(
    ...node.steps.map((step) => el("li", {}, nodeLink(job, step), el("div", {}, forcing(step), fixing(step)))),
    el("li", {}, el("strong", {}, nodeTitle(node)), el("div", {}, forcing(node) || el("span", { class: "muted" }, here))),
  );
  byId("steps").scrollTop = byId("steps").scrollHeight;
}
