// A problem's variables in the picture that suits it: its graph, its torus, its table, or plain rows of cells.
// A QAP's solution is drawn as its floor plan.
//
//   drawProblem(element, drawing, state) -> Promise
//       `drawing` is what tai256c_site.jobs.display.drawing gives, and `state` as for drawGraph and drawTorus.
//   hasOnlyPlan(drawing) -> whether it is a QAP with too many variables to draw them one by one

import { drawFloorPlan } from "./floor-plan.js";
import { drawGraph } from "./graph.js";
import { drawTorus } from "./torus.js";

export const hasOnlyPlan = ({ plan, table }) => Boolean(plan?.points) && plan.classes.length > 2 && !table;

export function drawProblem(element, drawing, state) {
  if (state.whole && drawing.plan?.points) return drawFloorPlan(element, { plan: drawing.plan, ...state });
  return (drawing.edges ? drawGraph : drawTorus)(element, { labels: (drawing.table ? drawing.table.kind === "assignment" : drawing.grid) ? undefined : "variables", ...drawing, ...state });
}
