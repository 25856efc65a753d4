// Newton's steps on g(y), and the target that decides when to stop.

import * as format from "../figures/format.js";
import { byId, setText } from "../page.js";
import { drawFunnel } from "./funnel.js";
import { enable, Lesson, onClick } from "./lesson.js";

const lesson = new Lesson({ defaults: { target: "" }, show });
const taken = ({ steps }, { step }) => Math.max(0, Math.min(Math.trunc(step) || 0, steps.length));

// The slider is cubic about the bound, since all that is interesting happens close to it.
function scale({ steps, target }) {
  const centre = (steps.at(-1).lower + steps.at(-1).upper) / 2;
  const reach = Math.max(1.3 * (centre - steps[0].lower), 1.3 * (steps[0].upper - centre), 1.3 * (target - centre));
  return { value: (place) => Math.round(centre + reach * (place / 100) ** 3), place: (value) => 100 * Math.cbrt((value - centre) / reach) };
}

function show(answer, state) {
  const [target, count] = [Math.round(Number(state.target)) || answer.target, taken(answer, state)];
  enable("step", count < answer.steps.length);
  enable("back", count > 0);
  if (document.activeElement !== byId("slider")) byId("slider").value = scale(answer).place(target);
  byId("slider").ariaValueText = format.value(target);
  for (const id of ["target", "job-target"]) setText(id, format.value(target));
  setText("outcome", count ? outcome(answer, count, target) : "Where will the tangent at the dot reach zero?");
  drawFunnel(byId("funnel"), answer, count, target);
}

// As in the search, a bound is rounded up to the next cost that can occur. So it has to pass only the cost below the target.
function outcome({ steps: all, cost_step: costStep }, count, target) {
  const [steps, line] = [all.slice(0, count), costStep * (Math.ceil(target / costStep) - 1)];
  const decisive = steps.findIndex(({ lower, upper }) => lower > line || upper <= line);
  const { lower, upper } = steps.at(decisive);
  const [a, b, after] = [format.value(lower), format.value(upper), `after ${format.plural(decisive + 1 || count, "step")}`];
  const rounding = `Costs come in steps of ${format.value(costStep)}, so any bound above ${format.value(line)} rounds up to ${format.value(line + costStep)} or more`;
  if (lower >= target) return `Pruned ${after}: the bound is at least ${a}, which reaches the target.`;
  if (lower > line) return `Pruned ${after}: the bound is at least ${a}. ${rounding}, which reaches the target.`;
  if (upper <= line) return `Branched ${after}: the bound is at most ${b}, so more steps could never reach the target.`;
  if (count === all.length) return `Branched ${after}: the bound lies in [${a}, ${b}]. ${rounding}. That is all but a tie, and branching is always safe.`;
  return `Undecided: the bound lies in [${a}, ${b}]${target > upper ? `. ${rounding}` : ", and so does the target"}. Take another step.`;
}

const walk = (change) => lesson.set({ step: String(Math.max(0, taken(lesson.answer, lesson.state) + change)) });
onClick("step", () => walk(1));
onClick("back", () => walk(-1));
byId("slider").addEventListener("input", ({ target }) => lesson.set({ target: String(scale(lesson.answer).value(target.valueAsNumber)) }));
