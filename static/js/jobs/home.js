// The home page: the list follows the running jobs.

import * as format from "../figures/format.js";
import { byId } from "../page.js";
import "./form.js";

const REFRESH_MILLISECONDS = 2500;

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

showList();
