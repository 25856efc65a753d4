// The time slider, with play and step. Its right end is the present, which follows a running job.

import * as format from "../figures/format.js";
import { boundKind } from "../jobs/wording.js";
import { byId, setText } from "../page.js";

const FRAME_MILLISECONDS = 200;
const NODE_MILLISECONDS = 900;

export class Replay {
  #steps = 0;
  #run = null; // stands for the playback in progress
  #view;
  #boundKind;
  #infeasible;

  constructor(view, job) {
    [this.#view, this.#boundKind, this.#infeasible] = [view, boundKind(job), (job.claimed ?? job).status === "infeasible"];
    const jump = (step) => {
      this.#stop();
      this.#go(step, true);
    };
    byId("slider").addEventListener("input", (event) => jump(Number(event.target.value)));
    byId("back").addEventListener("click", () => jump(this.#step - 1));
    byId("forward").addEventListener("click", () => jump(this.#step + 1));
    byId("play").addEventListener("click", () => (this.#run ? this.#stop() : this.#play()));
  }

  get #step() {
    return this.#view.step ?? this.#steps;
  }

  show({ step, steps, at, open, bound }) {
    this.#steps = steps;
    const words = [
      step === steps ? `${format.plural(steps, "node")} visited` : `${format.value(step)} of ${format.plural(steps, "node")} visited`,
      `${format.value(open)} open`, step === steps && this.#infeasible ? "no solution" : bound != null && `${this.#boundKind} bound ${format.value(bound)}`,
    ];
    setText("moment", `At ${format.duration(at)}: ${words.filter(Boolean).join(" · ")}`);
    Object.assign(byId("slider"), { max: steps, value: this.#step, ariaValueText: byId("moment").textContent });
    byId("play").disabled = !steps;
    this.#label();
  }

  // Back to the present. The caller loads the tree.
  end() {
    this.#view.step = null;
    this.#stop();
  }

  #label() {
    setText("play", this.#run ? "Pause" : this.#view.step == null ? "Replay" : "Play");
  }

  // Following selects the node that was visited at that moment. During a playback the viewer may pick another.
  #go(step, follow = false) {
    this.#view.step = step >= this.#steps ? null : Math.max(0, step);
    return follow ? this.#view.follow() : this.#view.load();
  }

  #stop() {
    this.#run = null;
    this.#label();
  }

  async #play() {
    const run = (this.#run = {});
    this.#view.following = true;
    let position = this.#view.step ?? 0;
    while (this.#run === run) {
      const started = performance.now();
      await this.#go(Math.round(position));
      if (this.#run === run && (this.#view.step == null || this.#view.failed)) return this.#stop();
      const whole = 1000 * Number(byId("speed").value);
      const frame = whole ? Math.min(NODE_MILLISECONDS, Math.max(FRAME_MILLISECONDS, whole / this.#steps)) : NODE_MILLISECONDS;
      await new Promise((resolve) => setTimeout(resolve, started + frame - performance.now()));
      position += whole ? Math.max(1, (this.#steps * Math.min(1000, performance.now() - started)) / whole) : 1;
    }
  }
}
