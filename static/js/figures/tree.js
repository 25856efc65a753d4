// The search tree, with pan, zoom, folds and a selection that survive every update.
//
//   const tree = new Tree(element, { onSelect(path), onPoint(path or null), onFold(node), name, wheel }?)
//       onSelect: a click on a node, or an arrow key. Pass the path back as `selected` to show it.
//       onFold:   a click on a folded mark, or Enter on the selected node.
//       wheel:    true lets the mouse wheel zoom and a finger pan, where the tree is the page's main matter.
//   tree.update({ nodes, selected, colourBy: "decision" | "bound", sense: "min" | "max" }) -> Promise
//       What is left out stays as it was. A node is { path, decision } and optionally { number, bound,
//       label, dimmed, folded, open }. `path` is a string of L (x = 1) and R (orbit = 0), "" at the root.
//       `decision` is branched, pruned, isomorphic, solved, infeasible, closed_later or open. `folded` is the
//       size of the subtree that the mark stands for, and `open` the number of open nodes in it.
//   tree.update({ levels, recent })   `levels`, as for drawDepths, become bars along the depth axis. `recent` are
//       nodes to draw large. One that is folded away hangs below its fold, at its own depth.
//   tree.update(changes, { approach: true }) also moves to the selected node, and closer if marks would be tiny.
//   tree.fit(), tree.zoom(factor), tree.reveal(path)
//
// The CSS variable --height on the element sets its height.

import { depthBars, depthTotals } from "./depths.js";
import { el } from "./dom.js";
import * as format from "./format.js";
import { onPick, onPoint } from "./picking.js";
import { draw } from "./plot.js";
import { treeTraces, widthOf } from "./tree-figure.js";
import { layOut } from "./tree-layout.js";

const MARGIN = { l: 30, r: 4, t: 4, b: 4 };
const [TINY_PITCH, CLOSE_PITCH] = [12, 22]; // pixels for a level
const REACH = 20; // pixels from a mark's centre, as for hovering
const BARS_SHARE = 0.24; // of the width
const WIDEST_PITCH = 72;
const middle = ([low, high]) => (low + high) / 2;

export class Tree {
  #state = { nodes: [], levels: [], recent: [], selected: null, colourBy: "decision", sense: "min" };
  #places = new Map();
  #view = null; // the viewer's own ranges; null while the whole tree is fitted
  #closeUp = false; // whether those ranges are ours after all, from an approach
  #given = false;
  #listening = false;
  #options;

