// The search form: it lists the matching nodes, and fades the others in the tree.

import { el } from "../figures/dom.js";
import * as format from "../figures/format.js";
import { get } from "../http.js";
import { byId, setText } from "../page.js";
import { nodeLink } from "./panels.js";

export function wireSearch({ job, drawing }, view) {
  const [form, results] = [byId("search"), byId("results")];
  const none = Object.fromEntries([...new FormData(form).keys()].map((name) => [name, ""]));
  let searches = 0;

  function report(words, { refused = false, table = null } = {}) {
    setText("found", words);
    byId("found").classList.toggle("refused", refused);
    results.hidden = !table;
    results.replaceChildren(...(table ?? []));
  }

  async function search(query, earlier = []) {
    const ticket = ++searches;
    const answer = await get(`${view.url}/search`, { ...query, offset: earlier.length }).catch((error) => error);
    if (ticket !== searches) return false;
    if (answer instanceof Error) {
      report(answer.message, { refused: true });
      return false;
    }
    const nodes = [...earlier, ...answer.nodes];
    const more = el("button", { type: "button", class: "small", onclick: () => search(query, nodes) }, "Show more");
    const scrolled = earlier.length ? results.scrollTop : 0;
    if (!answer.count) report("No node matches.");
    else report(`${format.plural(answer.count, "node")} found. The rest of the tree fades.`, { table: [table(job, nodes), ...(nodes.length < answer.count ? [more] : [])] });
    results.scrollTop = scrolled;
    if (!earlier.length) byId("search").scrollIntoView({ block: "end" }); // which leaves the tree above it in view
    if (answer.count === 1) view.select(nodes[0].path);
    return true;
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const filters = Object.fromEntries(new FormData(form));
    filters.variable = drawing.names?.indexOf(filters.variable.trim()) + 1 || filters.variable;
    if (await search({ ...filters, step: view.step })) view.set(filters);
  });
  byId("more-filters").addEventListener("click", ({ target }) => (target.ariaExpanded = String(!byId("filters").toggleAttribute("hidden"))));
  form.addEventListener("reset", () => {
    searches++;
    report("");
    view.set(none);
  });
}

function table(job, nodes) {
  const number = (words, tag = "td") => el(tag, { class: "number" }, words);
  return el("table", {},
    el("thead", {}, el("tr", {}, el("th", {}, "Node"), el("th", {}, "Decision"), ["Depth", "Bound", "Orbit"].map((words) => number(words, "th")))),
    el("tbody", {}, nodes.map((node) => el("tr", {},
      el("td", {}, nodeLink(job, node, node.number ? format.value(node.number) : "unvisited")),
      el("td", {}, el("span", { class: `badge ${node.decision}` }, node.decision.replace("_", " "))),
      number(String(node.path.length)), number(format.value(node.bound)), number(format.value(node.orbit_size || null))))));
}
