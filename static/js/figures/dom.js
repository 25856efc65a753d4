// Building elements so that text stays text.
//
//   el(tag, attributes?, ...children) -> Element. Children are elements or strings. An attribute that is
//   null, undefined or false is left out; one that is a function, such as onclick, becomes a listener.

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}
