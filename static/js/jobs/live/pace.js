// The buttons that hold the live picture, step it, or slow it down. The job itself runs on.
//
//   new Pace({ shown(), stored(), hold(), go(number), release() })
//       shown() is the number of the node in the picture, and stored() that of the job's last stored node.

import * as format from "../../figures/format.js";
import { byId, setText } from "../../page.js";

const SLOW_MILLISECONDS = 3000;

export class Pace {
  mode = "live"; // or "held" or "slow"
  #wanted = null; // the number of the node stepped to, which may not be stored yet
  #asked = null;
  #timer = null;
  #running = true;
  #picture;

  constructor(picture) {
    this.#picture = picture;
    const actions = {
      live: () => this.set("live"),
      held: () => this.set(this.mode === "held" ? "live" : "held"),
      slow: () => this.#slow(),
      back: () => this.#step(-1, "held"),
      next: () => this.#step(1, "held"),
    };
    for (const button of byId("pace").querySelectorAll("button")) button.addEventListener("click", actions[button.value]);
  }

  set(mode) {
    if (mode === "live") this.#picture.release();
    else if (this.mode === "live") this.#picture.hold();
    if (mode !== "slow") this.#timer = clearInterval(this.#timer);
    [this.mode, this.#wanted, this.#asked] = [mode, null, null];
    this.update();
  }

  // Call it whenever the job or the picture has changed.
  update(running = this.#running) {
    this.#running = running;
    const [shown, stored] = [this.#picture.shown(), this.#picture.stored()];
    if (this.#wanted && this.#wanted <= stored && this.#wanted !== this.#asked) this.#picture.go((this.#asked = this.#wanted));
    if (this.mode === "slow" && !running && this.#wanted > stored) return this.set("held");
    for (const button of byId("pace").querySelectorAll("[aria-pressed]")) button.ariaPressed = String(button.value === this.mode);
    byId("pace").querySelector("[value=live]").textContent = running ? "Live" : "Latest";
    byId("pace").querySelector("[value=held]").hidden = !running;
    const where = shown ? `node ${format.value(shown)} of ${format.value(stored)}` : "a new node";
    const words = { live: "", held: `Held at ${where}.`, slow: `One node every ${SLOW_MILLISECONDS / 1000} s: ${where}.` }[this.mode];
    setText("pace-note", words && running ? `${words} The job runs on.` : words);
  }

  // A search that is over is played from its root.
  #slow() {
    if (this.mode === "slow") return this.set("held");
    const afresh = !this.#running && (this.mode === "live" || this.#picture.shown() === this.#picture.stored());
    this.#step(afresh ? -Infinity : 1, "slow");
    this.#timer = setInterval(() => this.#step(1, "slow"), SLOW_MILLISECONDS);
  }

  #step(by, mode) {
    const stored = this.#picture.stored();
    const from = this.#wanted ?? this.#picture.shown() ?? stored;
    this.set(mode);
    this.#wanted = Math.max(1, Math.min(from + by, stored + Number(this.#running || mode === "slow")));
    this.update();
  }
}
