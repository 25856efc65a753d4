// The page of a job that checks a certificate.

import * as format from "../figures/format.js";
import { byId, embedded, setText } from "../page.js";
import { showControls, wireControls } from "./controls.js";
import { watchOwn } from "./socket.js";
import { sentence, showState } from "./wording.js";

const UNDECIDED = {
  queued: "Waiting for a worker.",
  running: "Checking the certificate…",
  paused: "Paused. The check starts afresh when it is resumed.",
  cancelled: "Cancelled before a verdict.",
};

function verdict(job) {
  if (job.state !== "finished") return UNDECIDED[job.state] ?? `The check could not be made. ${sentence(job.message)}`;
  const proved = [job.standing.statement, job.standing.list_statement].filter(Boolean).join(", and that ");
  return job.valid ? `The certificate is valid. It proves that ${proved}.` : `The certificate is refused. ${sentence(job.reason)}`;
}

function show({ job }) {
  showState(job);
  showControls(job);
  setText("verdict", verdict(job));
  setText("bound", format.value(job.valid ? job.bound_exact ?? job.bound : null));
  setText("best", format.value(job.valid ? job.best_value_exact ?? job.best_value : null));
  setText("nodes", format.value(job.nodes));
  setText("time", format.duration(job.seconds));
  byId("progress").value = job.valid ? 1 : job.progress;
}

const page = embedded("page");
wireControls(page.job);
show(page);
watchOwn(page.job, { onProgress: show });
