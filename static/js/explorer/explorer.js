// The explorer's page: the tree, the selected node's panels, the overview, the search and the replay.

import { drawIcicle } from "../figures/icicle.js";
import { watchOwn } from "../jobs/socket.js";
import { isActive, showState } from "../jobs/wording.js";
import { byId, embedded, setText } from "../page.js";
import { showLegend } from "./legend.js";
import { NodePicture } from "./node.js";
import { showFacts, showNode } from "./panels.js";
import { wireQubo } from "./qubo.js";
import { Replay } from "./replay.js";
import { wireSearch } from "./search.js";
import { SymmetryHint } from "./symmetry.js";
import { Tour } from "./tour.js";
import { TreeView } from "./view.js";

const page = embedded("page");
const { job, selected } = page;
const symmetry = new SymmetryHint(page);
const picture = new NodePicture(page.drawing, symmetry);
let [node, shownStop, overview, marks] = [null, undefined, null, []];

// The overview is the dearest figure, so it waits until the tree and the panels are on screen.
let overviewTimer = null;

function drawOverview() {
  overviewTimer ??= setTimeout(() => {
    overviewTimer = null;
    const lineage = node ? [...node.steps, node].map(({ number }) => number) : [];
    if (overview) drawIcicle(byId("icicle"), overview, { selected: lineage, onSelect: visit });
  }, 600);
}

const view = new TreeView(byId("tree"), job, {
  wheel: true,
  onNode(details) {
    const stop = tour?.stopAt(details);
    // Drawing the same node again would throw away the scroll of its lists.
    if (stop !== shownStop || JSON.stringify({ ...details, subtree: 0 }) !== JSON.stringify({ ...node, subtree: 0 })) {
      showNode(page, details);
      showPicture(details, stop);
    } else if (details?.subtree !== node?.subtree) showFacts(page, details);
    [node, shownStop] = [details, stop];
    const address = view.following || !node ? `${job.url}nodes/` : node.url;
    if (location.pathname !== address) history.replaceState(null, "", address);
    showTools();
    drawOverview();
  },
  onTree(answer) {
    [overview, marks] = [answer.overview, answer.nodes];
    showLegend(marks, byId("colour").value, job.sense);
    replay.show(answer);
    showTools();
    drawOverview();
  },
});
const replay = new Replay(view, job);
const tour = page.tour.length ? new Tour(page.tour, visitStop) : null;

// A stop is shown in the whole tree, wherever the replay was.
function visitStop({ number }) {
  const replaying = view.step != null;
  replay.end();
  view.select(number === 1 ? "" : number, { approach: false });
  if (replaying) view.load();
}

function showPicture(details, stop) {
  if (stop?.shows === "solution") return picture.showSolution(details, job);
  picture.show(details, stop?.shows ?? (shownStop && "orbits"));
  // An example of what pointing does: a cell well inside the torus, if the orbit has one.
  if (stop?.shows === "orbits" && details.orbit.length > 1) symmetry.point(details.orbit[Math.ceil(0.34 * (details.orbit.length - 1))]);
}

function showTools() {
  byId("follow").checked = view.following;
  byId("fold").disabled = view.mark?.decision !== "branched";
  byId("refold").disabled = !view.hasFolds;
  setText("fold", view.mark?.folded ? "Unfold" : "Fold");
}

function visit(name) {
  view.select(name);
  byId("tree").scrollIntoView({ block: "nearest", behavior: "smooth" });
}

const on = (id, event, listener) => byId(id).addEventListener(event, ({ target }) => listener(target));
on("colour", "change", ({ value }) => {
  view.tree.update({ colourBy: value });
  showLegend(marks, value, job.sense);
});
on("measure", "change", ({ value }) => view.set({ overview: value }));
on("fold", "click", () => view.toggle());
on("refold", "click", () => view.resetFolds());
on("follow", "change", ({ checked }) => (checked ? view.follow() : view.select(view.selected)));
document.addEventListener("click", (event) => {
  const link = event.target.closest?.("a[data-node]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  visit(JSON.parse(link.dataset.node));
});
wireSearch(page, view);
wireQubo(job, () => node);

showState(job);
view.tree.update({ colourBy: byId("colour").value });
view.start({ overview: byId("measure").value }, selected ?? (isActive(job) ? null : ""));
if (!selected) tour?.begin();
watchOwn(job, {
  onProgress(message) {
    showState(message.job);
    view.grewTo(message.job.nodes, isActive(message.job));
  },
});
