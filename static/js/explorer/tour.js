// The guided tour of a search that has ended. The server works out the stops.

import { el } from "../figures/dom.js";
import { byId, setText } from "../page.js";

const AWAY = "You are exploring on your own. Choose a stop to go back to the tour.";

export class Tour {
  #stops;
  #buttons;
  #current = null;
  #last = -1;
  #onStop;

  // onStop(stop) is to select the stop's node.
  constructor(stops, onStop) {
    [this.#stops, this.#onStop] = [stops, onStop];
    this.#buttons = stops.map(({ title }, place) => el("button", { type: "button", class: "small", onclick: () => this.go(place) }, title));
    byId("tour-stops").replaceChildren(...this.#buttons.map((button) => el("li", {}, button)));
    byId("tour-next").addEventListener("click", () => this.go((this.#last + 1) % stops.length));
    byId("tour-next").hidden = stops.length < 2;
    this.#show(null);
  }

  // For a page that has already selected the root, which is the first stop.
  begin() {
    this.#show((this.#last = 0));
  }

  go(place) {
    this.#show((this.#last = place));
    this.#onStop(this.#stops[place]);
  }

  // The stop that the page is at, now that this node is selected. Selecting any other leaves the tour.
  stopAt(node) {
    if (this.#current != null && this.#stops[this.#current].number !== node?.number) this.#show(null);
    return this.#stops[this.#current];
  }

  #show(place) {
    this.#current = place;
    this.#buttons.forEach((button, other) => (button.ariaPressed = String(other === place)));
    setText("tour-text", this.#stops[place]?.text ?? AWAY);
    setText("tour-next", this.#last < 0 ? "Start the tour" : this.#last + 1 < this.#stops.length ? "Next ›" : "Start again");
  }
}
