// The list of the latest decisions, newest first. Rows are kept between updates, and so keep the focus.

import { el } from "../../figures/dom.js";
import * as format from "../../figures/format.js";

const MOST_ROWS = 40;

export class Feed {
  #rows = new Map(); // by path
  #list;
  #job;

  // onPoint(path or null) and onSelect(path) hear of the pointer and the keyboard.
  constructor(list, job, { onPoint, onSelect }) {
    [this.#list, this.#job] = [list, job];
    const pathAt = ({ target }) => target.closest("li")?.dataset.path ?? null;
    list.addEventListener("pointermove", (event) => event.pointerType === "mouse" && onPoint(pathAt(event)));
    list.addEventListener("pointerleave", () => onPoint(null));
    list.addEventListener("click", (event) => !event.target.closest("a") && pathAt(event) != null && onSelect(pathAt(event)));
  }

  show(decided) {
    const rows = new Map(decided.slice(-MOST_ROWS).reverse().map((node) => [node.path, this.#row(node)]));
    for (const [path, row] of this.#rows) if (!rows.has(path)) row.remove();
    [...rows.values()].forEach((row, place) => row === this.#list.children[place] || this.#list.insertBefore(row, this.#list.children[place]));
    this.#rows = rows;
  }

  mark(path, reveal) {
    const row = this.#rows.get(path);
    if (row) row.ariaCurrent = null; // a marked row sticks to the list's edge, so its place is read while it is not
    if (reveal && row && !this.#list.matches(":hover")) this.#list.scrollTop = row.offsetTop - row.offsetHeight;
    for (const [other, each] of this.#rows) each.ariaCurrent = other === path ? "true" : null;
  }

  #row({ path, number, depth, decision, reason }) {
    const row = this.#rows.get(path) ?? el("li", { "data-path": path });
    if (row.dataset.shown !== `${number} ${decision}`) {
      row.dataset.shown = `${number} ${decision}`;
      row.replaceChildren(
        el("span", { class: `badge ${decision}` }, decision),
        el("button", { type: "button", title: reason }, el("b", {}, `depth ${depth}`), " ", reason.replace(/^\w+:? /, "")),
        number ? el("a", { href: `${this.#job.url}nodes/${number}/` }, `Node ${format.value(number)}`) : el("span", { class: "muted", title: "It gets its number when it is stored." }, "new"));
    }
    return row;
  }
}
