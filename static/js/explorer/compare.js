// Two jobs side by side.

import { drawDepthLines } from "../figures/depths.js";
import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { drawHistory } from "../figures/history.js";
import { stateOf } from "../jobs/wording.js";
import { byId, embedded } from "../page.js";

const runs = embedded("page").map((run, side) => ({ ...run, name: "AB"[side] }));
const count = (decision) => ({ levels }) => format.value(levels.reduce((sum, level) => sum + level[decision], 0));
const TOTALS = {
  Outcome: ({ job }) => el("span", { class: `badge ${stateOf(job)}` }, stateOf(job).replace("_", " ")),
  "Proved bound": ({ job }) => format.value(job.nodes ? job.bound_exact : null),
  "Best value": ({ job }) => format.value(job.best_value_exact),
  Gap: ({ job }) => format.percent(job.nodes ? job.gap : null),
  "Nodes visited": ({ job }) => format.value(job.nodes),
  Branched: count("branched"),
  Pruned: count("pruned"),
  "Closed by isomorphism": count("isomorphic"),
  "Still open": count("open"),
  "Greatest depth": ({ job }) => format.value(job.nodes ? job.nodes_per_depth.length - 1 : null),
  Time: ({ job }) => format.duration(job.seconds),
  "Time of all workers": ({ job }) => format.duration(job.work_seconds),
  "Work for each node": ({ job }) => format.duration(job.nodes ? job.work_seconds / job.nodes : null),
};

byId("totals").append(...Object.entries(TOTALS).map(([label, words]) =>
  el("tr", {}, el("th", { scope: "row" }, label), runs.map((run) => el("td", { class: "number" }, words(run))))));

const sizes = runs.map(({ job }) => job.nodes);
const series = runs.map(({ name, job }, side) => ({ name: `${name}: ${job.name.slice(0, 30)}, ${job.method}`, counts: job.nodes_per_depth, dash: side ? "dash" : "solid" }));
drawDepthLines(byId("depths"), series, { log: Math.max(...sizes) > 30 * Math.min(...sizes) });
drawHistory(byId("history"), { runs });
