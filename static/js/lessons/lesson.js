// What the lessons share: a state that lives in the address, the solver's answer to it, and the job to launch.
//
//   const lesson = new Lesson({ defaults, asks, show(answer, state), job(answer, state)? })
//       defaults   the lesson's own keys, beside rows, columns and m. Every value is text.
//       asks       those of them that the solver needs; a change to any other is shown without asking
//       job        the launch form's fields, beside the instance
//   lesson.set(changes) -> Promise. A change that the solver refuses is taken back, with the reason shown.

import { el } from "../figures/dom.js";
import { get } from "../http.js";
import { byId, embedded, notify } from "../page.js";

const { slug, start } = embedded("page");
const SIZES = ["rows", "columns", "m"];

export const numbers = (text) => text.split(",").filter(Boolean).map(Number);
export const toggled = (cells, cell) => (cells.includes(cell) ? cells.filter((other) => other !== cell) : [...cells, cell]).join();
export const shape = ({ rows, columns }) => ({ size: rows * columns, grid: [Number(rows), Number(columns)] });
export const onClick = (id, listener) => byId(id).addEventListener("click", listener);

export class Lesson {
  answer = null;
  #options;
  #defaults;
  #shown = null;
  #asked = null;
  #tickets = 0;

  constructor(options) {
    this.#options = options;
    this.#defaults = { ...Object.fromEntries(SIZES.map((key) => [key, String(start[key])])), ...options.defaults };
    const given = new URLSearchParams(location.search);
    this.state = Object.fromEntries(Object.entries(this.#defaults).map(([key, value]) => [key, given.get(key) ?? value]));
    byId("sizes").addEventListener("submit", (event) => {
      event.preventDefault();
      this.set({ ...options.defaults, ...Object.fromEntries(new FormData(event.target)) });
    });
    this.set({});
  }

  // The question names its own torus: `state` may hold a size that the solver is about to refuse.
  ask(question) {
    return get(`/api/lessons/${slug}`, question);
  }

  async set(changes) {
    const state = (this.state = { ...this.state, ...changes });
    const keys = [...SIZES, ...(this.#options.asks ?? [])];
    const [question, ticket] = [JSON.stringify(keys.map((key) => state[key])), ++this.#tickets];
    byId("lesson").ariaBusy = "true";
    if (question !== this.#asked) {
      const slow = setTimeout(() => notify("slow", "Working on it. The very first time, the solver is compiled, which takes up to a minute."), 2500);
      const [answer, error] = await this.ask(Object.fromEntries(keys.map((key) => [key, state[key]]))).then((found) => [found], (refusal) => [null, refusal]);
      clearTimeout(slow);
      notify("slow", null);
      if (ticket !== this.#tickets) return false;
      if (error) return this.#refused(error);
      [this.answer, this.#asked] = [answer, question];
    }
    notify("error", null);
    await this.#show(state);
    if (ticket === this.#tickets) byId("lesson").ariaBusy = "false";
    return true;
  }

  async #refused(error) {
    const fresh = !this.#shown && JSON.stringify(this.state) !== JSON.stringify(this.#defaults);
    if (fresh) await this.set(this.#defaults);
    this.state = this.#shown ?? this.state;
    notify("error", `${error.message.replace(/\.$/, "")}.`);
    byId("error").scrollIntoView({ block: "nearest" });
    byId("lesson").ariaBusy = "false";
    return false;
  }

  #show(state) {
    for (const key of SIZES) if (state[key] !== this.#shown?.[key]) byId("sizes").elements[key].value = state[key];
    this.#shown = state;
    const query = new URLSearchParams(Object.entries(state).filter(([key, value]) => value !== this.#defaults[key]));
    // Browsers limit how often the address may change, and a dragged slider changes it a lot.
    clearTimeout(this.addressing);
    this.addressing = setTimeout(() => history.replaceState(null, "", location.pathname + (query.size ? `?${query}`.replaceAll("%2C", ",") : "")), 100);
    const fields = { instance: `grey:${state.rows}x${state.columns}:${state.m}`, method: "paper", ...this.#options.job?.(this.answer, state) };
    for (const old of byId("job").querySelectorAll("[data-field]")) old.remove();
    byId("job").append(...Object.entries(fields).map(([name, value]) => el("input", { type: "hidden", name, value, "data-field": true })));
    return this.#options.show(this.answer, state);
  }
}
