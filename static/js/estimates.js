// The page of one estimate or a sweep, live.

import { drawDepthLines } from "./figures/depths.js";
import { el } from "./figures/dom.js";
import * as format from "./figures/format.js";
import { drawGrowth } from "./figures/growth.js";
import { showControls, wireControls } from "./jobs/controls.js";
import { watch } from "./jobs/socket.js";
import { byId, embedded, throttled } from "./page.js";

const { jobs, over } = embedded("page");
const count = (nodes) => (nodes < 1e9 ? format.value(nodes) : nodes.toExponential(1));

function line({ options, complete, estimated_nodes_per_depth: counts = [] }) {
  const rates = (complete ? counts : counts.slice(0, -1)).map((nodes, depth) => (counts[depth + 1] ?? 0) / nodes);
  return { name: format.value(options.target), counts, rates };
}

function cells(job) {
  const cell = (words, colspan) => el("td", { class: "number", colspan }, words);
  if (job.status === "target_refuted") return [cell(`cannot be proved: a solution has the value ${format.value(job.best_value_exact)}`, 3)];
  if (job.estimated_nodes == null) return [cell(job.message || "–", 3)];
  const kind = job.exact ? "exactly" : job.complete ? "about" : "so far";
  const spread = job.repeat_nodes.length > 1 && !job.exact ? [Math.min, Math.max].map((end) => count(end(...job.repeat_nodes))).join(" to ") : "–";
  return [cell(`${kind} ${count(job.estimated_nodes)}`), cell(spread), cell(`${format.duration(job.estimated_seconds)} on ${format.plural(job.workers, "worker")}`)];
}

const rows = jobs.map((job) => el("tr", {},
  el("th", {}, el("a", { href: `/estimates/${job.id}/` }, format.value(job.options.target))),
  el("td", { class: "number" }, el("a", { class: "button small", href: job.launch }, "Run this job"))));

function showRow(job, place) {
  for (const old of [...rows[place].children].slice(1, -1)) old.remove();
  rows[place].firstChild.after(
    el("td", {}, el("span", { class: `badge ${job.state}`, title: job.message }, job.state)),
    ...cells(job), el("td", { class: "number" }, format.value(job.nodes)));
}

const drawFigures = throttled(700, () => {
  const lines = jobs.map(line);
  const estimate = line(jobs.find((job) => job.target === (over?.target ?? over?.best_value)) ?? jobs.at(-1));
  const real = over && { name: `job ${over.id}: ${count(over.nodes)} nodes${over.open ? " so far" : ""}`, rates: over.rates, counts: over.nodes_per_depth, real: true };
  drawGrowth(byId("sweep"), lines, { name: "figure-1a" });
  drawGrowth(byId("overlay"), real ? [real, { ...estimate, name: `estimate for ${estimate.name}` }] : [], {
    name: "figure-1b", empty: "Run one of these jobs, and its real tree appears here beside the estimate.",
  });
  drawDepthLines(byId("depths"), real ? [...lines, { ...real, dash: "dot" }] : lines, { log: true });
});

byId("rows").append(...rows);
if (jobs.length === 1) wireControls(jobs[0]);
jobs.forEach((job, place) => {
  showRow(job, place);
  watch(job.id, {
    onProgress(message) {
      showRow((jobs[place] = message.job), place);
      if (jobs.length === 1) showControls(message.job);
      drawFigures();
    },
  });
});
