// The preview of a stored problem.

import { drawHeat } from "../figures/heat.js";
import { drawOrbitTable } from "../figures/orbit-table.js";
import { drawTorus } from "../figures/torus.js";
import { remove } from "../http.js";
import { byId, embedded, notify } from "../page.js";

const problem = embedded("page");
const { variables, grid, orbits, averages } = problem;

drawHeat(byId("heat"), problem.heat, { block: problem.heat_block });
drawTorus(byId("torus"), { size: variables, grid, orbits, labels: "variables", name: "Orbits" });
drawOrbitTable(byId("orbits"), { rows: orbits.map((members, place) => ({ members, average: averages[place] })) });

byId("delete")?.addEventListener("click", () => {
  if (!confirm("Delete this problem? Jobs that use it keep their copy.")) return;
  remove(`/api/problems/${problem.id}`).then(() => location.assign("/problems/"), (error) => notify("error", error.message));
});
