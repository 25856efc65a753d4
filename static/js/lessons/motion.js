// A symmetry, played on a board that drawBoard has drawn.
//
//   playMove(element, board, move, { dark, guests }) -> Promise
//       Tokens ride from the given cells to their images, and stay there until the board is drawn again.
//       `dark` ones look like dark cells, and `guests` are rings. A torus turns and slides as one sheet.

import { centre, outline, PITCH, segment } from "./board.js";
import { svg } from "../figures/svg.js";

const PHASE_MILLISECONDS = 800;
const REST = 0.3; // of a phase, before and after
const TILES = [-2, -1, 0, 1, 2];
const ease = (share) => (1 - Math.cos(Math.PI * Math.min(1, Math.max(0, share)))) / 2;

export function playMove(element, board, move, { dark = [], guests = [] }) {
  const tokens = [...dark.map((cell) => [cell, "token", 1]), ...guests.map((cell) => [cell, "guest", 0.86])];
  const { shapes, phases, pose } = (move.motion ? sheet : flight)(board, move, tokens);
  const stage = svg("g", {}, shapes);
  element.querySelector(".moving").replaceChildren(stage);
  const [started, still] = [performance.now(), matchMedia("(prefers-reduced-motion: reduce)").matches];
  return new Promise((resolve) => {
    const frame = () => {
      const time = still ? phases : (performance.now() - started) / PHASE_MILLISECONDS - REST;
      pose(time);
      stage.classList.toggle("arrived", time >= phases);
      if (time < phases + (still ? 0 : REST) && stage.isConnected) requestAnimationFrame(frame);
      else resolve();
    };
    frame();
  });
}

function sheet(board, { motion: { pivot, turn, mirror, shift } }, tokens) {
  const [height, width] = board.grid.map((side) => PITCH * side);
  const [x, y] = centre(board, pivot);
  const tiled = tokens.flatMap(([cell, kind, scale]) => TILES.flatMap((down) => TILES.map((across) => {
    const [left, top] = centre(board, cell);
    return outline(board, { class: kind, transform: `translate(${left + across * width} ${top + down * height})` }, scale);
  })));
  const moving = svg("g", {}, svg("rect", { class: "frame", width, height }), tiled);
  const [turns, slides] = [Boolean(turn) || mirror != null, shift.some(Boolean)];
  const guide = mirror == null
    ? turns && svg("circle", { class: "pivot", cx: x, cy: y, r: 1.1 })
    : segment([x - 2 * width, y], [x + 2 * width, y], { class: "mirror", transform: `rotate(${mirror} ${x} ${y})` });
  const pose = (time) => {
    const [turned, slid] = [ease(time), ease(time - turns)];
    const about = mirror == null ? `rotate(${turn * turned})` : `rotate(${mirror}) scale(1 ${1 - 2 * turned}) rotate(${-mirror})`;
    moving.setAttribute("transform", `translate(${x + PITCH * shift[0] * slid} ${y + PITCH * shift[1] * slid}) ${about} translate(${-x} ${-y})`);
  };
  return { shapes: [moving, guide], phases: turns + slides, pose };
}

// Each vertex flies in an arc and takes its edges along, which then lie on edges again.
function flight(board, { images }, tokens) {
  const edges = svg("g", { class: "frame" });
  const riders = tokens.map(([, kind, scale]) => outline(board, { class: kind }, scale));
  const pose = (time) => {
    const share = ease(time / 1.6);
    const at = (cell) => {
      const [[x, y], [toX, toY], bow] = [centre(board, cell), centre(board, images[cell - 1]), 0.15 * Math.sin(Math.PI * share)];
      return [x + share * (toX - x) + bow * (toY - y), y + share * (toY - y) - bow * (toX - x)];
    };
    edges.replaceChildren(...board.edges.map((ends) => segment(...ends.map(at))));
    riders.forEach((rider, index) => rider.setAttribute("transform", `translate(${at(tokens[index][0])})`));
  };
  return { shapes: [edges, ...riders], phases: 1.6, pose };
}
