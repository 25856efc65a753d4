"""What a page needs to show a QAP's placements: the names, a point for each location, and the heavy flows."""

from typing import NamedTuple, TypedDict

import numpy as np
from django.template.defaultfilters import pluralize
from django.utils.text import get_text_list

from solver.arrays import Array
from solver.model.problem import Problem
from solver.model.qap import MAX_PLACES, Qap

FEWEST_LINES, LINES_A_FACILITY, MOST_LINES = 12, 1.5, 100
ROUGH = 0.15  # a misfit above this is said in the caption
CLEARLY_BETTER = 0.5  # of a misfit, before the tables change roles
EVEN = 0.6  # the least ratio of two points' gaps to their neighbours, if they are to stay as they are
TURNS, STEPS = 4, 60  # starts of the fit along corridors, and the steps of each fit


class FloorPlan(TypedDict):
    """What static/js/figures/floor-plan.js takes. Facilities and locations count from 0.

    `classes` are the clones, and are of locations if `by_location`; they turn variables into a placement.
    `points` has [x, y] for each location, or is None if there is nothing to draw. Each of `lines` has two
    facilities, and their flow as a share of the heaviest. If `swapped`, those two keys have it the other way
    round, since many of QAPLIB's files give the distances first.
    """

    facilities: tuple[str, ...]
    locations: tuple[str, ...]
    classes: tuple[tuple[int, ...], ...]
    by_location: bool
    pins: tuple[tuple[int, int], ...]
    points: list[list[float]] | None
    lines: list[tuple[int, int, float]]
    swapped: bool
    summary: str
    caption: str
    lines_caption: str


class Fit(NamedTuple):
    """Points in the plane. `misfit` is the error of their distances, relative to the given ones."""

    misfit: float
    points: Array


def floor_plan(problem: Problem) -> FloorPlan | None:
    """Return the plan of a problem that has a QAP's tables. One on a torus has its own picture."""
    if (qap := problem.qap) is None or problem.clones is None:
        return None
    plan: FloorPlan = {
        "facilities": qap.facilities,
        "locations": qap.locations,
        "classes": problem.clones.classes,
        "by_location": problem.clones.matrix == "second",
        "pins": qap.place,
        "points": None,
        "lines": [],
        "swapped": False,
        "summary": _summary(problem, qap),
        "caption": "",
        "lines_caption": "",
    }
    if problem.grid or not 1 < qap.shape[1] <= MAX_PLACES:
        return plan
    from tai256c_site.jobs.display.graph_layout import spaced

    flows, distances = _both_ways(qap.flows.entries), _both_ways(qap.distances.entries)
    fit = fitted(distances)
    if _may_be_swapped(problem, qap) and (other := fitted(flows)).misfit < CLEARLY_BETTER * fit.misfit - 0.01:
        fit, flows, plan["swapped"] = other, distances, True
    is_crowded = _is_crowded(fit.points)
    plan["points"] = (spaced(fit.points) if is_crowded else fit.points).round(6).tolist()
    plan["lines"], count = _heaviest(flows)
    plan["caption"] = _caption(plan, fit.misfit, is_crowded)
    if drawn := len(plan["lines"]):
        which = "the flows" if drawn == count else f"the {drawn} heaviest of {count:,} flows"
        plan["lines_caption"] = f"Lines are {which}, thicker for more."
    return plan


def _summary(problem: Problem, qap: Qap) -> str:
    """Such as "11 facilities at 12 locations, with 1 pin and 2 bans"."""
    facilities, locations = qap.shape
    counts = {
        "pin": len(qap.place),
        "ban": len(qap.forbid),
        "added constraint": len(problem.model.rows) - len(problem.model.own),
    }
    extras = [f"{count:,} {noun}{pluralize(count)}" for noun, count in counts.items() if count]
    words = f"{facilities:,} facilit{pluralize(facilities, 'y,ies')}"
    words += f" at {locations:,} location{pluralize(locations)}"
    return f"{words}, with {get_text_list(extras, 'and')}" if extras else words


def _may_be_swapped(problem: Problem, qap: Qap) -> bool:
    """Only a QAPLIB file does not say which of its tables holds the distances."""
    return problem.origin.format == "qaplib" and qap.shape[0] == qap.shape[1]


