// The panels that describe the selected node.

import { drawBrackets } from "../figures/brackets.js";
import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { drawOrbitTable } from "../figures/orbit-table.js";
import { bracketTerms } from "../jobs/wording.js";
import { byId, setText } from "../page.js";
import { allFixed, nodeTitle } from "./node.js";

const NOT_BOUNDED = {
  open: "This node has not been bounded yet.",
  closed_later: "A later solution closed this node, so it needed no bound of its own.",
  infeasible: "This node holds no solution, so it needed no bound.",
  isomorphic: "Symmetry closed this node, so it needed no bound.",
};

let latest = null;

// A link that the explorer follows without loading the page again.
export function nodeLink(job, { number, path }, words = `Node ${format.value(number)}`) {
  return el("a", { href: `${job.url}nodes/${number ?? (path || "root")}/`, "data-node": JSON.stringify(number ?? path) }, words);
}

export function showNode({ job, drawing }, node) {
  for (const id of ["node-decision", "node-link", "qubo"]) byId(id).hidden = !node;
  byId("qubo").hidden ||= Boolean(job.subject_to || job.bits); // the penalty form is for a cardinality alone
  byId("node-twin").hidden = node?.twin == null;
  latest = node;
  if (!node) return showNothing();
  setText("node-title", nodeTitle(node));
  setText("node-decision", format.decision(node.decision));
  byId("node-decision").className = `badge ${node.decision}`;
  setText("node-reason", node.reason);
  byId("node-link").href = node.url;
  if (node.twin != null) {
    const words = node.twin_number ? `node ${format.value(node.twin_number)}` : "a node that is still open";
    byId("node-twin").replaceChildren("Its twin is ", nodeLink(job, { number: node.twin_number, path: node.twin }, words), ".");
  }
  showFacts({ job, drawing }, node);
  showImplied(drawing, node.implied);
  // The panels below the tree follow a moment later, so that a held arrow key does not draw each of them.
  setTimeout(() => latest === node && showBelow({ job, drawing }, node), 80);
}

export function showFacts(page, node) {
  byId("node-facts").replaceChildren(...facts(page, node).flatMap(([term, words]) => [el("dt", {}, term), el("dd", {}, words)]));
}

function showBelow({ job, drawing }, node) {
  showSteps(job, drawing, node);
  drawOrbitTable(byId("orbits"), { rows: node.orbits, chosen: node.orbit, names: drawing.names, ...(node.orbit_count && { empty: "No symmetry is left, so each free variable is an orbit of its own." }) });
  if (node.orbits.length && node.orbits.length < node.orbit_count) byId("orbits").append(el("p", { class: "hint orbit-note" }, `These are ${node.orbits.length} of ${format.plural(node.orbit_count, "orbit")}.`));
  drawBrackets(byId("brackets"), {
    ...node, ...bracketTerms(job),
    empty: NOT_BOUNDED[node.decision] ?? "This node was decided without a relaxation.",
  });
}

function showNothing() {
  const words = "The selected node did not exist yet at this moment.";
  setText("node-title", "Not yet in the tree");
  setText("node-reason", `${words} Move on in the replay, or select another.`);
  byId("node-facts").replaceChildren();
  showImplied({}, []);
  byId("steps").replaceChildren(el("li", { class: "empty" }, words));
  byId("orbits").replaceChildren(el("p", { class: "empty" }, words));
  drawBrackets(byId("brackets"), { empty: words });
}

const valuesOf = ({ spins }) => (spins ? ["−1", "+1"] : ["0", "1"]);

function listedWords({ classes, values }) {
  const shown = [...values.map(format.value), ...(classes > values.length ? ["…"] : [])].join("; ");
  return `${classes === 1 ? "1 class" : `${format.value(classes)} classes`}: ${shown}`;
}

function facts({ job, drawing }, node) {
  const [zero, one] = valuesOf(drawing);
  const { ones, zeros } = allFixed(node);
  const forced = node.forced.length ? ` (${node.forced.length} here, by isomorphism)` : "";
  const work = [format.duration(node.seconds), node.iterations && format.plural(node.iterations, "iteration"), node.cuts && format.plural(node.cuts, "active constraint")];
  return [
    node.bound_exact != null && [job.claimed ? "Claimed bound" : node.number ? "Proved bound" : "Inherited bound", format.value(node.bound_exact)],
    node.listed && ["Listed here", listedWords(node.listed)],
    ["Group order", format.value(node.group_order)],
    ["Fixed", `${ones.length} to ${one}, ${zeros.length} to ${zero}${forced}`],
    ["Depth", node.subtree > 1 ? `${node.depth}, with ${format.plural(node.subtree - 1, "node")} below` : String(node.depth)],
    node.number && ["Work", work.filter(Boolean).join(", ")],
  ].filter(Boolean);
}

function showImplied(drawing, implied) {
  const fixing = (variables, value) => variables.length > 0 && `${format.members(variables, 8, drawing.names)} = ${valuesOf(drawing)[value]}`;
  byId("implied").hidden = !implied.length;
  byId("implied").querySelector("ol").replaceChildren(...implied.map(({ by, ones, zeros }) => el("li", {},
    el("div", {}, [fixing(ones, 1), fixing(zeros, 0)].filter(Boolean).join(", ")), el("div", { class: "muted" }, `by ${by}`))));
}

function showSteps(job, drawing, node) {
  const [values, listed] = [valuesOf(drawing), (variables) => format.members(variables, 8, drawing.names)];
  const forcing = ({ forced }) => forced.length > 0 && el("div", { class: "muted" }, `isomorphism: ${listed(forced)} = ${values[0]}`);
  const named = (variable) => (drawing.names ? [drawing.names[variable - 1]] : [drawing.spins ? "s" : "x", el("sub", {}, String(variable))]);
  const fixing = ({ value, variables }) => [...(variables.length === 1 ? named(variables[0]) : [`orbit ${listed(variables)}`]), ` = ${values[value]}`];
  const here = node.path ? "this node" : "the root: no decision yet";
  byId("steps").replaceChildren(
    ...node.steps.map((step) => el("li", {}, nodeLink(job, step), el("div", {}, forcing(step), fixing(step)))),
    el("li", {}, el("strong", {}, nodeTitle(node)), el("div", {}, forcing(node) || el("span", { class: "muted" }, here))),
  );
  byId("steps").scrollTop = byId("steps").scrollHeight;
}
