// A QAP's placement: its locations as boxes, the facilities in them, and the heavy flows as lines.
//
//   drawFloorPlan(element, {
//     plan,               from tai256c_site.jobs.display.floor_plan
//     ones,               the variables at 1, from 1. The pinned facilities are drawn in any case
//     chosen,             variables that are branched on; the first one is drawn in outline
//     labels,             [] leaves out the locations' names, for a small picture
//     name,               for screen readers and the saved file
//   }) -> Promise. Call it again to update. The CSS variable --plan-height caps its height.
//   placementOf(plan, ones) -> each facility's location, from 0, or undefined where `ones` leave that open

import { el } from "./dom.js";
import { shortened } from "./format.js";
import { draw, text } from "./plot.js";
import { orbitColour } from "./variables.js";

const MOST_COLOURED = 30; // classes; more colours would tell nothing apart
const SHORT_NAME = 3; // letters, which fit a square box
const SHORTEST_ELIDED = 6; // letters; a shorter label has no room for an ellipsis
const MANY = 50; // locations, which get a taller picture
const LETTER_WIDTH = 0.64; // of the font's size
const BEND = 0.16; // of a line's length, so that one along a row of boxes stays in sight
const THICKNESSES = 8;
const geometries = new WeakMap();

// This follows `permutation` in solver/model/clones.py.
export function placementOf({ facilities, locations, classes, by_location: byLocation, pins }, ones) {
  const size = locations.length;
  const chosen = new Set(ones.map((variable) => variable - 1));
  if (classes.length === 2) {
    if (chosen.size === classes[0].length) for (let place = 0; place < size; place++) if (!chosen.has(place)) chosen.add(size + place);
  } else {
    for (const [member, place] of pins.map((pin) => (byLocation ? [...pin].reverse() : pin))) chosen.add(classOf(classes, member) * size + place);
  }
  const [found, waiting] = [Array(size).fill(undefined), classes.map((members) => [...members])];
  for (const variable of [...chosen].sort((a, b) => a - b)) {
    const [member, place] = [waiting[Math.floor(variable / size)].shift(), variable % size];
    if (member !== undefined) found[byLocation ? place : member] = byLocation ? member : place;
  }
  for (const [facility, location] of pins) {
    if (found.includes(location)) found[found.indexOf(location)] = found[facility];
    found[facility] = location;
  }
  return found.slice(0, facilities.length);
}

const classOf = (classes, member) => classes.findIndex((members) => members.includes(member));

export function drawFloorPlan(element, { plan, ones = [], chosen = [], labels, name = "Placement" }) {
  if (!geometries.has(plan)) geometries.set(plan, geometry(plan));
  const shape = geometries.get(plan);
  const placement = placementOf(plan, ones);
  const boxes = boxesOf(plan, placement, chosen.length ? placementOf(plan, [...ones, chosen[0]]) : placement);
  element.classList.add("torus", "floor-plan");
  element.style.aspectRatio = `${shape.width} / ${shape.height}`;
  element.style.width = `min(100%, calc(var(--plan-height, ${plan.points.length > MANY ? 34 : 24}rem) * ${shape.width / shape.height}), ${(9 * shape.width) / shape.box[0]}rem)`;
  element.querySelector(".torus-cells")?.remove();
  element.setAttribute("role", "group");
  element.setAttribute("aria-label", `${name}: ${placement.filter((at) => at !== undefined).length} of ${placement.length} facilities placed`);
  const plot = element.querySelector(".plot") ?? element.appendChild(el("div", { class: "plot" }));
  return draw(plot, (c) => figure(plan, shape, boxes, plot.clientWidth / shape.width, !labels, c), { name });
}