  constructor(element, options = {}) {
    this.#options = options;
    this.#state.unfolds = Boolean(options.onFold);
    this.plot = el("div", { class: "plot" });
    const button = (label, sign, onclick) => el("button", { type: "button", class: "small icon", "aria-label": label, title: label, onclick }, sign);
    element.classList.add("tree");
    element.replaceChildren(this.plot, el("div", { class: "tree-zoom" },
      button("Zoom in", "+", () => this.zoom(1.6)),
      button("Zoom out", "−", () => this.zoom(1 / 1.6)),
      el("button", { type: "button", class: "small", title: "Show the whole tree", onclick: () => this.fit() }, "Fit")));
    element.tabIndex = 0;
    element.setAttribute("role", "application");
    element.setAttribute("aria-label", `${options.name ?? "Search tree"}. Arrow keys move between nodes.`);
    element.addEventListener("keydown", (event) => event.target === element && this.#press(event));
    this.plot.addEventListener("pointerdown", () => element.focus({ preventScroll: true }));
    onPick(this.plot, (place) => this.#nearest(place), (node) => {
      if (node.folded) options.onFold?.(node);
      options.onSelect?.(node.path);
    });
    if (options.onPoint) onPoint(this.plot, (place) => this.#nearest(place)?.path, options.onPoint);
  }

  update(changes, { approach = false } = {}) {
    const before = this.#places;
    Object.assign(this.#state, changes);
    if (changes.nodes) {
      this.#given = true;
      this.#places = layOut(changes.nodes, widthOf);
      this.#hangRecent();
      this.#holdStill(before);
    }
    if (approach) this.#approach(this.#state.selected);
    else if (changes.nodes && this.#closeUp && !this.#inView(this.#state.selected)) this.#view = null;
    return this.#draw();
  }

  fit() {
    this.#view = null;
    return this.#draw();
  }

  zoom(factor) {
    const { x, y } = this.#ranges();
    const { selected } = this.#state;
    const centre = this.#inView(selected) ? [this.#places.get(selected), selected.length] : [middle(x), middle(y)];
    const scale = (range, about) => range.map((end) => about + (end - about) / factor);
    this.#view = { x: scale(x, centre[0]), y: scale(y, centre[1]) };
    this.#closeUp = false;
    return this.#draw();
  }

  reveal(path) {
    if (!this.#view || !this.#places.has(path) || this.#inView(path)) return Promise.resolve();
    this.#centre(path);
    return this.#draw();
  }

  #hangRecent() {
    const { nodes, recent } = this.#state;
    const large = new Map(recent.map(({ path, number, decision, bound }) => [path, { path, number, decision, bound, large: true }]));
    const loose = [...large.values()].filter(({ path }) => !this.#places.has(path)).sort((a, b) => (a.path < b.path ? -1 : 1));
    for (const node of loose) {
      node.from = node.path;
      while (!this.#places.has(node.from)) node.from = node.from.slice(0, -1);
    }
    const room = (Math.max(...this.#places.values()) - Math.min(...this.#places.values())) / 30;
    for (const node of loose) {
      const row = loose.filter(({ from, path }) => from === node.from && path.length === node.path.length);
      this.#places.set(node.path, this.#places.get(node.from) + Math.max(1, room) * (row.indexOf(node) - (row.length - 1) / 2));
    }
    this.#state.nodes = [...nodes.map((node) => (large.has(node.path) ? { ...node, large: true } : node)), ...loose];
  }

  #approach(path) {
    const { y } = this.#ranges();
    const area = this.#area();
    if (!this.#view && area.y / (y[0] - y[1]) < TINY_PITCH) {
      this.#view = { x: [0, area.x / CLOSE_PITCH], y: [area.y / CLOSE_PITCH, 0] };
      this.#closeUp = true;
      this.#centre(path);
    } else if (this.#view && !this.#inView(path)) this.#centre(path);
  }

  // Below the middle, since the way to a node says more than the little that is unfolded under it.
  #centre(path) {
    const { x, y } = this.#view;
    const levels = y[0] - y[1];
    const top = Math.max(-0.7, path.length - 0.65 * levels);
    this.#view = { x: x.map((end) => end + this.#places.get(path) - middle(x)), y: [top + levels, top] };
  }

  #inView(path, places = this.#places) {
    if (!places.has(path)) return false;
    const { x, y } = this.#ranges();
    return places.get(path) > x[0] && places.get(path) < x[1] && path.length > y[1] && path.length < y[0];
  }

  // Growth moves nodes sideways. The view follows the selected node, or else the one nearest its centre.
  #holdStill(before) {
    if (!this.#view) return;
    const { x, y } = this.#view;
    const away = (path) => Math.hypot((before.get(path) - middle(x)) / (x[1] - x[0]), (path.length - middle(y)) / (y[0] - y[1]));
    const kept = [...before.keys()].filter((path) => this.#places.has(path)).sort((a, b) => away(a) - away(b));
    const { selected } = this.#state;
    const anchor = kept.includes(selected) && this.#inView(selected, before) ? selected : kept[0];
    if (anchor !== undefined) this.#view = { x: x.map((end) => end + this.#places.get(anchor) - before.get(anchor)), y };
  }

  #area() {
    const share = this.#state.levels.length ? 1 - BARS_SHARE : 1;
    return { x: share * (this.plot.clientWidth - MARGIN.l - MARGIN.r), y: this.plot.clientHeight - MARGIN.t - MARGIN.b };
  }

  #deepest() {
    return Math.max(this.#state.levels.length - 1, ...this.#state.nodes.map((node) => node.path.length));
  }

  #ranges() {
    if (this.#view) return this.#view;
    const across = [Math.min(0, ...this.#places.values()) - 1.3, Math.max(0, ...this.#places.values()) + 1.3];
    const half = Math.max(across[1] - across[0], this.#area().x / WIDEST_PITCH) / 2;
    const levels = Math.max(this.#deepest() + 1.4, this.#area().y / WIDEST_PITCH);
    return { x: [middle(across) - half, middle(across) + half], y: [1.06 * levels - 0.5, -0.5 - 0.01 * levels] };
  }

  async #draw() {
    const { name = "tree", wheel = false } = this.#options;
    await draw(this.plot, (c) => this.#figure(c), { name, config: { scrollZoom: wheel, doubleClick: false } });
  }

  #figure(c) {
    if (!this.#state.nodes.length) return { empty: this.#given ? "No node has been visited yet." : "Loading the tree…" };
    queueMicrotask(() => this.#listen());
    const { x, y } = this.#ranges();
    const pitch = { x: this.#area().x / (x[1] - x[0]), y: this.#area().y / (y[0] - y[1]) };
    const deepest = this.#deepest();
    const step = [1, 2, 5, 10, 20, 50].find((levels) => levels * pitch.y >= 22) ?? 100;
    const tickvals = Array.from({ length: Math.floor(deepest / step) + 1 }, (_, index) => index * step);
    const draggable = this.#options.wheel || this.#view || !matchMedia("(pointer: coarse)").matches;
    const layout = {
      margin: { ...MARGIN, autoexpand: false }, showlegend: false, hovermode: "closest", dragmode: draggable ? "pan" : false,
      uirevision: undefined, // the ranges are ours to keep
      xaxis: { range: [...x], visible: false, automargin: false },
      yaxis: { range: [...y], tickvals, automargin: false, tickfont: { color: c.open } },
    };
    // Plotly's time goes by the mark, in view or not. Half a screen more each way shows during a drag.
    const isNear = ({ path }) => Math.abs(path.length - middle(y)) <= y[0] - y[1] + 1;
    const data = treeTraces(this.#state, this.#places, pitch, isNear, c);
    return this.#state.levels.length ? this.#withBars(data, layout, pitch, c) : { data, layout };
  }

  // The selected node's level is shaded across the bars and the tree.
  #withBars(data, layout, pitch, c) {
    const { levels, selected } = this.#state;
    const totals = depthTotals(levels);
    const most = Math.max(...totals);
    const counted = [...totals.keys()].filter((depth) => totals[depth] && (pitch.y >= 11 || depth === selected?.length));
    const bars = depthBars(levels, c, "x").map((trace) => {
      const y = [...trace.x.keys()].filter((depth) => trace.x[depth] > 0);
      return { ...trace, x: y.map((depth) => trace.x[depth]), y, xaxis: "x2", width: Math.min(0.8, 14 / pitch.y), hovertemplate: `depth %{y}: %{x:,} ${trace.name}<extra></extra>` };
    });
    const counts = {
      name: "counts", xaxis: "x2", mode: "text", hoverinfo: "skip", textposition: "middle right", cliponaxis: false, textfont: { size: 10 },
      x: counted.map((depth) => totals[depth]), y: counted, text: counted.map((depth) => ` ${format.compact(totals[depth])}`),
    };
    const band = selected != null && { type: "rect", layer: "below", xref: "paper", x0: 0, x1: 1, y0: selected.length - 0.5, y1: selected.length + 0.5, fillcolor: c["accent-soft"], line: { width: 0 } };
    Object.assign(layout, { barmode: "stack", shapes: band ? [band] : [], xaxis2: { domain: [0, BARS_SHARE], range: [0, 1.35 * most], visible: false, fixedrange: true, automargin: false } });
    Object.assign(layout.xaxis, { domain: [BARS_SHARE, 1] });
    Object.assign(layout.yaxis, { anchor: "x2" });
    return { data: [...data, ...bars, counts], layout };
  }

  #listen() {
    if (this.#listening || !this.plot.on) return;
    this.#listening = true;
    this.plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.includes("range"))) return;
      this.#view = { x: [...this.plot.layout.xaxis.range], y: [...this.plot.layout.yaxis.range] };
      this.#closeUp = false;
      this.#draw();
    });
  }

  #nearest({ x, y, pixels }) {
    const away = ({ path }) => Math.hypot((this.#places.get(path) - x) * pixels.x, (path.length - y) * pixels.y);
    return this.#state.nodes.filter((node) => away(node) <= REACH).sort((a, b) => away(a) - away(b))[0];
  }

  #find(path) {
    return this.#state.nodes.find((node) => node.path === path);
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const node = this.#find(this.#state.selected);
    const zooms = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };
    if (event.key in zooms) this.zoom(zooms[event.key]);
    else if (event.key === "0") this.fit();
    else if (event.key === "Enter" && node) this.#options.onFold?.(node);
    else if (event.key.startsWith("Arrow") || event.key === "Home") {
      const path = node ? this.#neighbour(node, event.key) : "";
      if (path !== undefined) this.#options.onSelect?.(path);
      if (path !== undefined) this.reveal(path);
    } else return;
    event.preventDefault();
  }

  #neighbour({ path, folded }, key) {
    if (key === "Home") return "";
    if (key === "ArrowUp") return path ? path.slice(0, -1) : undefined;
    if (key === "ArrowDown") return folded ? `${path}L` : [`${path}L`, `${path}R`].find((child) => this.#places.has(child));
    const level = [...this.#places.keys()].filter((other) => other.length === path.length).sort();
    return level[level.indexOf(path) + (key === "ArrowLeft" ? -1 : 1)];
  }
}
