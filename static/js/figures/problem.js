// A problem's variables in the picture that suits it: its graph, its torus, its table, or plain rows of cells.
//
//   drawProblem(element, drawing, state) -> Promise
//       `drawing` is what tai256c_site.jobs.display.drawing gives, and `state` as for drawGraph and drawTorus.

import { drawGraph } from "./graph.js";
import { drawTorus } from "./torus.js";

export function drawProblem(element, drawing, state) {
  return (drawing.edges ? drawGraph : drawTorus)(element, { labels: (drawing.table ? drawing.table.kind === "assignment" : drawing.grid) ? undefined : "variables", ...drawing, ...state });
}
