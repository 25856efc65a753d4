// What the torus and the graph share: the state of each variable, its colours, and a button for it.
//
//   describe(state) -> a mark for each variable; `state` is as for drawTorus
//   fillOf(mark, colours), inkOf(mark, colours)   the colour of a mark, and of text upon it
//   orbitColour(position) -> the colour of that orbit
//   nameGroup(element, state)   says to a screen reader what the figure shows
//   centres.get(element) -> each variable's { x, y } as shares of the figure's width and height, from its top left
//   placeButtons(element, marks, onCell, { shape, arrange(layer), neighbour(index, [down, right]) })

import { el } from "./dom.js";
import { colours } from "./plot.js";

const HUES = [250, 75, 310, 190, 30, 130, 280, 100, 220, 350];
export const centres = new WeakMap();
const handlers = new WeakMap();

export function orbitColour(position) {
  const round = Math.floor(position / HUES.length);
  const hue = (HUES[position % HUES.length] + 11 * round) % 360;
  const lightness = (colours().dark ? [0.76, 0.84, 0.68] : [0.83, 0.91, 0.75])[round % 3];
  return fromOklch(lightness, 0.075, hue);
}

export function describe({ size, ones = [], zeros = [], orbits = [], chosen = [], implied = [], fractional, labels, names, spins }) {
  const marks = Array.from({ length: size }, (_, index) => ({ variable: index + 1, fraction: fractional?.[index] }));
  orbits.forEach((orbit, position) => {
    for (const variable of orbit) Object.assign(marks[variable - 1], { orbit: position, shared: orbit.length > 1 });
  });
  for (const variable of ones) marks[variable - 1].fixed = 1;
  for (const variable of zeros) marks[variable - 1].fixed = 0;
  for (const { by, ...fixed } of implied) for (const variable of [...fixed.ones, ...fixed.zeros]) marks[variable - 1].by = by;
  for (const variable of chosen) marks[variable - 1].chosen = true;
  for (const mark of marks) {
    const [free, name] = [mark.fixed === undefined, names?.[mark.variable - 1]];
    if (!free) mark.fraction = undefined;
    if (labels === "variables") mark.label = name ?? mark.variable;
    else if (labels === "orbits") mark.label = mark.shared ? mark.orbit + 1 : undefined;
    else mark.label = labels?.[mark.variable - 1];
    mark.words = [
      `${name ?? `x${mark.variable}`}${free ? "" : ` = ${spins ? ["−1", "+1"][mark.fixed] : mark.fixed}`}`,
      mark.by && `by ${mark.by}`,
      name != null && `variable ${mark.variable}`,
      mark.orbit !== undefined && `orbit ${mark.orbit + 1}`,
      mark.fraction !== undefined && `relaxed to ${mark.fraction.toFixed(2)}`,
      mark.chosen && "chosen",
    ].filter(Boolean).join(", ");
  }
  return marks;
}

export function fillOf(mark, c) {
  if (mark.fixed !== undefined) return mark.fixed ? c["cell-one"] : c["cell-zero"];
  return mark.shared ? orbitColour(mark.orbit) : c["cell-free"];
}

export const inkOf = (mark, c) => (mark.fixed === 1 ? c["cell-zero"] : c["cell-one"]);

export function nameGroup(element, { name = "Variables", ones = [], size, spins }) {
  element.setAttribute("role", "group");
  element.setAttribute("aria-label", `${name}: ${ones.length} of ${size} at ${spins ? "+1" : 1}`);
}

// The buttons are kept while `shape` stays, so that the focus survives a redrawing.
export function placeButtons(element, marks, onCell, { shape, arrange, neighbour }) {
  let layer = element.querySelector(".torus-cells");
  handlers.set(element, onCell);
  if (!onCell || layer?.dataset.shape !== shape) {
    layer?.remove();
    if (!onCell) return;
    layer = element.appendChild(el("div", { class: "torus-cells", "data-shape": shape }, buttons(element, marks.length, neighbour)));
  }
  arrange(layer);
  marks.forEach((mark, index) => {
    const button = layer.children[index];
    button.title = button.ariaLabel = mark.words;
    button.ariaPressed = String(mark.fixed === 1);
  });
}

function buttons(element, size, neighbour) {
  const all = Array.from({ length: size }, (_, index) => el("button", {
    type: "button", tabindex: index ? -1 : 0, "data-variable": index + 1,
    onclick: (event) => handlers.get(element)(index + 1, event),
    onfocus: () => all.forEach((button, other) => (button.tabIndex = other === index ? 0 : -1)),
    onkeydown: (event) => {
      const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
      if (!step) return;
      event.preventDefault();
      all[neighbour(index, step)].focus();
    },
  }));
  return all;
}

// Hues of equal lightness, as sRGB so that saved figures open in any program.
function fromOklch(lightness, chroma, hue) {
  const [a, b] = [Math.cos, Math.sin].map((part) => chroma * part((hue * Math.PI) / 180));
  const cones = [[0.3963, 0.2158], [-0.1056, -0.0639], [-0.0895, -1.2915]].map(([p, q]) => (lightness + p * a + q * b) ** 3);
  const channels = [[4.0767, -3.3077, 0.231], [-1.2684, 2.6098, -0.3413], [-0.0042, -0.7034, 1.7076]].map((row) => {
    const linear = row.reduce((sum, weight, index) => sum + weight * cones[index], 0);
    return Math.round(255 * Math.min(1, Math.max(0, linear)) ** (1 / 2.2));
  });
  return `rgb(${channels.join(",")})`;
}
