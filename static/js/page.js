// Small things that every live page needs.

export const byId = (id) => document.getElementById(id);
export const embedded = (id) => JSON.parse(byId(id).textContent);

export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

// Shows the text in that element, or hides it if there is none.
export function notify(id, text) {
  setText(id, text ?? "");
  byId(id).hidden = !text;
}

// Runs `work` soon after each call, but never twice within `milliseconds`, and not while the tab is hidden.
// Work that turns out to be slow is run less often, so that drawing leaves the processor to the search.
export function throttled(milliseconds, work) {
  let [planned, notBefore] = [false, 0];
  const run = () => {
    planned = false;
    const started = performance.now();
    work();
    notBefore = started + Math.max(milliseconds, Math.min(3000, 6 * (performance.now() - started)));
  };
  return () => {
    if (planned) return;
    planned = true;
    setTimeout(() => requestAnimationFrame(run), notBefore - performance.now());
  };
}
