// The page of a search, live.

import { byId, embedded, throttled } from "../page.js";
import { Answer } from "./answer.js";
import { drawCharts, showPanel } from "./charts.js";
import { showControls, wireControls } from "./controls.js";
import { showHeadline, showTime } from "./headline.js";
import { Clock } from "./live/clock.js";
import { Decisions } from "./live/decisions.js";
import { LivePicture } from "./live/picture.js";
import { watchOwn } from "./socket.js";
import { SolutionList } from "./solution-list.js";
import { hasEnded } from "./wording.js";

const TICK_MILLISECONDS = 100;

const page = embedded("page");
const [decisions, clock, answer] = [new Decisions(), new Clock(), new Answer(page)];
const list = page.job.classes == null ? null : new SolutionList(page);
let [latest, openCounts, chartsInView] = [{ job: page.job, levels: [], history: [] }, [], false];

// While the search runs, the charts below the fold are drawn only for a viewer who has scrolled to them.
const drawTotals = throttled(1500, () => latest.levels.length && drawCharts(latest, openCounts, page.published, chartsInView || latest.job.state !== "running"));
new IntersectionObserver((entries) => {
  chartsInView = entries.at(-1).isIntersecting;
  drawTotals();
}).observe(byId("charts"));

const picture = new LivePicture(page, decisions, (tree) => {
  openCounts = tree.open_counts;
  drawTotals();
});

function show(job) {
  clock.set(job.seconds, job.state === "running");
  showHeadline(job, decisions.counted(job));
  showTime(clock);
  showControls(job);
  answer.show(job);
  list?.show(job);
  const single = hasEnded(job) && job.nodes + job.open <= 1;
  byId("live").hidden = hasEnded(job) && !job.nodes;
  byId("live").classList.toggle("single", single);
  for (const name of ["pace", "tree", "feed"]) showPanel(name, !single);
}

wireControls(page.job, { verify: () => answer.verify() });
show(page.job);
setInterval(() => showTime(clock), TICK_MILLISECONDS);
watchOwn(page.job, {
  onProgress(message) {
    latest = message;
    decisions.store(message);
    show(message.job);
    picture.update(message.job);
    drawTotals();
  },
  onLost: () => clock.set(latest.job.seconds, false),
  onBrackets(nodes) {
    decisions.hear(nodes);
    if (latest.job.state === "running") clock.set(Math.max(...nodes.map(({ at }) => at)));
    showHeadline(latest.job, decisions.counted(latest.job));
    picture.update(latest.job);
  },
});
