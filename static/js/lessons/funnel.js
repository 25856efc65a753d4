// Newton's steps on g(y), a panel for each. Every panel magnifies the bracket of the one above it.
//
//   drawFunnel(element, { steps, curve }, taken, target)    the step after those taken shows its curve alone

import * as format from "../figures/format.js";
import { svg } from "../figures/svg.js";
import { segment } from "./board.js";

const [WIDTH, LEFT, RIGHT] = [440, 14, 426];
const [FIRST_PLOT, PLOT, NECK] = [150, 96, 62]; // heights: of the curve in a panel, and from its axis to the next

export function drawFunnel(element, { steps, curve }, taken, target) {
  const first = [steps[0].lower - 0.06 * (steps[0].y - steps[0].lower) - 1, steps[0].y];
  const ranges = [first, ...steps.map(({ lower, upper }) => [lower, upper])];
  const shown = steps.slice(0, taken + 1);
  const axisAt = (index) => 22 + FIRST_PLOT + index * (PLOT + NECK);
  const panels = shown.map((step, index) => {
    const [low, high] = ranges[index];
    const [axis, height] = [axisAt(index), index ? PLOT : FIRST_PLOT];
    const x = (y) => LEFT + ((RIGHT - LEFT) * (y - low)) / (high - low || 1);
    const up = (g) => axis - (step.g >= 0.5 ? ((height - 12) * g) / step.g : 0);
    const inside = curve.filter(([y]) => y >= low && y <= high);
    const zoom = Math.round((first[1] - first[0]) / (high - low || 1));
    return svg("g", { "data-step": index + 1 },
      index > 0 && svg("rect", { class: "lens", x: LEFT, y: axis - height, width: RIGHT - LEFT, height }),
      label(LEFT + 6, axis - height + 16, index ? `Step ${index + 1}, magnified ${format.value(zoom)} times` : "Step 1", "start", "title"),
      segment([LEFT, axis], [RIGHT, axis], { class: "axis" }),
      svg("polyline", { class: "curve", points: [[low, 0], ...inside].map(([y, g]) => [x(y), up(g)]).join(" ") }),
      index === 0 && label(RIGHT - 60, up(step.g) + 8, "g(y)", "end", "curve-name"),
      index === 0 && label(RIGHT, axis + 16, `y = ${format.value(step.y)}`, "end"),
      segment([RIGHT, axis], [RIGHT, up(step.g)], { class: "rise" }),
      index < taken && bracket(step, x, axis, up(step.g), index + 1 < shown.length, index + 1),
      svg("circle", { class: "start", cx: RIGHT, cy: up(step.g), r: 4.5 }),
      taken > 0 && targetMark(target, low, high, x, axis, height));
  });
  const name = `The curve g(y) after ${format.plural(taken, "step")} of Newton’s method`;
  element.replaceChildren(svg("svg", { viewBox: `0 0 ${WIDTH} ${axisAt(shown.length - 1) + 42}`, role: "img", "aria-label": name }, panels));
}

const label = (x, y, words, anchor, kind) => svg("text", { x, y, "text-anchor": anchor, class: kind }, words);

function bracket({ lower, upper }, x, axis, top, magnified, number) {
  const [a, b] = [x(lower), x(upper)];
  const words = `bracket ${number}: [${format.value(lower)}, ${format.value(upper)}]`;
  return svg("g", {},
    magnified && svg("polygon", { class: "lens", points: [[a, axis], [b, axis], [RIGHT, axis + NECK], [LEFT, axis + NECK]].join(" ") }),
    segment([RIGHT, top], [b, axis], { class: "tangent" }),
    segment([a, axis + 7], [b, axis + 7], { class: "bracket" }),
    segment([a, axis + 1], [a, axis + 13], { class: "end proved" }),
    segment([b, axis + 1], [b, axis + 13], { class: "end landing" }),
    label(Math.min(Math.max((a + b) / 2, 150), WIDTH - 150), axis + 34, words, "middle", "bracket-name"));
}

function targetMark(target, low, high, x, axis, height) {
  if (target < low) return label(LEFT + 6, axis - height + 34, "← target", "start");
  if (target > high) return label(RIGHT - 6, axis - 6, "target →", "end");
  const side = x(target) > WIDTH - 70 ? -1 : 1;
  return svg("g", {}, segment([x(target), axis], [x(target), axis - height + 24], { class: "target" }), label(x(target) + 5 * side, axis - height + 36, "target", side > 0 ? "start" : "end"));
}
