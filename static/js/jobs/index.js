// The list of all jobs: filters that act as one types, and changes to many jobs at once.

import * as format from "../figures/format.js";
import { refresh } from "../fresh.js";
import { get, post } from "../http.js";
import { byId, notify, setText } from "../page.js";

const TYPING_MILLISECONDS = 200;
const JOBS_A_REQUEST = 20;
const MOST_COMPARED = 200;
const MOST_NAMED = 10;
const DONE = { pause: "Paused", resume: "Resumed", cancel: "Cancelled", delete: "Deleted" };
const QUESTIONS = {
  cancel: (jobs) => `Cancel ${jobs}? Trees, bounds and certificates stay, but a cancelled job cannot be resumed.`,
  delete: (jobs) => `Delete ${jobs}, with trees and certificates? This cannot be undone.`,
};

// A selected job is in sight, unless "Select all" took it from another page of the list.
let [picked, onOtherPages] = [new Set(), new Set()];
const boxes = () => [...document.querySelectorAll("#jobs tbody .pick input")];
const idsInSight = () => new Set(boxes().map((box) => Number(box.value)));
const matchingIds = async () => new Set((await get(`/jobs/ids/${location.search}`)).ids);
const complain = (error) => notify("said", error.message);

function showPicked() {
  const [inSight, matching] = [idsInSight(), Number(document.querySelector("[data-count]")?.dataset.count ?? 0)];
  picked = new Set([...picked].filter((id) => inSight.has(id) || onOtherPages.has(id)));
  onOtherPages = new Set([...picked].filter((id) => !inSight.has(id)));
  for (const box of boxes()) box.checked = picked.has(Number(box.value));
  if (byId("pick-page")) byId("pick-page").checked = boxes().every((box) => box.checked);
  byId("bulk").hidden = !picked.size;
  setText("picked", `${format.plural(picked.size, "job")} selected`);
  notify("pick-all", picked.size < matching ? `Select all ${format.value(matching)}` : null);
  byId("compare").disabled = picked.size > MOST_COMPARED;
}

function pick(ids, chosen = true) {
  for (const id of ids) picked[chosen ? "add" : "delete"](Number(id));
  showPicked();
}

async function pickAll() {
  onOtherPages = await matchingIds();
  pick(onOtherPages);
}

// The ids to act on. A job on another page counts only while it still matches the search.
async function selection() {
  if (onOtherPages.size) {
    const matching = await matchingIds();
    pick([...onOtherPages].filter((id) => !matching.has(id)), false);
  }
  return [...picked];
}

function question(action, ids) {
  const named = [...idsInSight()].filter((id) => ids.includes(id)).slice(0, MOST_NAMED).map((id) => `#${id} ${byId(`job-${id}`).textContent}`);
  const others = ids.length > named.length ? [`and ${format.value(ids.length - named.length)} more of this list`] : [];
  return [QUESTIONS[action](format.plural(ids.length, "job")), "", ...named, ...others].join("\n");
}

function filter() {
  const given = [...new FormData(byId("filters"))].filter(([, value]) => value && value !== "-launched");
  history.replaceState(null, "", given.length ? `?${new URLSearchParams(given)}` : location.pathname);
  pick([...picked], false);
  notify("said", null);
  refresh().catch(complain);
}

async function change(action) {
  const ids = await selection();
  if (!ids.length || (QUESTIONS[action] && !confirm(question(action, ids)))) return;
  const [done, refused] = [[], []];
  let failure = "";
  byId("bulk").inert = true;
  try {
    for (let at = 0; at < ids.length; at += JOBS_A_REQUEST) {
      setText("picked", `${format.value(at)} of ${format.value(ids.length)} done`);
      const answer = await post("/api/jobs/bulk", { action, ids: ids.slice(at, at + JOBS_A_REQUEST) });
      done.push(...answer.done);
      refused.push(...answer.refused);
    }
  } catch (error) {
    failure = ` ${error.message}`;
  }
  byId("bulk").inert = false;
  const causes = [...new Set(refused.map(({ detail }) => detail))].slice(0, 3).join(" ");
  notify("said", `${DONE[action]} ${format.plural(done.length, "job")}.${causes && ` ${format.value(refused.length)} left unchanged: ${causes}`}${failure}`);
  pick(done, false);
  await refresh().catch(() => {}); // what was done must stay on the page
  byId("said").scrollIntoView({ block: "nearest" });
}

let typing;
byId("filters").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(filter, TYPING_MILLISECONDS);
});
document.addEventListener("refreshed", showPicked);
document.addEventListener("change", ({ target }) => {
  if (target.matches(".pick input")) pick(target.id === "pick-page" ? idsInSight() : [target.value], target.checked);
});
byId("pick-all").addEventListener("click", () => pickAll().catch(complain));
byId("pick-none").addEventListener("click", () => pick([...picked], false));
byId("compare").addEventListener("click", () => location.assign(`/compare/?jobs=${[...picked].sort((a, b) => a - b)}`));
for (const button of document.querySelectorAll("[data-bulk]")) button.addEventListener("click", () => change(button.dataset.bulk).catch(complain));
showPicked();