// The largest boxes that leave room for lines between them, and the frame around them all.
function geometry(plan) {
  const { points } = plan;
  const [, guests] = sides(plan);
  const skipped = points.length > MANY ? sharedStart(guests).length : 0;
  const aspect = guests.some((name) => name.length - skipped > SHORT_NAME) ? 1.6 : 1;
  let gap = Infinity;
  points.forEach(([x, y], index) => {
    for (const [otherX, otherY] of points.slice(0, index)) gap = Math.min(gap, Math.max(Math.abs(x - otherX) / aspect, Math.abs(y - otherY)));
  });
  const span = (axis) => [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis])));
  const [xs, ys] = [span(0), span(1)];
  gap = Math.max(gap, (xs[1] - xs[0]) / 60);
  const box = [aspect, 1].map((side) => side * gap * (aspect > 1 ? 0.76 : 0.7));
  const [x, y] = [xs, ys].map(([low, high], axis) => [low - box[axis] / 2 - gap / 4, high + box[axis] / 2 + gap / 4]);
  return { box, x, y, width: x[1] - x[0], height: y[1] - y[0] };
}

// The names of the boxes, and of what is put into them.
const sides = ({ facilities, locations, swapped }) => (swapped ? [facilities, locations] : [locations, facilities]);

// For each point: its own name, and who is there. `tried` is the placement with the chosen variable at 1 too.
function boxesOf(plan, placement, tried) {
  const { facilities, locations, classes, pins, swapped } = plan;
  const [places, guests] = sides(plan);
  const boxes = plan.points.map(([x, y], index) => ({ x, y, place: places[index], words: `${places[index]}: nothing is placed here` }));
  const enter = (location, facility, more) => {
    if (location === undefined || boxes[swapped ? facility : location].guest !== undefined) return;
    const guest = swapped ? location : facility;
    const pinned = pins.some(([one]) => one === facility);
    const kind = plan.by_location === swapped ? classOf(classes, guest) : guest;
    const words = `${named("Facility", facilities[facility])} at ${named("location", locations[location])}${pinned ? ", pinned" : ""}`;
    Object.assign(boxes[swapped ? facility : location], { guest, kind, pinned, label: guests[guest], words: words + (more ?? ""), chosen: Boolean(more) });
  };
  placement.forEach((location, facility) => enter(location, facility));
  tried.forEach((location, facility) => enter(location, facility, ": branched on"));
  return boxes;
}

const named = (kind, name) => (/^\d+$/.test(name) ? `${kind} ${name}` : name);

// A word with which all names begin, as in "Room 1" and "Room 2".
function sharedStart(names) {
  const start = /^\S+ /.exec(names[0])?.[0] ?? "";
  return names.length > 1 && names.every((name) => name.startsWith(start)) ? start : "";
}

// "QC12" for "Quality control 12".
const initials = (name) => name.replace(/\p{L}[\p{L}\p{M}]*/gu, (word) => [...word][0].toUpperCase()).replaceAll(" ", "");

// How to write each of these names in so many letters and lines. If the cut would leave many of them alike, or
// turn a number into another, their initials serve. If those fail too, they are all left to the hover.
function fitting(names, letters, lines) {
  const cut = (part) => (letters > SHORTEST_ELIDED ? shortened(part, letters) : [...part].slice(0, letters).join(""));
  const skipped = names.some((name) => name.length > letters) ? sharedStart(names).length : 0;
  const written = (whole) => {
    const name = whole.slice(skipped);
    const at = name.length > letters && lines > 1 ? name.lastIndexOf(" ", letters) : -1;
    return at > 0 ? [name.slice(0, at), cut(name.slice(at + 1))] : [cut(name)];
  };
  const isClear = new Set(names.map((name) => String(written(name)))).size > 0.75 * names.length;
  const cutsNumber = names.some((name) => /^\D?\d+$/.test(name.slice(skipped)) && name.length - skipped > letters);
  if (isClear && !cutsNumber) return (name) => written(name).map(text).join("<br>");
  const distinct = new Set(names.map(initials).filter((short) => short.length <= letters));
  return distinct.size === names.length ? (name) => text(initials(name)) : null;
}

