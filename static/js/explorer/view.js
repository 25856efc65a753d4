// A job's tree on a page: what the viewer has selected, folded and filtered, and the requests that follow.
//
//   new TreeView(element, job, { onNode(details), onTree(answer)?, wheel? })
//
// The server sends only the marks in view. One request is in flight at a time, and the newest wish wins.

import { Tree } from "../figures/tree.js";
import { get } from "../http.js";
import { notify } from "../page.js";

const MOST_FOLDS = 200;
const nameOf = (path) => path || "root";

export class TreeView {
  following = false; // whether the selection is the latest node visited
  selected = null; // a path; or a number, until the server has said where that node is
  step = null; // a moment of the replay, or null for the present
  #more = {}; // filters, and the overview's measure
  #folds = new Map(); // a node's number -> { path, folded, jump }, oldest first
  #answer = { nodes: [], steps: -1 };
  #loading = null;
  #wanted = false;
  #selections = 0;
  #sought = null; // the selection that is not in view yet
  #growth = { nodes: 0, timer: null, notBefore: 0 };
  #options;

  constructor(element, job, options) {
    this.#options = options;
    this.url = `/api/jobs/${job.id}/tree`;
    this.tree = new Tree(element, { wheel: options.wheel, onSelect: (path) => this.select(path), onFold: (node) => this.toggle(node) });
    this.tree.update({ sense: job.sense });
  }

  get mark() {
    return this.#answer.nodes.find((node) => node.path === this.selected);
  }

  get hasFolds() {
    return this.#folds.size > 0;
  }

  // With no path, it follows the search.
  start(parameters, path) {
    Object.assign(this.#more, parameters);
    return path == null ? this.follow() : this.select(path);
  }

  // `name` is a path, or the number of a node. A jump to a hidden node zooms in on it, unless `approach` is false.
  async select(name, { approach = true } = {}) {
    this.following = false;
    const ticket = ++this.#selections;
    const shown = this.#answer.nodes.find((node) => node.path === name || node.number === name);
    if (shown) {
      const asked = this.#ask(`${this.url}/nodes/${nameOf(name)}`, { step: this.step });
      this.tree.update({ selected: (this.selected = shown.path) });
      const node = await asked;
      if (!node || ticket !== this.#selections) return;
      this.#options.onNode(node);
      this.tree.reveal(this.selected);
    } else {
      // A step into a fold unfolds it for good. The way of a jump stays for one more jump, so that two far
      // nodes can be seen together and a walk through search results does not fill the picture.
      const jump = typeof name !== "string" || !this.#answer.nodes.some((node) => node.path === name.slice(0, -1));
      const jumps = [...this.#folds.keys()].filter((number) => this.#folds.get(number).jump);
      if (jump) for (const number of jumps.slice(0, -1)) this.#folds.delete(number);
      [this.selected, this.#sought] = [name, { ticket, jump, approach }];
      await this.load();
    }
  }

  follow() {
    this.following = true;
    this.#selections++;
    return this.load();
  }

  toggle(node = this.mark) {
    if (node?.decision !== "branched") return;
    this.following = false;
    this.#fold(node, { folded: !node.folded });
    this.load();
  }

  resetFolds() {
    this.#folds.clear();
    this.load();
  }

  set(parameters) {
    Object.assign(this.#more, parameters);
    return this.load();
  }

  // The job has visited this many nodes. The server says how soon a live viewer may ask again.
  grewTo(nodes, active) {
    const growth = this.#growth;
    growth.nodes = nodes;
    if (growth.timer && active) return;
    clearTimeout(growth.timer);
    const refresh = async () => {
      await this.#loading;
      const stale = growth.nodes > this.#answer.steps && this.step == null;
      if (stale) await this.load(active);
      growth.timer = null;
      if (stale && growth.nodes > this.#answer.steps) this.grewTo(growth.nodes, true);
    };
    growth.timer = setTimeout(() => requestAnimationFrame(refresh), active ? Math.max(0, growth.notBefore - Date.now()) : 0);
  }

  load(live = false) {
    this.#wanted = true;
    this.#loading ??= (async () => {
      try {
        while (this.#wanted) {
          this.#wanted = false;
          await this.#loadOnce(live);
        }
      } finally {
        this.#loading = null;
      }
    })();
    return this.#loading;
  }

  async #loadOnce(live) {
    const folds = (folded) => [...this.#folds].filter(([, fold]) => fold.folded === folded).map(([number]) => number).join();
    const [ticket, following] = [this.#selections, this.following];
    const answer = await this.#ask(this.url, {
      ...this.#more, live, step: this.step, fold: folds(true), unfold: folds(false),
      marks: Math.max(40, Math.round(this.tree.plot.clientWidth / 8)),
      selected: following ? "latest" : this.selected == null ? null : nameOf(this.selected),
    });
    if (live) this.#growth.notBefore = Date.now() + 1000 * (answer?.wait ?? 5);
    if (!answer) return;
    this.#answer = answer;
    const current = ticket === this.#selections;
    if (current && answer.node) this.selected = answer.node.path;
    const arrived = Boolean(current && answer.node && this.#sought?.ticket === ticket);
    const approach = arrived && this.#sought.approach && this.selected.length > 1;
    if (arrived) this.#keepWayTo(answer.node);
    const nodes = answer.nodes.map((node) => ({ ...node, dimmed: node.matches === 0 }));
    await this.tree.update({ nodes, selected: typeof this.selected === "string" ? this.selected : null }, { approach });
    if (current) this.#options.onNode(answer.node);
    this.#options.onTree?.(answer);
  }

  // So that the node stays in view when the selection moves on.
  #keepWayTo({ path, steps }) {
    for (const [number, fold] of this.#folds) if (fold.folded && path.startsWith(fold.path)) this.#folds.delete(number);
    if (steps.length) this.#fold({ number: steps.at(-1).number, path: path.slice(0, -1) }, { folded: false, jump: this.#sought.jump });
    this.#sought = null;
  }

  #fold({ number, path }, { folded, jump = false }) {
    for (const [other, fold] of this.#folds) if (other === number || (folded && fold.path.startsWith(path))) this.#folds.delete(other);
    this.#folds.set(number, { path, folded, jump });
    if (this.#folds.size > MOST_FOLDS) this.#folds.delete(this.#folds.keys().next().value);
  }

  async #ask(url, parameters) {
    try {
      const answer = await get(url, parameters);
      if (this.failed) notify("error", null);
      this.failed = false;
      return answer;
    } catch (error) {
      this.failed = true;
      notify("error", error.message);
      return null;
    }
  }
}
