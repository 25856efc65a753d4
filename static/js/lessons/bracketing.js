// Lesson 4: Newton's steps on g(y), and the target that decides when to stop.

import { drawBrackets } from "../figures/brackets.js";
import * as format from "../figures/format.js";
import { draw, valueAxis } from "../figures/plot.js";
import { byId, setText } from "../page.js";
import { Lesson, onClick } from "./lesson.js";

const lesson = new Lesson({ defaults: { step: "1", target: "", zoom: "" }, show, job: (answer, state) => ({ target: targetOf(answer, state) }) });
const targetOf = ({ optimum }, { target }) => Math.round(Number(target)) || optimum;
const taken = ({ steps }, { step }) => Math.max(1, Math.min(Math.trunc(step) || 1, steps.length));

// The slider is cubic about the bound, since all that is interesting happens close to it.
function scale({ steps }) {
  const centre = (steps.at(-1).lower + steps.at(-1).upper) / 2;
  const reach = Math.max(1.3 * (centre - steps[0].lower), 1.3 * (steps[0].upper - centre), 0.02 * centre);
  return { value: (place) => Math.round(centre + reach * (place / 100) ** 3), place: (value) => 100 * Math.cbrt((value - centre) / reach) };
}

function show(answer, state) {
  const [target, count] = [targetOf(answer, state), taken(answer, state)];
  const steps = answer.steps.slice(0, count);
  byId("step").disabled = count === answer.steps.length;
  byId("back").disabled = count === 1;
  byId("zoom").checked = Boolean(state.zoom);
  if (document.activeElement !== byId("slider")) byId("slider").value = scale(answer).place(target);
  byId("slider").ariaValueText = format.value(target);
  setText("target", format.value(target));
  setText("outcome", outcome(steps, target, count === answer.steps.length));
  return Promise.all([
    draw(byId("curve"), (c) => curve(answer, steps, target, state.zoom, c), { name: "newton-steps" }),
    drawBrackets(byId("brackets"), { nodes: [{ brackets: steps.map(({ lower, upper }) => [lower, upper]) }], cutoff: target, whole: !state.zoom }),
  ]);
}

function outcome(steps, target, finished) {
  const decisive = steps.findIndex(({ lower, upper }) => lower >= target || upper < target);
  const { lower, upper } = steps.at(decisive);
  const [a, b] = [lower, upper].map((end) => format.value(Math.round(end)));
  if (decisive < 0) return `Undecided: the target lies inside [${a}, ${b}]. ${finished ? "It all but ties with the bound; branching is always safe." : "Take another step."}`;
  const after = `after ${format.plural(decisive + 1, "step")}`;
  return lower >= target
    ? `Pruned ${after}: the bound is at least ${a}, which reaches the target.`
    : `Branched ${after}: the bound is at most ${b}, so more steps could never reach the target.`;
}

function curve(answer, steps, target, zoom, c) {
  const last = steps.at(-1);
  const top = zoom ? last : steps[0];
  const pad = 0.12 * (top.y - top.lower) || 1;
  const range = [top.lower - pad, top.y + pad];
  const height = top.g || 1;
  const data = [
    { name: "g(y)", mode: "lines", x: [0, ...answer.curve.map(([y]) => y)], y: [0, ...answer.curve.map(([, g]) => g)], line: { color: c.open, width: 5 } },
    {
      name: "Newton steps", mode: "lines+markers", line: { color: c.pruned, width: 2 }, marker: { size: 8, symbol: "diamond" },
      x: steps.flatMap(({ y, upper }) => [y, y, upper]), y: steps.flatMap(({ g }) => [0, g, 0]),
    },
    { name: `bracket ${steps.length}`, mode: "lines+markers", x: [last.lower, last.upper], y: [-0.05 * height, -0.05 * height], line: { color: c.branched, width: 6 }, marker: { size: 8 } },
  ];
  const shapes = [{ type: "line", yref: "paper", y0: 0, y1: 1, x0: target, x1: target, line: { color: c.ink, width: 1.2, dash: "dash" }, name: "target", showlegend: true }];
  return { data, layout: { shapes, xaxis: { ...valueAxis("y"), range }, yaxis: { ...valueAxis(""), range: [-0.1 * height, 1.15 * height] }, uirevision: String(range) } };
}

const walk = (change) => lesson.set({ step: String(taken(lesson.answer, lesson.state) + change) });
onClick("step", () => walk(1));
onClick("back", () => walk(-1));
byId("zoom").addEventListener("change", ({ target }) => lesson.set({ zoom: target.checked ? "1" : "" }));
byId("slider").addEventListener("input", ({ target }) => lesson.set({ target: String(scale(lesson.answer).value(target.valueAsNumber)) }));
