// A QAP's placement as a table of facility and location.
//
//   drawPlacementTable(element, plan, ones)   `plan` and `ones` are as for drawFloorPlan

import { el } from "./dom.js";
import { placementOf } from "./floor-plan.js";

export function drawPlacementTable(element, plan, ones) {
  const pinned = new Set(plan.pins.map(([facility]) => facility));
  const placement = placementOf(plan, ones);
  const rows = placement.map((location, facility) => el("tr", {},
    el("th", { scope: "row" }, el("bdi", {}, plan.facilities[facility])),
    el("td", {}, el("bdi", {}, plan.locations[location]), pinned.has(facility) && el("span", { class: "hint" }, " pinned"))));
  const empty = plan.locations.filter((_, location) => !placement.includes(location));
  element.replaceChildren(
    el("table", {}, el("thead", {}, el("tr", {}, el("th", {}, "Facility"), el("th", {}, "Location"))), el("tbody", {}, rows)),
    empty.length ? el("p", { class: "hint" }, "Left empty: ", empty.flatMap((name) => [", ", el("bdi", {}, name)]).slice(1), ".") : "");
}
