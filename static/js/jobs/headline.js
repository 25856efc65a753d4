// The verdict, the headline numbers and the best solution of a search.

import * as format from "../figures/format.js";
import { drawTorus } from "../figures/torus.js";
import { byId, setText } from "../page.js";
import { showState, verdict } from "./wording.js";

let drawnSolution = null;

export function showHeadline(job) {
  showState(job);
  setText("verdict", verdict(job));
  setText("bound", job.nodes ? format.value(job.bound_exact) : "–");
  setText("bound-note", job.target == null ? "" : `target ${format.value(job.options.target)}`);
  setText("best", format.value(job.best_value_exact));
  setText("gap", format.percent(job.nodes ? job.gap : null));
  setText("nodes", format.value(job.nodes));
  setText("nodes-note", `${format.value(job.open)} open`);
  setText("rate", job.rate ? format.value(Number(job.rate.toPrecision(2))) : "–");
  setText("time", format.duration(job.seconds));
  byId("progress").value = job.progress;
  setText("progress-note", job.status === "target_refuted" ? "answered" : `${format.percent(job.progress)} of the ${job.options.order === "depth" ? "tree" : "root’s gap"} closed`);
  setText("remaining", job.state !== "running" ? "" : job.remaining_seconds == null ? "too early to estimate" : `estimated ${format.duration(Number(job.remaining_seconds.toPrecision(1)))} to go`);
  if (job.solution && String(job.solution) !== drawnSolution) showSolution(job);
}

function showSolution({ solution, variables, grid }) {
  drawnSolution = String(solution);
  byId("no-solution").hidden = true;
  for (const id of ["solution", "solution-list", "sln"]) byId(id)?.removeAttribute("hidden");
  byId("solution-list").querySelector("p").textContent = solution.join(", ") || "None: every variable is 0.";
  drawTorus(byId("solution"), { size: variables, grid, ones: solution, labels: grid ? undefined : "variables", name: "Best solution" });
}
