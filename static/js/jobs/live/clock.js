// The job's time, which runs on between the messages that state it.

const MOST_LEAD_SECONDS = 3;

export class Clock {
  #stated = 0;
  #heard = 0;
  #shown = 0;
  running = false;

  // `running` may be left out of a worker's report, which says only that the job has come this far.
  // A clock that is a little ahead waits for the job. One that is far ahead, as when a worker was lost, is set back.
  set(seconds, running = this.running) {
    const isNews = seconds > this.#stated || running !== this.running;
    if (isNews) [this.#stated, this.#heard] = [seconds, performance.now()];
    if (!running || (isNews && this.#shown > seconds + MOST_LEAD_SECONDS)) this.#shown = seconds;
    this.running = running;
  }

  get seconds() {
    if (this.running) this.#shown = Math.max(this.#shown, this.#stated + (performance.now() - this.#heard) / 1000);
    return this.#shown;
  }
}
