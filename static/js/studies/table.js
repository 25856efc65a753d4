// The table of results. It sorts by any column, and rewrites only the rows that have changed.

import { el } from "../figures/dom.js";
import { byId } from "../page.js";

const SECONDS = { ms: 0.001, s: 1, min: 60, h: 3600, days: 86400, years: 31557600 };
const collator = new Intl.Collator("en", { numeric: true });
const lines = new Map();
let [sort, latest] = [null, null];

// The first number of a cell, or the seconds of a duration such as "1 h 10 min".
function size(text) {
  const parts = [...text.replaceAll(",", "").matchAll(/(-?\d[\d.]*(?:e[+-]?\d+)?)(?: (\w+))?/g)];
  if (!parts.length) return Infinity;
  return parts[0][2] in SECONDS ? parts.reduce((sum, [, count, unit]) => sum + count * SECONDS[unit], 0) : Number(parts[0][1]);
}

function sorted({ columns, rows }) {
  const places = [...rows.keys()];
  const at = columns.findIndex(({ key }) => key === sort?.key);
  if (at < 0) return places;
  const text = (place) => rows[place].cells[at];
  const order = (a, b) => (columns[at].numeric && size(text(a)) - size(text(b))) || collator.compare(text(a), text(b));
  return places.sort((a, b) => (text(a) === "–") - (text(b) === "–") || sort.sign * order(a, b));
}

function heading({ key, title, numeric }) {
  function onclick() {
    sort = { key, sign: sort?.key === key ? -sort.sign : 1 };
    showTable(...latest);
  }
  return el("th", { class: numeric && "number", "data-key": key }, el("button", { type: "button", onclick }, title));
}

function line(row, columns, { links, launches }) {
  const cells = columns.map(({ key, numeric }, at) => {
    let content = row.cells[at];
    if (key === "instance" && links && row.url) content = el("a", { href: row.url, title: `Job ${row.id}: ${row.name}` }, content);
    if (key === "outcome") content = el("span", { class: `badge ${row.outcome}`, "data-tone": row.tone, title: row.message || null }, content);
    return el("td", { class: numeric && "number" }, content, key === "outcome" && row.outcome === "failed" && el("span", { class: "hint" }, ` ${row.message}`));
  });
  const runnable = row.id && row.kind === "estimate" && row.outcome !== "target_refuted";
  const launch = runnable && el("a", { class: "button small", href: `/jobs/new/?again=${row.id}&time_limit=&node_limit=` }, "Run this job");
  return el("tr", { class: row.outcome }, cells, launches && el("td", { class: "number" }, launch));
}

export function showTable(overview, links) {
  latest = [overview, links];
  const { columns, rows } = overview;
  const launches = links && rows.some(({ kind }) => kind === "estimate");
  const keys = columns.map(({ key }) => key).join();
  if (byId("columns").dataset.keys !== keys) {
    byId("columns").replaceChildren(...columns.map(heading), ...(launches ? [el("td")] : []));
    byId("columns").dataset.keys = keys;
  }
  for (const th of byId("columns").querySelectorAll("th")) {
    th.ariaSort = th.dataset.key === sort?.key ? (sort.sign > 0 ? "ascending" : "descending") : null;
  }
  const body = byId("rows");
  sorted(overview).forEach((place, at) => {
    const content = JSON.stringify(rows[place]);
    if (lines.get(place)?.content !== content) {
      lines.get(place)?.element.remove();
      lines.set(place, { content, element: line(rows[place], columns, { links, launches }) });
    }
    const { element } = lines.get(place);
    if (body.children[at] !== element) body.insertBefore(element, body.children[at] ?? null);
  });
}
