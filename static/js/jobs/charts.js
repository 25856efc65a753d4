// The charts of a whole search. One with nothing to say is left out.

import { drawDepths, drawFigure2, drawFigure3 } from "../figures/depths.js";
import * as format from "../figures/format.js";
import { drawGap, drawHistory, drawOpenNodes, fitting, gaps } from "../figures/history.js";
import { byId, notify } from "../page.js";

const LEAST_NODES = 4; // a smaller tree says all that there is to say

export function showPanel(name, shown) {
  document.querySelector(`[data-panel=${name}]`).hidden = !shown;
  return Boolean(shown);
}

// Unless they are `wanted`, the charts only take their places.
export function drawCharts({ job, levels, history }, openCounts, published, wanted) {
  const varies = (values) => new Set(values).size > 1;
  const charts = [ // each one's panel, whether it has something to say, and how it is drawn
    ["gap", varies(gaps(history, job.target).filter(Boolean)), () => drawGap(byId("gap-history"), { history, target: job.target, published })],
    ["open", openCounts.length > 2, () => drawOpenNodes(byId("open-nodes"), openCounts)],
    ["history", varies(history.map((point) => String(point.slice(2)))), () => drawBounds(job, history, published)],
    ["depths", true, () => drawDepths(byId("depths"), levels)],
    ["figure2", levels.some((level) => level.pairs), () => drawFigure2(byId("figure2"), levels)],
    ["figure3", levels.filter((level) => level.branched_bracket || level.pruned_bracket).length > 1, () => drawFigure3(byId("figure3"), levels, job)],
  ];
  // All panels take their places before any is drawn.
  for (const [, , drawChart] of charts.filter(([name, telling]) => showPanel(name, telling && job.nodes >= LEAST_NODES))) if (wanted) drawChart();
}

function drawBounds(job, history, published) {
  const near = fitting(published, history);
  const target = job.target == null ? [] : [{ value: job.target, label: "target" }];
  const far = published.filter((bound) => !near.includes(bound)).map(({ value, label }) => `${format.value(value)} (${label})`);
  drawHistory(byId("history"), { runs: [{ history, claimed: Boolean(job.claimed) }], levels: [...target, ...near] });
  notify("history-note", far.length ? `Published bounds beyond this scale: ${far.join(", ")}.` : null);
}
