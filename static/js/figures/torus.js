// The variables as cells of a torus, or in plain rows if the problem has no grid. Variables count from 1.
//
//   drawTorus(element, {
//     size, grid,         the number of variables; [rows, columns] or null
//     ones, zeros,        fixed variables: dark cells and crossed cells. A solution is `ones` alone
//     orbits,             lists of variables; each list of two or more gets a colour, by its position
//     chosen,             variables to outline
//     fractional,         x in [0, 1] for every variable, drawn as a square of that area
//     labels,             "orbits" (their positions), "variables", or a list with a text for each variable
//     onCell,             (variable, event) => ...; makes every cell a button, with arrow keys between them
//     name,               for screen readers and the saved file
//   }) -> Promise. All but `size` is optional. Call it again to update. The CSS variable --size caps the width.
//   orbitColour(position) -> the colour of that orbit

import { el } from "./dom.js";
import { colours, draw, text } from "./plot.js";

const HUES = [250, 75, 310, 190, 30, 130, 280, 100, 220, 350];
const handlers = new WeakMap();

export function orbitColour(position) {
  const round = Math.floor(position / HUES.length);
  const hue = (HUES[position % HUES.length] + 11 * round) % 360;
  const lightness = (colours().dark ? [0.52, 0.42, 0.6] : [0.83, 0.91, 0.75])[round % 3];
  return fromOklch(lightness, 0.075, hue);
}

export function drawTorus(element, state) {
  const columns = state.grid?.[1] ?? Math.ceil(Math.sqrt(state.size));
  const rows = Math.ceil(state.size / columns);
  element.classList.add("torus");
  element.style.aspectRatio = `${columns} / ${rows}`;
  element.style.width = `min(100%, ${columns * 4}rem, calc(var(--size, 26rem) * ${columns / rows}))`;
  const plot = element.querySelector(".plot") ?? element.appendChild(el("div", { class: "plot" }));
  const cells = describe(state, columns);
  element.setAttribute("role", "group");
  element.setAttribute("aria-label", `${state.name ?? "Variables"}: ${state.ones?.length ?? 0} of ${state.size} at 1`);
  placeButtons(element, cells, rows, columns, state.onCell);
  return draw(plot, (c) => figure(cells, rows, columns, plot.clientWidth / columns, c), { name: state.name ?? "torus" });
}

function describe({ size, ones = [], zeros = [], orbits = [], chosen = [], fractional, labels }, columns) {
  const cells = Array.from({ length: size }, (_, index) => ({
    variable: index + 1, x: index % columns, y: Math.floor(index / columns), fraction: fractional?.[index],
  }));
  orbits.forEach((orbit, position) => {
    for (const variable of orbit) Object.assign(cells[variable - 1], { orbit: position, shared: orbit.length > 1 });
  });
  for (const variable of ones) cells[variable - 1].fixed = 1;
  for (const variable of zeros) cells[variable - 1].fixed = 0;
  for (const variable of chosen) cells[variable - 1].chosen = true;
  for (const cell of cells) {
    const free = cell.fixed === undefined;
    if (!free) cell.fraction = undefined;
    if (labels === "variables") cell.label = cell.variable;
    else if (labels === "orbits") cell.label = cell.shared ? cell.orbit + 1 : undefined;
    else cell.label = labels?.[cell.variable - 1];
    cell.words = [
      free ? `x${cell.variable}` : `x${cell.variable} = ${cell.fixed}`,
      cell.orbit !== undefined && `orbit ${cell.orbit + 1}`,
      cell.fraction !== undefined && `relaxed to ${cell.fraction.toFixed(2)}`,
      cell.chosen && "chosen",
    ].filter(Boolean).join(", ");
  }
  return cells;
}

function figure(cells, rows, columns, pitch, c) {
  const fill = (cell) => {
    if (cell.fixed !== undefined) return cell.fixed ? c.ink : c.card;
    return cell.shared ? orbitColour(cell.orbit) : c.sunken;
  };
  const squares = (some, side, marker, more = { hoverinfo: "skip" }) => ({
    type: "bar", x: some.map((cell) => cell.x), base: some.map((cell) => cell.y - side(cell) / 2),
    y: some.map(side), width: some.map(side), marker: { cornerradius: Math.min(4, pitch / 8), ...marker }, ...more,
  });
  const points = (some, more) => ({ x: some.map((cell) => cell.x), y: some.map((cell) => cell.y), hoverinfo: "skip", ...more });
  const labelled = pitch < 15 ? [] : cells.filter((cell) => cell.label != null && cell.label !== "");
  const crossed = cells.filter((cell) => cell.fixed === 0 && !labelled.includes(cell));
  const data = [
    squares(cells, () => 0.9, { color: cells.map(fill), line: { color: c.line, width: cells.map((cell) => +(cell.fixed === 0)) } },
      { hovertext: cells.map((cell) => cell.words), hoverinfo: "text" }),
    squares(cells.filter((cell) => cell.fraction > 0.004), (cell) => 0.86 * Math.sqrt(cell.fraction), { color: c.branched, line: { width: 0 } }),
    squares(cells.filter((cell) => cell.chosen), () => 0.88, { color: "rgba(0,0,0,0)", line: { color: c.ink, width: Math.min(3, pitch / 8) } }),
    points(crossed, { mode: "markers", marker: { symbol: "x-thin", size: pitch / 4, line: { color: c.open, width: 1.2 } } }),
    points(labelled, {
      mode: "text", text: labelled.map((cell) => text(cell.label)),
      textfont: { size: Math.min(18, pitch * 0.42), color: labelled.map((cell) => [c.muted, c.card][cell.fixed] ?? c.ink) },
    }),
  ];
  const axis = (range) => ({ range, visible: false, fixedrange: true, automargin: false });
  const layout = {
    barmode: "overlay", showlegend: false, hovermode: "closest", dragmode: false, margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: axis([-0.5, columns - 0.5]), yaxis: axis([rows - 0.5, -0.5]),
  };
  return { data, layout };
}

function placeButtons(element, cells, rows, columns, onCell) {
  let layer = element.querySelector(".torus-cells");
  handlers.set(element, onCell);
  if (!onCell || layer?.dataset.shape !== `${cells.length}/${columns}`) {
    layer?.remove();
    if (!onCell) return;
    layer = element.appendChild(buttonLayer(element, cells.length, rows, columns));
  }
  cells.forEach((cell, index) => {
    const button = layer.children[index];
    button.title = button.ariaLabel = cell.words;
    button.ariaPressed = String(cell.fixed === 1);
  });
}

function buttonLayer(element, size, rows, columns) {
  const buttons = Array.from({ length: size }, (_, index) => el("button", {
    type: "button", tabindex: index ? -1 : 0, "data-variable": index + 1,
    onclick: (event) => handlers.get(element)(index + 1, event),
    onfocus: () => buttons.forEach((button, other) => (button.tabIndex = other === index ? 0 : -1)),
    onkeydown: (event) => {
      const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
      if (!step) return;
      event.preventDefault();
      const row = (Math.floor(index / columns) + step[0] + rows) % rows;
      buttons[Math.min(size - 1, row * columns + ((index + step[1] + columns) % columns))].focus();
    },
  }));
  const layer = el("div", { class: "torus-cells", "data-shape": `${size}/${columns}` }, buttons);
  layer.style.gridTemplate = `repeat(${rows}, 1fr) / repeat(${columns}, 1fr)`;
  return layer;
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
