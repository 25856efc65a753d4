// The verdict and the headline numbers of a search.

import * as format from "../figures/format.js";
import { byId, setText } from "../page.js";
import { boundKind, hasEnded, sentence, showState, verdict } from "./wording.js";

// `counts` has the nodes and the open nodes with the decisions that are not stored yet.
export function showHeadline(job, counts) {
  const { bound_exact: bound } = job.claimed ?? job;
  const open = Math.max(0, counts.open - job.closed_later);
  const unvisited = [open && `${format.value(open)} open`, job.closed_later && `${format.value(job.closed_later)} ${open ? "closed later" : "more closed by a later solution"}`];
  showState(job);
  setText("verdict", verdict(job));
  setText("bound-title", `${sentence(boundKind(job)).slice(0, -1)} ${job.sense === "min" ? "lower" : "upper"} bound`);
  setText("bound", job.nodes ? format.value(bound) : "–");
  setText("bound-note", [job.claimed && job.status, job.target != null && targetWords(job)].filter(Boolean).join(" · "));
  setText("best", job.best_value_exact == null && job.nodes ? noSolution(job) : format.value(job.best_value_exact));
  setText("gap", format.gap(job.nodes ? job.standing.stated_gap : null));
  setText("gap-note", [job.claimed && "claimed", job.options.gap && `${format.gap(job.options.gap)} allowed`].filter(Boolean).join(" · "));
  setText("nodes", format.value(counts.nodes));
  setText("nodes-note", unvisited.filter(Boolean).join(", "));
  setText("rate", job.nodes > 1 && job.rate ? `${format.plural(Number(job.rate.toPrecision(2)), "node")} a second` : "");
  showProgress(job);
}

function targetWords({ options, rounded_target: rounded }) {
  return `target ${format.value(options.target)}${rounded == null ? "" : `, rounded to ${format.value(rounded)}`}`;
}

const noSolution = (job) => (job.status === "infeasible" ? "none exists" : hasEnded(job) ? "none found" : "none yet");

// A running clock shows whole seconds, so that it does not flicker.
export function showTime({ seconds, running }) {
  setText("time", format.duration(running ? Math.floor(seconds) : seconds));
}

function showProgress(job) {
  const measure = job.options.order === "depth" ? "tree closed" : job.target == null ? (job.classes == null ? "root’s gap closed" : "way to the end of the list") : "way from the root’s bound";
  byId("advance").hidden = hasEnded(job) && (job.status !== "stopped" || job.nodes < 2); // it starts from the root's bound
  byId("progress").value = job.progress;
  setText("progress-note", `${format.percent(job.progress)} of the ${measure}`);
  byId("forecast").hidden = job.state !== "running";
  setText("remaining", job.remaining_range ? format.durations(job.remaining_range) : "–");
  setText("remaining-note", forecastNote(job));
}

function forecastNote({ remaining_range: range, options, seconds }) {
  if (!range) return options.order === "depth" ? "depth first gives no sign" : "too early to tell";
  const limited = options.node_limit || (options.time_limit && options.time_limit < seconds + range[1]);
  return limited ? "if no limit stops it first" : "a forecast";
}