def _both_ways(table: Array) -> Array:
    """Add the sizes of the two entries for each pair, and scale the largest sum to 1."""
    sizes = np.abs(table.astype(float))
    sums = sizes + sizes.T
    np.fill_diagonal(sums, 0)
    return sums / (sums.max() or 1)


def fitted(distances: Array) -> Fit:
    """Find points whose distances, as the crow flies or along corridors, are nearest to the given ones.

    Classical multidimensional scaling gives the start. It would bend a grid of rooms, so that is fitted too.
    """
    size = len(distances)
    centre = np.eye(size) - 1 / size
    values, axes = np.linalg.eigh(-centre @ distances**2 @ centre / 2)
    start = axes[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    start = start + np.random.default_rng(0).normal(scale=1e-3, size=start.shape)
    fits = [_improved(start, distances, along_corridors=False)]
    for angle in np.arange(TURNS) * np.pi / 2 / TURNS:
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        fits.append(_improved(start @ turn, distances, along_corridors=True))
    misfit, points = min(fits, key=lambda fit: round(fit.misfit, 3))
    points = points + np.random.default_rng(1).normal(scale=1e-4, size=points.shape)  # no two at one place
    # Wide rather than tall. In a square, the first two locations lie in one row.
    points = points[:, np.argsort(-np.ptp(points, axis=0) - 0.2 * np.abs(points[1] - points[0]))]
    return Fit(misfit, points * np.where(points[0] > points.mean(axis=0), -1, 1))  # the first is at top left


def _improved(start: Array, distances: Array, *, along_corridors: bool) -> Fit:
    from scipy.optimize import minimize

    def stress(flat: Array) -> tuple[float, Array]:
        offsets = [axis[:, None] - axis for axis in flat.reshape(2, -1)]
        if along_corridors:
            lengths, slopes = np.abs(offsets[0]) + np.abs(offsets[1]), list(map(np.sign, offsets))
        else:
            lengths = np.sqrt(offsets[0] ** 2 + offsets[1] ** 2 + 1e-18)
            slopes = [offset / lengths for offset in offsets]
        errors = lengths - distances
        return (errors**2).sum(), np.concatenate([4 * (errors * slope).sum(axis=1) for slope in slopes])

    found = minimize(stress, start.T.ravel(), jac=True, method="L-BFGS-B", options={"maxfun": STEPS})
    total = (distances**2).sum()
    return Fit(float(np.sqrt(found.fun / total)) if total else 1.0, found.x.reshape(2, -1).T)


def _is_crowded(points: Array) -> bool:
    """Tell whether two points are too close for their boxes. An evenly spaced row or grid never is."""
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(gaps, np.inf)
    nearest = gaps.min(axis=1)
    in_a_row = np.ptp(points, axis=0).max() / len(points)
    return bool(nearest.min() < max(in_a_row / 2, EVEN * nearest.max()))


def _heaviest(flows: Array) -> tuple[list[tuple[int, int, float]], int]:
    """Return the flows to draw, and how many pairs have one."""
    pairs = np.argwhere(np.triu(flows, 1))
    pairs = np.random.default_rng(0).permutation(pairs)  # so that equal flows are not all from the first rows
    most = int(min(MOST_LINES, max(FEWEST_LINES, LINES_A_FACILITY * len(flows))))
    drawn = pairs[np.argsort(-flows[tuple(pairs.T)], kind="stable")[:most]].tolist()
    return [(i, k, round(float(flows[i, k]), 3)) for i, k in drawn], len(pairs)


def _caption(plan: FloorPlan, misfit: float, is_crowded: bool) -> str:
    sentences = [
        "The file’s first matrix looks like the distances, so each box is a facility, and shows its location."
        if plan["swapped"]
        else "The locations are laid out by their distances."
    ]
    if misfit > ROUGH:
        sentences.append("Those fit no plane well, so the picture is only a rough one.")
    elif is_crowded:
        sentences.append("Close ones were moved apart.")
    if plan["pins"]:
        sentences.append("A dark outline marks a pin.")
    return " ".join(sentences)
