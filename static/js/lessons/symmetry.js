// Lesson 2: move a pattern, and fix cells to split the orbits.

import * as format from "../figures/format.js";
import { drawOrbitTable } from "../figures/orbit-table.js";
import { drawTorus } from "../figures/torus.js";
import { byId, setText } from "../page.js";
import { Lesson, numbers, onClick, shape, toggled } from "./lesson.js";

// From [row, column] on a torus of [rows, columns]. Only a square can be turned by a quarter.
const MOVES = {
  right: ([row, column], [, columns]) => [row, (column + 1) % columns],
  down: ([row, column], [rows]) => [(row + 1) % rows, column],
  turn: ([row, column], [rows, columns]) => (rows === columns ? [column, rows - 1 - row] : [rows - 1 - row, columns - 1 - column]),
  mirror: ([row, column], [, columns]) => [row, columns - 1 - column],
};

const lesson = new Lesson({ defaults: { cells: "1,2,3,7,9", ones: "", zeros: "" }, asks: ["cells", "ones", "zeros"], show, job });

// The paper's method would not finish on a large torus, so the job stops once the orbits have been seen.
function job(_, state) {
  return shape(state).size > 64 ? { node_limit: 200 } : {};
}

function show(answer, state) {
  const { orbits } = answer;
  setText("cost", format.value(answer.cost));
  setText("whole", format.value(answer.whole_order));
  setText("images", format.value(answer.images));
  setText("order", format.value(answer.group_order));
  setText("orbit-count", format.value(orbits.length));
  drawOrbitTable(byId("orbits"), { rows: orbits.map((members, place) => ({ members, average: answer.averages[place], average_by_text: answer.averages_by_text[place] })) });
  const change = (cell) => lesson.set({ cells: toggled(numbers(lesson.state.cells), cell) });
  return Promise.all([
    drawTorus(byId("pattern"), { ...shape(state), ones: numbers(state.cells), onCell: change, name: "A pattern to move" }),
    drawTorus(byId("torus"), { ...shape(state), ones: numbers(state.ones), zeros: numbers(state.zeros), orbits, labels: "orbits", onCell: fix, name: "Cells to fix" }),
  ]);
}

function fix(cell) {
  const [ones, zeros] = [numbers(lesson.state.ones), numbers(lesson.state.zeros)];
  lesson.set({
    ones: zeros.includes(cell) ? ones.join() : toggled(ones, cell),
    zeros: ones.includes(cell) || zeros.includes(cell) ? toggled(zeros, cell) : zeros.join(),
  });
}

function move(name) {
  const { grid } = shape(lesson.state);
  const moved = numbers(lesson.state.cells).map((cell) => MOVES[name]([Math.floor((cell - 1) / grid[1]), (cell - 1) % grid[1]], grid));
  lesson.set({ cells: moved.map(([row, column]) => row * grid[1] + column + 1).join() });
}

for (const button of document.querySelectorAll("[data-move]")) button.addEventListener("click", () => move(button.dataset.move));
onClick("free", () => lesson.set({ ones: "", zeros: "" }));
onClick("paper", () => lesson.set({ rows: "16", columns: "16", m: "92", ones: "1", zeros: "" }));
