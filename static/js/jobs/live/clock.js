// The job's time, which runs on between the messages that state it.

export class Clock {
  #stated = 0;
  #heard = 0;
  #shown = 0;
  running = false;

  // `running` may be left out of a worker's report, which says only that the job has come this far.
  set(seconds, running = this.running) {
    if (seconds > this.#stated || running !== this.running) [this.#stated, this.#heard] = [seconds, performance.now()];
    if (!running) this.#shown = seconds;
    this.running = running;
  }

  get seconds() {
    if (this.running) this.#shown = Math.max(this.#shown, this.#stated + (performance.now() - this.#heard) / 1000);
    return this.#shown;
  }
}
