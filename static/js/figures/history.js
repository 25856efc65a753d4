// A search over time. `history` is as the API gives it: [[seconds, nodes, bound, best or null], ...].
//
//   drawHistory(element, {
//     runs: [{ name?, history, claimed? }],   the bound and the best value, for one job or several
//     levels: [{ value, label }],   horizontal lines: a target, published bounds
//   })
//   drawGap(element, { history, target, published })   on a logarithmic scale; to the target, if there is one
//   drawOpenNodes(element, [[seconds, open nodes], ...])      These three return a Promise.
//   gaps(history, target) -> each point's gap, or null if it has none
//   fitting(levels, history) -> those levels that would not flatten the curves

import * as format from "./format.js";
import { draw, text, valueAxis } from "./plot.js";

const [BOUND, BEST] = [2, 3];
const DASHES = ["dash", "dot", "dashdot", "longdash", "solid"];

const gapBetween = (one, other) => Math.abs(one - other) / (Math.max(Math.abs(one), Math.abs(other)) || 1);
const modeFor = (points) => (points.length > 25 ? "lines" : "lines+markers");

function clock(points) {
  const longest = Math.max(...points.map((point) => point[0]));
  const [unit, scale] = longest > 7200 ? ["hours", 3600] : longest > 300 ? ["minutes", 60] : ["seconds", 1];
  return { end: longest / scale, times: (some) => some.map((point) => point[0] / scale), axis: { title: { text: unit }, rangemode: "tozero", showgrid: false } };
}

// Published bounds lie too close together to be labelled in place, so they go in the legend.
function levelLines(levels, end, c) {
  return levels.map(({ value, label }, index) => ({
    name: text(label), mode: "lines", x: [0, end], y: [value, value], hoverinfo: "y+name",
    line: { width: 1.2, color: index ? c.open : c.ink, dash: DASHES[index % DASHES.length] },
  }));
}

export function fitting(levels, history) {
  const values = history.flatMap((point) => [point[BOUND], point[BEST] ?? point[BOUND]]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return levels.filter(({ value }) => value >= low - (high - low) / 10 && value <= high + (high - low) / 10);
}

export function drawHistory(element, { runs, levels = [] }) {
  return draw(element, (c) => {
    const points = runs.flatMap((run) => run.history);
    if (!points.length) return { empty: "The bound appears once the first node is visited." };
    const { end, times, axis } = clock(points);
    const data = runs.flatMap((run, index) => [[BOUND, run.claimed ? "claimed bound (unchecked)" : "proved bound"], [BEST, "best value"]]
      .filter(([key]) => run.history.some((point) => point[key] != null))
      .map(([key, words]) => ({
        name: run.name ? `${text(run.name)}: ${words}` : words, mode: modeFor(run.history),
        x: times(run.history), y: run.history.map((point) => point[key]), marker: { size: 5 },
        line: { shape: "hv", width: 2, dash: key === BEST ? "dot" : "solid", color: c.series[runs.length > 1 ? index % c.series.length : +(key === BEST)] },
      })));
    return { data: [...data, ...levelLines(levels, end, c)], layout: { showlegend: true, xaxis: axis, yaxis: valueAxis("") } };
  }, { name: "bound-over-time" });
}

// A bound that has reached or passed its target has the gap 0.
export function gaps(history, target) {
  if (target == null) return history.map((point) => (point[BEST] == null ? null : gapBetween(point[BOUND], point[BEST])));
  const side = Math.sign(target - history[0]?.[BOUND]);
  return history.map((point) => (Math.sign(target - point[BOUND]) === side ? gapBetween(point[BOUND], target) : 0));
}

export function drawGap(element, { history, target, published = [] }) {
  return draw(element, (c) => {
    const { end, times, axis } = clock(history);
    const all = gaps(history, target);
    const known = all.filter(Boolean);
    if (!known.length) return { empty: "There is no gap to show." };
    const best = history.at(-1)[BEST];
    const strongest = target == null && best != null ? published.slice(-1) : [];
    const levels = strongest.map(({ value, label }) => ({ value: gapBetween(value, best), label: `best published: ${label}` }));
    const [low, high] = [Math.min(...known) / 2, 1.5 * Math.max(...known, ...levels.map(({ value }) => value))];
    const closed = all.indexOf(0); // 0 has no place on this scale, so the curve drops to the axis
    const shown = history.slice(0, closed < 0 ? undefined : closed + 1);
    const curve = {
      name: target == null ? "gap" : "gap to the target", mode: modeFor(shown), marker: { size: 5 }, line: { shape: "hv", width: 2 },
      x: times(shown), y: shown.map((_, place) => (all[place] === 0 ? low : all[place])),
      hoverinfo: "x+text", hovertext: shown.map((_, place) => (all[place] === 0 ? "closed" : format.gap(all[place]))),
    };
    const tickvals = logTicks(low, high);
    const yaxis = { type: "log", range: [low, high].map(Math.log10), tickvals, ticktext: tickvals.map((share) => `${format.value(Number((100 * share).toPrecision(2)))}%`), hoverformat: ".2~%" };
    return { data: [curve, ...levelLines(levels, end, c)], layout: { showlegend: true, xaxis: axis, yaxis } };
  }, { name: "gap-over-time" });
}

function logTicks(low, high) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const powers = Array.from({ length: last - first + 1 }, (_, place) => 10 ** (first + place));
  return powers.flatMap((power) => (high / low > 300 ? [power] : [power, 2 * power, 5 * power])).filter((tick) => tick >= low && tick <= high);
}

export function drawOpenNodes(element, points) {
  return draw(element, (c) => {
    const { times, axis } = clock(points);
    const counts = points.map((point) => point[1]);
    const curve = { name: "open nodes", mode: "lines", x: times(points), y: counts, line: { width: 2 }, fill: "tozeroy", fillcolor: `${c.branched}22` };
    return { data: [curve], layout: { xaxis: axis, yaxis: { rangemode: "tozero", tickformat: ",d", dtick: Math.max(...counts) <= 5 ? 1 : undefined } } };
  }, { name: "open-nodes" });
}
