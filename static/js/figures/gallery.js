// Classes of solutions as a row of small pictures, each with its rank, value and size.
//
//   drawGallery(element, drawing, { classes, selected, onSelect }) -> Promise
//       `element` is an <ol>, and `classes` are as the API gives them. With `onSelect`, each is a button, and
//       the one whose solution is `selected` is pressed. Call it again to update: only what changed is drawn.

import { el } from "./dom.js";
import { value } from "./format.js";
import { drawProblem } from "./problem.js";

const drawn = new WeakMap();

export const sizeWords = ({ images, images_text: count }) => (images === 1 ? "1 solution" : `${count} solutions`);

export async function drawGallery(element, drawing, { classes, selected, onSelect }) {
  while (element.children.length > classes.length) element.lastElementChild.remove();
  while (element.children.length < classes.length) {
    const words = el(onSelect ? "button" : "p", { class: "about", type: onSelect && "button" });
    element.append(el("li", {}, el("div", { class: "frame", inert: true }, el("div")), words));
  }
  await Promise.all(classes.map((found, index) => {
    const [frame, words] = element.children[index].children;
    const key = String(found.solution);
    words.replaceChildren(el("span", { class: "rank" }, value(found.rank)), " ", el("b", {}, value(found.value_exact)), " ", el("span", { class: "hint" }, sizeWords(found)));
    if (onSelect) Object.assign(words, { onclick: () => onSelect(found), ariaPressed: String(key === String(selected)) });
    if (drawn.get(frame) === key) return null;
    drawn.set(frame, key);
    return drawProblem(frame.firstChild, drawing, { ones: found.solution, assignment: found.assignment, whole: true, small: true, labels: [], name: `Class ${found.rank}` });
  }));
}