function labelTraces(plan, boxes, [width, height], pixels, withPlaces, c) {
  const [places, guests] = sides(plan);
  const start = sharedStart(guests).length;
  const longest = Math.max(...guests.flatMap((name) => name.slice(start).split(" ").map((word) => word.length)));
  const size = Math.min(14, 0.62 * height, Math.max(longest > SHORT_NAME ? 9 : 0, (width - 2) / LETTER_WIDTH / longest));
  if (size < (withPlaces ? 6.5 : 8)) return [];
  const small = Math.min(size, Math.max(8.5, 0.78 * size));
  const letters = (fontSize) => Math.floor((width - 2) / LETTER_WIDTH / fontSize + 0.01);
  const hasRoom = withPlaces && height >= 3 * size;
  const guestWords = fitting(guests, letters(size), Math.floor((height - (hasRoom ? 1.3 * small : 0)) / (1.25 * size)));
  const placeWords = withPlaces && (guests.length <= MANY || small >= 8.5) && fitting(places, letters(small), 1);
  const trace = (some, words, lower, textfont) => ({ mode: "text", hoverinfo: "skip", x: some.map(({ x }) => x), y: some.map((box) => box.y + lower(box) / pixels), text: some.map(words), textfont });
  return [
    guestWords && trace(boxes.filter(({ label }) => label), ({ label }) => guestWords(label), () => (hasRoom ? -0.55 * small : 0), { size, color: c["cell-one"], weight: 600 }),
    placeWords && trace(boxes.filter(({ label }) => hasRoom || !label), ({ place }) => placeWords(place), ({ label }) => (label ? height / 2 - 0.85 * small : 0), { size: small, color: c["cell-faint"] }),
  ].filter(Boolean);
}

// Lines of one thickness share a shape, since Plotly is slow to draw many.
function flowShapes(lines, boxes, thickest, c) {
  const boxOf = new Map(boxes.filter(({ chosen }) => !chosen).map((box) => [box.guest, box]));
  const paths = Array(THICKNESSES).fill("");
  for (const [one, other, share] of lines.filter(([one, other]) => boxOf.has(one) && boxOf.has(other))) {
    const [from, to] = [boxOf.get(one), boxOf.get(other)];
    const bend = [(from.x + to.x) / 2 + BEND * (to.y - from.y), (from.y + to.y) / 2 - BEND * (to.x - from.x)];
    const at = (...point) => point.map((number) => number.toFixed(5));
    paths[Math.max(0, Math.round(share ** 0.7 * THICKNESSES) - 1)] += `M${at(from.x, from.y)}Q${at(...bend)} ${at(to.x, to.y)}`;
  }
  return paths.map((path, index) => [path, (index + 1) / THICKNESSES]).filter(([path]) => path).map(([path, share]) => ({
    type: "path", layer: "below", path,
    opacity: (lines.length > 40 ? 0.5 : 0.9) * (0.45 + 0.55 * share), line: { color: c["edge-stressed"], width: Math.max(0.8, thickest * share) },
  }));
}

function figure(plan, shape, boxes, pixels, withPlaces, c) {
  const [width, height] = shape.box;
  const isColoured = new Set(boxes.map(({ kind }) => kind)).size <= MOST_COLOURED && plan.classes.length <= MOST_COLOURED;
  const fill = ({ guest, kind, chosen }) => (guest === undefined ? c["cell-free"] : chosen ? c["cell-zero"] : orbitColour(isColoured ? kind : 0));
  const outline = Math.min(2, (height * pixels) / 9);
  const data = [
    {
      type: "bar", x: boxes.map(({ x }) => x), base: boxes.map(({ y }) => y - height / 2), y: boxes.map(() => height), width,
      hovertext: boxes.map(({ words }) => text(words)), hoverinfo: "text",
      marker: {
        color: boxes.map(fill), cornerradius: Math.min(7, (height * pixels) / 5),
        line: { color: boxes.map(({ chosen }) => c[chosen ? "cell-relaxed" : "cell-one"]), width: boxes.map(({ pinned, chosen }) => (pinned || chosen ? outline : 0)) },
      },
    },
    ...labelTraces(plan, boxes, [width * pixels, height * pixels], pixels, withPlaces, c),
  ];
  const axis = (range) => ({ range, visible: false, fixedrange: true, automargin: false });
  const layout = {
    barmode: "overlay", showlegend: false, hovermode: "closest", dragmode: false, margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: axis(shape.x), yaxis: axis([...shape.y].reverse()), plot_bgcolor: c.board,
    shapes: flowShapes(plan.lines, boxes, Math.min(9, (height * pixels) / (plan.lines.length > 40 ? 9 : 5)), c),
  };
  return { data, layout };
}
