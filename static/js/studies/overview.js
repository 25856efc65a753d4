// Fills studies/_overview.html, and leaves out the panels that have nothing to say.
//
//   showOverview(overview, { links, over }?) -> Promise. `over` is a search to lay the estimates over.

import { drawDepthLines } from "../figures/depths.js";
import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { drawGrowth } from "../figures/growth.js";
import { drawHistory } from "../figures/history.js";
import { byId, setText } from "../page.js";
import { drawProfile, drawScaling } from "./figures.js";
import { showTable } from "./table.js";

const MEASURES = ["nodes", "time"];

function panel(name, wanted, fill) {
  const sections = document.querySelectorAll(`[data-shows=${name}]`);
  for (const section of sections) section.hidden = !wanted;
  return wanted && sections.length && fill;
}

function showScaling(overview) {
  const select = byId("axis");
  if (select.options.length !== overview.axes.length) select.replaceChildren(...overview.axes.map(({ name, title }) => el("option", { value: name }, title.toLowerCase())));
  const redraw = () => {
    const axis = overview.axes.find(({ name }) => name === select.value) ?? overview.axes[0];
    return Promise.all(MEASURES.map((measure) => drawScaling(byId(`scaling-${measure}`), overview, axis, measure)));
  };
  select.onchange = redraw;
  return redraw();
}

function showProfile(overview) {
  const { relative, cases } = overview.profiles.nodes;
  const within = relative ? "each setting answered within a multiple of the best setting’s cost. Higher is better" : "were answered within a cost";
  setText("profile-caption", `The share of ${format.plural(cases, "case")} that ${within}. A case is an instance with a target and a seed, and counts once all its jobs have ended.`);
  return Promise.all(MEASURES.map((measure) => drawProfile(byId(`profile-${measure}`), overview, measure)));
}

function showSides({ names, totals, settings }) {
  const fill = (id, lines, numeric) => byId(id).replaceChildren(
    el("thead", {}, el("tr", {}, el("td"), names.map((name) => el("th", { class: numeric && "number" }, name)))),
    el("tbody", {}, lines.map(([label, ...cells]) => el("tr", { class: numeric ? label.startsWith("Nodes") && "sum" : new Set(cells).size > 1 && "chosen" },
      el("th", { scope: "row" }, label), cells.map((cell) => el("td", { class: numeric && "number" }, cell))))));
  fill("totals", totals, true);
  fill("settings", settings, false);
}

function showOverlay(estimates, real, over) {
  const estimate = estimates.find(({ target }) => target === (over?.target ?? over?.best_value)) ?? estimates.at(-1);
  return drawGrowth(byId("overlay"), real ? [real, { ...estimate, name: `estimate for ${estimate.name}` }] : [], {
    name: "figure-1b", empty: "Run one of these jobs, and its real tree appears here beside the estimate.",
  });
}

function showDepths(trees) {
  const sizes = trees.map(({ counts }) => Math.max(1, ...counts));
  const log = Math.max(...sizes) > 30 * Math.min(...sizes, 30);
  return drawDepthLines(byId("depths"), trees.map((tree, at) => ({
    dash: at % 2 ? "dash" : "solid", ...tree, name: tree.claimed ? `${tree.name} (unchecked)` : tree.name,
  })), { log });
}

export function showOverview(overview, { links = true, over = null } = {}) {
  showTable(overview, links);
  const { study, rows, axes, sides, profiles } = overview;
  const trees = overview.trees ?? [];
  const [estimates, searches] = ["estimate", "solve"].map((wanted) => trees.filter(({ kind }) => kind === wanted));
  const real = over && {
    name: `job ${over.id}: ${format.plural(over.nodes, "node")}${over.open && !over.status ? " so far" : ""}${over.claimed ? " (unchecked)" : ""}`,
    rates: over.rates, counts: over.nodes_per_depth, real: true, dash: "dot",
  };
  const oneProblem = !axes.some(({ name }) => name === "instance");
  // Every panel is shown or hidden before any is drawn, so that each figure knows its width.
  return Promise.all([
    panel("sweep", estimates.length, () => drawGrowth(byId("sweep"), estimates, { name: "figure-1a" })),
    panel("overlay", estimates.length, () => showOverlay(estimates, real, over)),
    panel("scaling", axes.length && (study || rows.length > 2), () => showScaling(overview)),
    panel("profile", (study && rows.length > 1 && (!overview.estimated || profiles.nodes.relative)) || profiles.nodes.cases > 1 && profiles.nodes.relative, () => showProfile(overview)),
    panel("depths", trees.length && (!study || oneProblem), () => showDepths(real ? [...trees, real] : trees)),
    panel("history", searches.length && oneProblem, () => drawHistory(byId("history"), { runs: searches })),
    panel("sides", sides, () => showSides(sides)),
  ].filter(Boolean).map((fill) => fill()));
}
