// The variables as cells of a torus, or in plain rows if the problem has no grid. Variables count from 1.
//
//   drawTorus(element, {
//     size, grid,         the number of variables; [rows, columns] or null
//     table,              the places of cells and headings instead, from tai256c_site.jobs.display.table_layout
//     implied,            [{ by, ones, zeros }]: the constraints that fixed some of `ones` and `zeros`
//     ones, zeros,        fixed variables: dark cells and crossed cells. A solution is `ones` alone
//     orbits,             lists of variables; each list of two or more gets a colour, by its position
//     chosen,             variables to outline
//     fractional,         x in [0, 1] for every variable, drawn as a square of that area
//     labels,             "orbits" (their positions), "variables", or a list with a text for each variable
//     names, spins,       the owner's label for each variable; true if 0 and 1 stand for -1 and +1
//     onCell,             (variable, event) => ...; makes every cell a button, with arrow keys between them
//     name,               for screen readers and the saved file
//   }) -> Promise. All but `size` is optional. Call it again to update. The CSS variable --size caps the width.

import { el } from "./dom.js";
import { shortened } from "./format.js";
import { draw, text } from "./plot.js";
import { centres, describe, fillOf, inkOf, nameGroup, placeButtons } from "./variables.js";

export { orbitColour } from "./variables.js";

export function drawTorus(element, state) {
  const { table } = state;
  const columns = table?.shape[1] ?? state.grid?.[1] ?? Math.ceil(Math.sqrt(state.size));
  const rows = table?.shape[0] ?? Math.ceil(state.size / columns);
  element.classList.remove("graph", "floor-plan");
  element.classList.add("torus");
  element.style.height = "";
  element.style.aspectRatio = `${columns} / ${rows}`;
  element.style.width = `min(100%, ${columns * 4}rem, calc(var(--size, 26rem) * ${columns / rows}))`;
  const plot = element.querySelector(".plot") ?? element.appendChild(el("div", { class: "plot" }));
  const cells = describe(state).map((mark, index) => {
    const [x, y] = table?.cells[index] ?? [index % columns, Math.floor(index / columns)];
    return { ...mark, x, y };
  });
  centres.set(element, cells.map(({ x, y }) => ({ x: (x + 0.5) / columns, y: (y + 0.5) / rows })));
  nameGroup(element, state);
  placeButtons(element, cells, state.onCell, {
    shape: `${cells.length}/${columns}`,
    arrange(layer) {
      layer.style.gridTemplate = `repeat(${rows}, 1fr) / repeat(${columns}, 1fr)`;
      if (table) cells.forEach(({ x, y }, index) => (layer.children[index].style.gridArea = `${y + 1} / ${x + 1}`));
    },
    neighbour: (index, step) => neighbour(cells, cells[index], step, rows, columns),
  });
  return draw(plot, (c) => figure(cells, table?.headings ?? [], rows, columns, plot.clientWidth / columns, c), { name: state.name ?? "torus" });
}

// The next cell in that direction, around the edge and over any gaps.
function neighbour(cells, { x, y }, [down, right], rows, columns) {
  const [nextX, nextY] = [(x + right + columns) % columns, (y + down + rows) % rows];
  const found = cells.findIndex((cell) => cell.x === nextX && cell.y === nextY);
  return found < 0 ? neighbour(cells, { x: nextX, y: nextY }, [down, right], rows, columns) : found;
}

// Labels that would be cut so short that two read the same are all left to the hover.
function fittedLabels(cells, pitch) {
  const labelled = cells.filter((cell) => cell.label != null && cell.label !== "");
  const whole = labelled.map((cell) => String(cell.label));
  const longest = Math.max(1, ...whole.map((label) => [...label].length));
  const fontSize = Math.min(18, pitch * 0.42, Math.max(9, (1.35 * pitch) / longest));
  const words = whole.map((label) => shortened(label, Math.max(3, Math.floor((1.5 * pitch) / fontSize))));
  return pitch >= 15 && new Set(words).size === new Set(whole).size ? { labelled, words, fontSize } : { labelled: [], words: [], fontSize };
}

function figure(cells, headings, rows, columns, pitch, c) {
  const squares = (some, side, marker, more = { hoverinfo: "skip" }) => ({
    type: "bar", x: some.map((cell) => cell.x), base: some.map((cell) => cell.y - side(cell) / 2),
    y: some.map(side), width: some.map(side), marker: { cornerradius: Math.min(4, pitch / 8), ...marker }, ...more,
  });
  const points = (some, more) => ({ x: some.map((cell) => cell.x), y: some.map((cell) => cell.y), hoverinfo: "skip", ...more });
  const { labelled, words, fontSize } = fittedLabels(cells, pitch);
  const crossed = cells.filter((cell) => cell.fixed === 0 && !labelled.includes(cell));
  const data = [
    squares(cells, () => 0.9, { color: cells.map((cell) => fillOf(cell, c)), line: { color: c["cell-line"], width: cells.map((cell) => +(cell.fixed === 0)) } },
      { hovertext: cells.map((cell) => text(cell.words)), hoverinfo: "text" }),
    squares(cells.filter((cell) => cell.fraction > 0.004), (cell) => 0.86 * Math.sqrt(cell.fraction), { color: c["cell-relaxed"], line: { width: 0 } }),
    squares(cells.filter((cell) => cell.chosen), () => 0.88, { color: "rgba(0,0,0,0)", line: { color: c["cell-one"], width: Math.min(3, pitch / 10) } }),
    points(crossed, { mode: "markers", marker: { symbol: "x-thin", size: pitch / 4, line: { color: c.open, width: 1.2 } } }),
    points(labelled, {
      mode: "text", text: words.map(text),
      textfont: { size: fontSize, color: labelled.map((cell) => (cell.fixed === 0 ? c["cell-faint"] : cell.fraction > 0.4 ? c["cell-zero"] : inkOf(cell, c))) },
    }),
    ...(headings.length && pitch >= 9 ? [headingTrace(headings, pitch, c)] : []),
  ];
  const axis = (range) => ({ range, visible: false, fixedrange: true, automargin: false });
  const layout = {
    barmode: "overlay", showlegend: false, hovermode: "closest", dragmode: false, margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: axis([-0.5, columns - 0.5]), yaxis: axis([rows - 0.5, -0.5]), plot_bgcolor: c.board,
  };
  return { data, layout };
}

function headingTrace(headings, pitch, c) {
  const size = Math.min(13, Math.max(7, 0.55 * pitch));
  return {
    name: "headings", mode: "text", x: headings.map(([x, , width]) => x + (width - 1) / 2), y: headings.map(([, y]) => y),
    text: headings.map(([, , width, words]) => text(shortened(words, Math.max(2, Math.floor((1.7 * width * pitch) / size))))),
    hovertext: headings.map((heading) => text(heading[3])), hoverinfo: "text", textfont: { size, color: c["cell-one"] },
  };
}
