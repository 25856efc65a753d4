// The page of a search, live.

import { drawNodeTorus, nodeTitle, symmetryWords } from "../explorer/node.js";
import { TreeView } from "../explorer/view.js";
import { drawDepths, drawFigure2, drawFigure3 } from "../figures/depths.js";
import { el } from "../figures/dom.js";
import { drawHistory } from "../figures/history.js";
import { byId, embedded, setText, throttled } from "../page.js";
import { showControls, wireControls } from "./controls.js";
import { showHeadline } from "./headline.js";
import { Recent } from "./recent.js";
import { watch } from "./socket.js";
import { cutoffLabel, isActive } from "./wording.js";

const page = embedded("page");
const recent = new Recent();
let latest = { job: page.job, levels: [], history: [] };

const view = new TreeView(byId("tree"), page.job, {
  onNode(node) {
    byId("node-title").replaceChildren(el("a", { href: node.url }, nodeTitle(node)), " ", el("span", { class: `badge ${node.decision}` }, node.decision));
    setText("node-symmetry", `Depth ${node.depth} · ${symmetryWords(node)}`);
    drawNodeTorus(byId("torus"), page.job, node, "both");
    byId("follow").hidden = view.following;
  },
});

const drawRecent = throttled(250, () => {
  recent.drawBrackets(latest.job);
  recent.showFeed(latest.job);
});

const drawTotals = throttled(1500, () => {
  const { job, levels, history } = latest;
  const target = job.target == null ? [] : [{ value: job.target, label: "target" }];
  drawDepths(byId("depths"), levels);
  drawHistory(byId("history"), { runs: [{ history }], levels: [...target, ...page.published] });
  drawFigure2(byId("figure2"), levels);
  drawFigure3(byId("figure3"), levels, { cutoff: job.target ?? job.best_value, cutoffLabel: cutoffLabel(job), estimate: job.upper_is_estimate });
});

function show(job) {
  showHeadline(job);
  showControls(job);
}

wireControls(page.job);
show(page.job);
byId("follow").addEventListener("click", () => view.follow());
view.follow();
watch(page.job.id, {
  onProgress(message) {
    latest = message;
    recent.addVisits(message.visits);
    show(message.job);
    drawRecent();
    drawTotals();
    view.grewTo(message.job.nodes, isActive(message.job));
  },
  onBrackets(nodes) {
    recent.addBrackets(nodes);
    drawRecent();
  },
});
