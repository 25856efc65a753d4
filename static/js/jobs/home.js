// The home page: the form follows the chosen method, and the list follows the running jobs.

import * as format from "../figures/format.js";
import { byId, embedded } from "../page.js";

const REFRESH_MILLISECONDS = 2500;
const presets = embedded("presets");
const form = byId("launch");

function followChoices() {
  const { method, instance, problem } = form.elements;
  for (const [name, words] of Object.entries(presets[method.value])) form.elements[name].options[0].text = `${words} (method’s)`;
  instance.disabled = Boolean(problem?.value);
}

function showList() {
  for (const cell of document.querySelectorAll("[data-seconds]")) cell.textContent = format.duration(Number(cell.dataset.seconds));
  if (document.querySelector("[data-changing]")) setTimeout(() => requestAnimationFrame(refreshList), REFRESH_MILLISECONDS);
}

async function refreshList() {
  const response = await fetch(`/jobs/list/${location.search}`).catch(() => null);
  if (response?.ok && !response.redirected) {
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    const focused = byId("jobs").contains(document.activeElement) && document.activeElement.getAttribute("href");
    byId("jobs").replaceChildren(...fresh.body.childNodes);
    if (focused) byId("jobs").querySelector(`[href="${focused}"]`)?.focus({ preventScroll: true });
  }
  showList();
}

if (form) {
  form.addEventListener("change", followChoices);
  followChoices();
  form.querySelector("[aria-invalid]")?.focus();
}
showList();
