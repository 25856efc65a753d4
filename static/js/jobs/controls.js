// The buttons of a job's page. They call the API; the socket then brings the new state.

import { post, remove } from "../http.js";
import { byId, notify } from "../page.js";
import { isActive } from "./wording.js";

const QUESTIONS = {
  cancel: "Cancel this job? It keeps its tree, bound and certificate, but cannot be resumed.",
  delete: "Delete this job, with its tree and certificate? This cannot be undone.",
};

// `more` has the actions that the page does in its own way.
export function wireControls(job, more = {}) {
  const url = `/api/jobs/${job.id}`;
  const actions = { delete: () => remove(url).then(() => location.replace("/jobs/")), ...more };
  for (const button of document.querySelectorAll("[data-action]")) {
    const { action } = button.dataset;
    button.addEventListener("click", () => {
      if (!QUESTIONS[action] || confirm(QUESTIONS[action])) attempt(button, actions[action] ?? (() => post(`${url}/${action}`)));
    });
  }
  byId("limits")?.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(event.submitter, () => post(`${url}/resume`, Object.fromEntries(new FormData(event.target))));
  });
}

export function showControls(job) {
  const atLimit = job.state === "finished" && job.resumable;
  const shown = { pause: isActive(job), resume: job.resumable && !atLimit, cancel: isActive(job) || job.state === "paused" };
  for (const [action, show] of Object.entries(shown)) document.querySelector(`[data-action=${action}]`)?.toggleAttribute("hidden", !show);

  const limits = byId("limits");
  if (limits?.hidden && atLimit) {
    for (const input of limits.querySelectorAll("input")) {
      const old = job.options[input.name];
      input.value = old == null ? "" : old * (input.name === job.stop_reason ? 2 : 1);
    }
  }
  limits?.toggleAttribute("hidden", !atLimit);
}

async function attempt(button, action) {
  notify("error", null);
  button.disabled = true;
  try {
    await action();
  } catch (error) {
    notify("error", error.message);
    byId("error").scrollIntoView({ block: "nearest" });
  }
  button.disabled = false;
}
