// The preview of a stored problem.

import { drawFloorPlan } from "../figures/floor-plan.js";
import { drawHeat } from "../figures/heat.js";
import { drawOrbitTable } from "../figures/orbit-table.js";
import { drawProblem } from "../figures/problem.js";
import { sendByScript } from "../forms.js";
import { post, remove } from "../http.js";
import { byId, embedded, notify } from "../page.js";

const MOST_NAMED = 30;

const problem = embedded("page");
const { drawing, orbits, averages, averages_by_text: spreads } = problem;

function drawTables({ flows, distances, costs }, plan) {
  const [facilities, locations] = [plan.facilities, plan.locations].map((names) => (plan.locations.length <= MOST_NAMED ? names : null));
  if (plan.points) drawFloorPlan(byId("plan"), { plan, name: "Locations" });
  drawHeat(byId("flows"), flows, { labels: facilities, name: "flows" });
  drawHeat(byId("distances"), distances, { labels: locations, name: "distances" });
  if (costs) drawHeat(byId("costs"), costs, { labels: facilities, columnLabels: locations, name: "costs" });
}

if (problem.qap?.flows) drawTables(problem.qap, drawing.plan);
else drawHeat(byId("heat"), problem.heat, { block: problem.heat_block, labels: problem.heat.length <= MOST_NAMED && !drawing.variables ? drawing.names : null });
if (byId("torus")) drawProblem(byId("torus"), drawing, { orbits, ...(!drawing.table && { labels: "variables" }), name: "Orbits" });
if (byId("orbits")) drawOrbitTable(byId("orbits"), { names: drawing.names, rows: orbits.map((members, place) => ({ members, average: averages[place], average_by_text: spreads[place] })) });

// Solve takes the stored problem, so a change has to be stored first.
function offerChange() {
  const edited = [...new FormData(byId("change"))].some(([name, value]) => value !== problem.settings[name]);
  Object.assign(byId("change").querySelector("button"), { disabled: !edited, className: edited ? "primary" : "" });
  byId("solve").disabled = edited;
}

if (byId("change")) {
  for (const event of ["input", "pageshow"]) addEventListener(event, offerChange);
  sendByScript(byId("change"), (fields) => post(`/api/problems/${problem.id}/change`, Object.fromEntries(fields)), (error) => notify("change-error", error.message));
}

byId("delete")?.addEventListener("click", () => {
  if (!confirm("Delete this problem? Jobs that use it keep their copy.")) return;
  remove(`/api/problems/${problem.id}`).then(() => location.replace("/problems/"), (error) => notify("error", error.message));
});
