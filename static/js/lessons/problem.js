// Lesson 1: place the cells, and see the QAP become a BQOP.

import * as format from "../figures/format.js";
import { drawHeat } from "../figures/heat.js";
import { drawTorus } from "../figures/torus.js";
import { byId, setText } from "../page.js";
import { Lesson, numbers, onClick, shape, toggled } from "./lesson.js";

const lesson = new Lesson({ defaults: { cells: "", stage: "flows" }, asks: ["cells"], show, job: () => ({ method: "cuts" }) });

function show(answer, state) {
  const [cells, m] = [numbers(state.cells), Number(state.m)];
  document.querySelector("[data-m]").textContent = m;
  setText("count", `${cells.length} of ${m}`);
  setText("cost", format.value(answer.cost));
  setText("optimum", format.value(answer.optimum));
  setText("outcome", outcome(answer, m - cells.length));
  for (const button of document.querySelectorAll("[data-stage]")) button.ariaPressed = String(button.dataset.stage === state.stage);
  const onCell = (cell) => lesson.set({ cells: toggled(numbers(lesson.state.cells), cell) });
  return Promise.all([drawTorus(byId("torus"), { ...shape(state), ones: cells, labels: "variables", onCell, name: "Your pattern" }), showStage(answer, state, cells)]);
}

function outcome({ cost, optimum }, missing) {
  if (missing) return missing > 0 ? `${format.plural(missing, "cell")} to go.` : `That is ${format.plural(-missing, "cell")} too many. Click a dark cell to remove it.`;
  if (cost === optimum) return "That is optimal. The solver has proved that no pattern beats yours.";
  return `${format.percent(cost / optimum - 1)} above the optimum. Look for close pairs, also across the edges.`;
}

function showStage({ flows, classes, distances, cost }, { stage, m }, cells) {
  if (stage === "bqop") {
    const dark = (cell) => !cells.length || cells.includes(cell + 1);
    const drawn = cells.length ? `Drawn are the entries of B between your dark cells; they add up to ${format.value(cost)}.` : "Drawn is all of B. Place cells above to see which entries you pay.";
    setText("stage", `Let x be 1 on the cells that the first class gets. The cost is x′Bx, with ${m} of the x at 1: a binary quadratic optimisation problem, or BQOP. ${drawn}`);
    return drawHeat(byId("matrix"), distances.map((row, i) => row.map((entry, j) => (dark(i) && dark(j) ? entry : 0))), { scale: false });
  }
  const order = stage === "clones" ? classes.flat() : flows.map((_, place) => place + 1);
  setText("stage", stage === "clones"
    ? `Facilities with equal rows are clones: swapping them changes nothing. Sorted, there are just two classes, of ${classes.map((members) => members.length).join(" and ")}, and only the first has any flow. All that matters is which cells it gets.`
    : "This is the flow matrix A; a blue entry is a flow of 1. It looks irregular, but many of its rows are the same.");
  return drawHeat(byId("matrix"), order.map((i) => order.map((k) => flows[i - 1][k - 1])), { labels: order, scale: false });
}

onClick("clear", () => lesson.set({ cells: "" }));
onClick("reveal", () => lesson.set({ cells: lesson.answer.best.join() }));
for (const button of document.querySelectorAll("[data-stage]")) button.addEventListener("click", () => lesson.set({ stage: button.dataset.stage }));
