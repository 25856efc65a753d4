// Keeps the list in #jobs current while any of its jobs is running.
//
//   followList(address, onShown?) -> refresh(), a Promise of whether the server gave the list.
//   `address()` is of a page with #jobs, or of the list alone.

import { byId } from "../page.js";

const REFRESH_MILLISECONDS = 2500;

export function followList(address, onShown = () => {}) {
  let [timer, latest] = [null, 0];

  function show() {
    onShown();
    clearTimeout(timer);
    if (document.querySelector("[data-changing]")) timer = setTimeout(() => requestAnimationFrame(refresh), REFRESH_MILLISECONDS);
  }

  async function refresh() {
    const turn = ++latest;
    const response = await fetch(address()).catch(() => null);
    const text = response?.ok && !response.redirected && await response.text().catch(() => null);
    if (turn !== latest) return true;
    if (text) {
      const fresh = new DOMParser().parseFromString(text, "text/html");
      const focused = byId("jobs").contains(document.activeElement) && document.activeElement.id;
      byId("jobs").replaceChildren(...(fresh.getElementById("jobs") ?? fresh.body).childNodes);
      if (focused) byId(focused)?.focus({ preventScroll: true });
    }
    show();
    return Boolean(text);
  }

  show();
  return refresh;
}
