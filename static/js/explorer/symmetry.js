// Pointing at a variable in a node's picture shows a symmetry that puts it in its orbit.

import { drawMove } from "../figures/move.js";
import { get } from "../http.js";
import { byId, setText } from "../page.js";

const POINTING_MILLISECONDS = 60;

export class SymmetryHint {
  #node = null;
  #timer = null;
  #url;
  #noun;
  #names;

  constructor({ job, drawing }) {
    [this.#url, this.#noun, this.#names] = [`/api/jobs/${job.id}/tree/move`, drawing.grid ? "cell" : "variable", drawing.names];
    for (const event of ["pointerover", "focusin"]) byId("torus").addEventListener(event, ({ target }) => target.dataset.variable && this.point(Number(target.dataset.variable)));
  }

  // `node` is null if the picture does not show its orbits.
  show(node) {
    [this.#node, this.#timer] = [node, clearTimeout(this.#timer)];
    byId("move").hidden = !node;
    this.#say(`Point at a ${this.#noun} to see the symmetry that puts it in its orbit.`);
  }

  point(variable) {
    const node = this.#node;
    if (!node) return;
    this.#timer = clearTimeout(this.#timer);
    const named = (one) => `${this.#noun} ${this.#names?.[one - 1] ?? one}`;
    const members = node.orbits.find((orbit) => orbit.members.includes(variable))?.members;
    const cause = node.implied.find(({ ones, zeros }) => [...ones, ...zeros].includes(variable))?.by;
    if (!members) return this.#say(`Here ${named(variable)} is fixed${cause ? ` by ${cause}` : ""}, so it is in no orbit.`);
    if (members.length === 1) return this.#say(`Every symmetry that is left keeps ${named(variable)} in place, so it is alone in its orbit.`);
    const timer = (this.#timer = setTimeout(async () => {
      const from = members.find((member) => member !== variable);
      const move = await get(this.#url, { ones: node.ones, zeros: [...node.zeros, ...node.forced], source: from, image: variable }).catch(() => null);
      if (!move || timer !== this.#timer) return;
      const keeps = node.path ? "every value and the fixed variables" : "every value";
      this.#say(`${move.words[0].toUpperCase()}${move.words.slice(1)} takes ${named(from)} to ${named(variable)}, and keeps ${keeps}.`, { ...move, from, also: node.ones });
    }, POINTING_MILLISECONDS));
  }

  #say(words, move = null) {
    setText("move", words);
    drawMove(byId("torus"), move);
  }
}
