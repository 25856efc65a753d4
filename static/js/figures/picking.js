// Clicks, taps and pointing on a Plotly figure's first pair of linear axes. Plotly's own click event names the point
// that was last hovered, and hovering lags by up to 50 ms, so a quick click could land on another point.
//
//   onPick(element, find, act)
//       find({ x, y, pixels: { x, y } }) says what lies at these coordinates when the pointer goes down, if
//       anything; `pixels` are those of one unit. act(found) follows, unless the pointer was dragged.
//   onPoint(element, find, act)   act(found or null) follows each move of a mouse, and its leaving

const DRAG_PIXELS = 8; // as Plotly's
const AREA = ".nsewdrag[data-subplot=xy]";

export function onPick(element, find, act) {
  let pressed = null;
  element.addEventListener("pointerdown", (event) => {
    const inside = event.isPrimary && event.button === 0 && event.target.matches(AREA);
    pressed = inside ? { event, found: find(place(element, event)) } : null;
  });
  // While the button is down, Plotly covers the page with a sheet of its own.
  document.addEventListener("pointermove", (event) => {
    if (pressed && ["clientX", "clientY"].some((axis) => Math.abs(event[axis] - pressed.event[axis]) >= DRAG_PIXELS)) pressed = null;
  });
  document.addEventListener("pointercancel", () => (pressed = null));
  document.addEventListener("pointerup", () => {
    const found = pressed?.found;
    pressed = null;
    if (found != null) setTimeout(() => act(found)); // once Plotly has ended its drag
  });
}

export function onPoint(element, find, act) {
  element.addEventListener("pointermove", (event) => {
    if (event.pointerType === "mouse") act((event.target.matches(AREA) ? find(place(element, event)) : null) ?? null);
  });
  element.addEventListener("pointerleave", () => act(null));
}

function place(element, { target, clientX, clientY }) {
  const box = target.getBoundingClientRect();
  const [[left, right], [bottom, top]] = [element.layout.xaxis.range, element.layout.yaxis.range];
  const [across, up] = [box.width / (right - left), box.height / (top - bottom)];
  return { x: left + (clientX - box.left) / across, y: bottom + (box.bottom - clientY) / up, pixels: { x: Math.abs(across), y: Math.abs(up) } };
}
