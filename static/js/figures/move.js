// Arrows over a torus or a graph that show one symmetry.
//
//   drawMove(element, { images, motion, from, also } or null)
//       `element` has been drawn by drawProblem. Variable v goes to images[v - 1]. `from` gets a bold arrow and
//       each of `also` a thin one. On a torus, `motion` has the pivot of a turn or the line of a mirror.

import { svg } from "./svg.js";
import { centres } from "./variables.js";

const MOST_ARROWS = 24;

export function drawMove(element, move) {
  element.querySelector(".move")?.remove();
  if (!move) return;
  const { images, motion, from, also } = move;
  const [width, height] = [element.clientWidth, element.clientHeight];
  const at = (variable) => [centres.get(element)[variable - 1].x * width, centres.get(element)[variable - 1].y * height];
  const way = (variable, kind) => images[variable - 1] !== variable && arrow(at(variable), at(images[variable - 1]), kind);
  const parts = [
    motion && (motion.mirror != null || motion.turn !== 0) && axis(at(motion.pivot), motion.mirror, width + height),
    ...also.slice(0, MOST_ARROWS).map((variable) => way(variable, "thin")),
    way(from, "bold"),
  ];
  element.append(svg("svg", { class: "move", viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" }, parts.filter(Boolean)));
}

function axis([x, y], angle, length) {
  if (angle == null) return svg("circle", { class: "axis", cx: x, cy: y, r: 5 });
  return svg("line", { class: "axis", x1: x - length, x2: x + length, y1: y, y2: y, transform: `rotate(${angle} ${x} ${y})` });
}

// Bent, so that the two arrows of an exchange lie apart.
function arrow([x1, y1], [x2, y2], kind) {
  const [cx, cy] = [(x1 + x2) / 2 + 0.14 * (y2 - y1), (y1 + y2) / 2 - 0.14 * (x2 - x1)];
  const [heading, size] = [Math.atan2(y2 - cy, x2 - cx), kind === "bold" ? 9 : 6];
  const [left, right] = [-0.5, 0.5].map((turn) => [x2 - size * Math.cos(heading + turn), y2 - size * Math.sin(heading + turn)]);
  const d = `M${x1},${y1} Q${cx},${cy} ${x2},${y2} M${left} L${x2},${y2} L${right}`;
  return svg("g", { class: kind }, svg("path", { class: "halo", d }), svg("path", { d }), svg("circle", { cx: x1, cy: y1, r: size / 2.5 }));
}
