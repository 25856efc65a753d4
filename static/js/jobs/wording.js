// A job's state in words. `job` is the API's summary.

import * as format from "../figures/format.js";
import { byId, setText } from "../page.js";

export const isActive = (job) => job.state === "queued" || job.state === "running";
export const cutoffLabel = (job) => (job.target == null ? "best value" : "target");
export const sentence = (text) => text && `${text[0].toUpperCase()}${text.slice(1).replace(/\.?$/, ".")}`;

export function stateOf(job) {
  if (job.state !== "finished" || job.kind === "estimate") return job.state;
  if (job.kind === "verify") return job.valid ? "valid" : "refused";
  return job.status;
}

export function showState(job) {
  byId("state").className = `badge ${stateOf(job)}`;
  setText("state", stateOf(job).replace("_", " "));
}

export function boundClaim(job) {
  const bound = format.value(job.bound_exact ?? job.bound);
  if (job.bound === job.best_value && job.bound_exact === job.best_value_exact) {
    return `the optimum is ${bound}: a solution has this value, and none is ${job.sense === "min" ? "lower" : "higher"}.`;
  }
  return `no solution has a value ${job.sense === "min" ? "below" : "above"} ${bound}.`;
}

export function verdict(job) {
  const target = format.value(job.options.target);
  if (job.status === "optimal") return sentence(boundClaim(job));
  if (job.status === "target_proved") return `The target ${target} is proved: ${boundClaim(job).replace(/:.*/, ".")}`;
  if (job.status === "target_refuted") return `The target ${target} is refuted: a solution has the value ${format.value(job.best_value_exact)}.`;
  const why = sentence(job.message) || { queued: "Waiting for a worker.", paused: "Paused.", cancelled: "Cancelled." }[job.state];
  if (!job.nodes) return why ?? "Bounding the root…";
  return `${why ?? ""} Proved so far: ${boundClaim(job)}`.trim();
}
