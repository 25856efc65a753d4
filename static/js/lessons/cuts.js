// What the relaxation claims of a 2 x 2 block, and what forbidding that does to the bound.

import * as format from "../figures/format.js";
import { draw, text, valueAxis } from "../figures/plot.js";
import { byId, setText } from "../page.js";
import { drawBoard } from "./board.js";
import { Lesson, numbers, toggled } from "./lesson.js";

const lesson = new Lesson({ defaults: { block: "1" }, show });
const boxes = [...byId("shapes").querySelectorAll("input")];
const signed = (number) => number.toFixed(3).replace(/^-(0\.000)$/, "$1").replace("-", "−");

function show(answer, state) {
  const k = Math.min(Math.floor(answer.mean), 3);
  const product = (s) => (s - k) * (s - k - 1) + 0;
  const claimed = answer.square - (2 * k + 1) * answer.mean + k * (k + 1);
  const block = [...new Set(numbers(state.block))].filter((cell) => [1, 2, 3, 4].includes(cell));
  document.querySelector("[data-k]").textContent = k;
  document.querySelector("[data-k1]").textContent = k + 1;
  setText("formula", `${k ? `(s − ${k})` : "s"}(s − ${k + 1})`);
  setText("product", `s = ${block.length}, so the product is ${product(block.length)}.`);
  setText("claim", claimed < -1e-6
    ? `It claims an average product of ${signed(claimed)}, which is impossible, and it uses that to look cheaper than any pattern.`
    : `It claims an average product of ${signed(claimed)}, which is possible${state.cuts ? ": the cut holds" : ", so on this torus the cut changes nothing"}.`);
  for (const box of boxes) box.checked = state.cuts.split(",").includes(box.value);
  for (const id of ["bound", "job-bound"]) setText(id, format.value(Math.floor(answer.bound + 1e-6)));
  setText("gain", format.value(Math.round(Math.max(0, answer.bound - answer.plain_bound))));
  setText("outcome", outcome(answer));
  const onCell = (cell) => lesson.set({ block: toggled(block, cell) });
  drawBoard(byId("block"), { size: 4, grid: [2, 2] }, { ones: block, whole: true, onCell, name: "A block" });
  drawBeside(answer.beside, answer.board);
  return Promise.all([
    draw(byId("parabola"), (c) => parabola(product, block.length, [answer.mean, claimed], c), { name: "block" }),
    draw(byId("ladder"), (c) => ladder(answer, c), { name: "bounds" }),
  ]);
}

function outcome({ bound, published, best_known: best }) {
  if (best == null) return "";
  const passed = published.filter(({ value }) => bound > value).length;
  const standing = published.length ? `${passed === published.length ? "It passes every" : passed ? "It passes some, but not every" : "It is below every"} published bound. ` : "";
  return `${standing}The gap to the best known pattern is ${format.gap((best - bound) / best)}.`;
}

function parabola(product, count, [mean, claimed], c) {
  const [counts, between] = [[0, 1, 2, 3, 4], Array.from({ length: 81 }, (_, index) => index / 20)];
  const data = [
    { mode: "lines", x: between, y: between.map(product), line: { color: c.open, width: 1.5 }, showlegend: false, hoverinfo: "skip" },
    { name: "real blocks", mode: "markers", x: counts, y: counts.map(product), marker: { color: c.branched, size: counts.map((s) => (s === count ? 20 : 10)), opacity: 1 } },
    { name: "the relaxation’s average", mode: "markers", x: [mean], y: [claimed], marker: { color: c.pruned, size: 15, symbol: "diamond" } },
  ];
  const shapes = [{ type: "rect", xref: "paper", x0: 0, x1: 1, y0: -0.7, y1: 0, fillcolor: c.pruned, opacity: 0.13, line: { width: 0 }, name: "impossible", showlegend: true }];
  const top = Math.max(2.4, product(count) + 0.6);
  return { data, layout: { shapes, xaxis: { title: { text: "dark cells in the block, s" }, dtick: 1 }, yaxis: { title: { text: "the product" }, range: [-0.7, top] }, uirevision: top } };
}

function ladder({ bound, plain_bound: plain, published, best_known: best }, c) {
  const rungs = [
    { label: "no cuts", value: plain }, ...published,
    ...(best == null ? [] : [{ label: "best known pattern", value: best }]), { label: "your bound", value: bound, own: true },
  ].sort((a, b) => a.value - b.value);
  const [low, high] = [rungs[0].value, rungs.at(-1).value];
  const pad = 0.15 * (high - low) || 0.001 * high;
  const data = [{
    mode: "markers+text", y: rungs.map(({ label }) => text(label)), x: rungs.map(({ value }) => value), hoverinfo: "skip",
    text: rungs.map(({ value }) => format.value(Math.floor(value + 1e-6))), textposition: rungs.map(({ value }) => (2 * value > low + high ? "middle left" : "middle right")), marker: { size: rungs.map(({ own }) => (own ? 18 : 10)), opacity: 1, color: rungs.map(({ own }) => (own ? c.branched : c.open)) },
  }];
  return { data, layout: { margin: { t: 4 }, xaxis: { ...valueAxis(""), visible: false, range: [low - pad, high + pad] }, showlegend: false, yaxis: { type: "category", showgrid: false, categoryarray: data[0].y }, uirevision: bound } };
}

function drawBeside(beside, board) {
  const [rows, columns] = board.grid;
  const [down, across] = [rows >> 1, columns >> 1];
  const shade = beside.map((_, cell) => beside[((Math.floor(cell / columns) - down + rows) % rows) * columns + ((cell - across + columns) % columns)]);
  drawBoard(byId("board"), board, { ones: [down * columns + across + 1], whole: true, shade, name: "The relaxation" });
}

byId("shapes").addEventListener("change", () => lesson.set({ cuts: boxes.filter((box) => box.checked).map((box) => box.value).join() }));
