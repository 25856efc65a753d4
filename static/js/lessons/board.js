// A torus or a graph in plain SVG: light enough for dozens of thumbnails, and with a layer that can move.
//
//   drawBoard(element, board, {      `board` has `size`, and `grid` or else `places` and `edges`. Cells count from 1
//     ones, zeros,     dark cells and crossed cells
//     whole,           true if this is a pattern, so that all other cells are light and not free
//     orbits,          lists of cells; each list of two or more gets a colour
//     marked, picked,  cells with a ring, and cells that the student has chosen
//     shade,           for each cell a share of darkness, drawn as that much of its area
//     links,           [cell, cell, strength from 0 to 1] for lines on a torus, by the shortest way
//     labels,          "cells", "orbits" or nothing
//     onCell,          (cell) => ...; makes every cell a button, with arrow keys between them
//     name,            for screen readers
//   }) -> element
//   thumbnail(board, state, ...caption) -> a small figure

import { el } from "../figures/dom.js";
import { orbitColour } from "../figures/variables.js";
import { svg } from "../figures/svg.js";

export const PITCH = 10;
const drawn = new WeakMap();

export function centre({ grid, places }, cell) {
  if (!grid) return places[cell - 1].map((coordinate) => 30 + 23.5 * coordinate);
  return [PITCH * (((cell - 1) % grid[1]) + 0.5), PITCH * (Math.floor((cell - 1) / grid[1]) + 0.5)];
}

// A cell's shape, about the origin.
export function outline(board, attributes, scale = 1) {
  const half = 4.5 * scale;
  return svg("rect", { x: -half, y: -half, width: 2 * half, height: 2 * half, rx: board.grid ? scale : half, ...attributes });
}

export function drawBoard(element, board, state = {}) {
  const shape = JSON.stringify([board.grid, board.places, Boolean(state.onCell)]);
  if (drawn.get(element)?.shape !== shape) build(element, board, Boolean(state.onCell));
  drawn.set(element, { shape, board, state });
  const picture = element.firstChild;
  const { ones = [], zeros = [], links = [] } = state;
  picture.ariaLabel = `${state.name ?? "Board"}. Dark: ${ones.join(", ") || "none"}.${zeros.length ? ` Light: ${zeros.join(", ")}.` : ""}`;
  const edges = (board.edges ?? []).map((ends) => segment(...ends.map((cell) => centre(board, cell)), { class: ends.every((cell) => ones.includes(cell)) ? "tense" : null }));
  picture.querySelector(".edges").replaceChildren(...edges);
  picture.querySelectorAll(".cell").forEach((cell, index) => paint(cell, index + 1, board, state));
  picture.querySelector(".links").replaceChildren(...links.flatMap((link) => linkLines(board, ...link)));
  picture.querySelector(".moving").replaceChildren();
  return element;
}

export function thumbnail(board, state, ...caption) {
  return el("figure", { class: "thumbnail" }, drawBoard(el("div"), board, state), caption.some(Boolean) && el("figcaption", {}, ...caption));
}

export const segment = ([x1, y1], [x2, y2], attributes) => svg("line", { x1, y1, x2, y2, ...attributes });

function build(element, board, interactive) {
  const [height, width] = (board.grid ?? [6, 6]).map((side) => PITCH * side);
  const cells = Array.from({ length: board.size }, (_, index) => svg("g", {
    class: "cell", transform: `translate(${centre(board, index + 1)})`, "data-cell": index + 1,
    ...(interactive && { role: "button", tabindex: index ? -1 : 0 }),
  }));
  const layers = [svg("g", { class: "edges" }), cells, svg("g", { class: "links" }), svg("g", { class: "moving" })];
  element.classList.add("lesson-board");
  element.classList.toggle("crowded", board.size > 64);
  element.style.setProperty("--aspect", width / height);
  element.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${height}`, role: interactive ? "group" : "img" }, ...layers));
  if (interactive) cells.forEach((cell, index) => listen(element, cells, index, board.grid));
}

function listen(element, cells, index, grid) {
  const press = () => drawn.get(element).state.onCell(index + 1);
  const columns = grid?.[1] ?? cells.length;
  const along = (step) => index - (index % columns) + ((index + step + columns) % columns);
  const stride = grid ? columns : 1;
  const neighbours = { ArrowLeft: along(-1), ArrowRight: along(1), ArrowUp: index - stride, ArrowDown: (index + stride) % cells.length };
  cells[index].addEventListener("click", press);
  cells[index].addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") press();
    else if (event.key in neighbours) {
      const next = cells.at(neighbours[event.key]);
      for (const cell of cells) cell.tabIndex = cell === next ? 0 : -1;
      next.focus();
    } else return;
    event.preventDefault();
  });
}

function paint(group, cell, board, { ones, zeros, whole, orbits = [], marked, picked, shade, labels, onCell }) {
  const [dark, crossed, ringed, chosen] = [ones, zeros, marked, picked].map((cells) => Boolean(cells?.includes(cell)));
  const orbit = orbits.findIndex((members) => members.length > 1 && members.includes(cell));
  const label = { cells: cell, orbits: orbit >= 0 && orbit + 1 }[labels];
  const kind = dark ? "dark" : crossed || whole ? "light" : "free";
  group.setAttribute("class", `cell ${kind}${chosen ? " picked" : ""}`);
  group.replaceChildren(...[
    outline(board, { class: "face", style: orbit >= 0 ? `fill: ${orbitColour(orbit)}` : null }),
    !dark && shade?.[cell - 1] > 0.004 && outline(board, { class: "shade" }, Math.sqrt(shade[cell - 1])),
    crossed && svg("path", { class: "cross", d: "M-3-3L3 3M3-3L-3 3" }),
    ringed && outline(board, { class: "ring" }, 0.92),
    label && svg("text", { dy: "0.35em" }, String(label)),
  ].filter(Boolean));
  if (!onCell) return;
  group.ariaLabel = [`Cell ${cell}`, kind, orbit >= 0 && `orbit ${orbit + 1}`, ringed && "marked"].filter(Boolean).join(", ");
  group.ariaPressed = String(picked ? chosen : dark);
}

// From both ends, so that a link over an edge of the torus leaves on one side and comes in on the other.
function linkLines(board, a, b, strength) {
  const [from, to] = [centre(board, a), centre(board, b)];
  const way = [board.grid[1], board.grid[0]].map((side, axis) => {
    const straight = to[axis] - from[axis];
    return Math.abs(straight) > (PITCH * side) / 2 ? straight - Math.sign(straight) * PITCH * side : straight;
  });
  const inset = 2.8 / Math.hypot(...way);
  const line = (start, sign) => segment(...[inset, 1 - inset].map((share) => start.map((at, axis) => at + sign * share * way[axis])), { "stroke-width": 2.2 * strength });
  return [line(from, 1), line(to, -1)];
}

document.addEventListener("themechange", () => {
  for (const element of document.querySelectorAll(".lesson-board")) {
    const { board, state } = drawn.get(element);
    if (state.orbits) drawBoard(element, board, state);
  }
});
