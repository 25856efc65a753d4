"""A job's tree as it stood after some number of visits: now, or a step of the replay."""

from functools import cached_property, lru_cache
from typing import NotRequired, TypedDict

import numpy as np

from solver.arrays import Array
from tai256c_site.explorer.index import BRANCHED, CLOSED, OPEN, STATES, Index, index_of
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import leftovers

MOST_POINTS = 200


class Mark(TypedDict):
    """A node in the picture of the tree. One that is `folded` stands for that many nodes."""

    number: int | None
    path: str
    decision: str
    bound: float | None
    folded: NotRequired[int]
    open: NotRequired[int]
    matches: NotRequired[int]


class TreeTotals(TypedDict):
    """The tree after `step` of its `steps` visits, `at` that time of the job."""

    step: int
    steps: int
    at: float
    open: int
    bound: float | None
    levels: list[dict[str, int]]


class Moment:
    """The tree after `step` visits.

    Arrays are by place, as in the `Index`. Nodes that did not `exist` yet count for nothing. `closed` has the
    places of the unvisited nodes that a later solution closes.
    """

    def __init__(self, index: Index, step: int, closed: tuple[int, ...] = ()) -> None:
        self.index, self.step = index, step
        bounds = index.columns["bound"]
        self.visited = index.number <= step
        self.exists = self.visited[index.parent]
        self.exists[0] = True
        self.state = np.where(self.visited, index.columns["state"], OPEN)
        self.state[list(closed)] = CLOSED
        self.bound = np.where(self.visited, bounds, bounds[index.parent])
        if not step:
            self.bound[0] = np.nan
        self.size = index.subtree_sums(self.exists)
        self.open = index.subtree_sums(self.exists & (self.state == OPEN))

    @cached_property
    def seconds(self) -> Array:
        """The time spent on each subtree."""
        return self.index.subtree_sums(self.index.columns["seconds"] * self.visited)

    @cached_property
    def open_counts(self) -> list[tuple[float, int]]:
        """Points (seconds, open nodes) from the start to this moment."""
        places = self.index.places[1 : self.step + 1]
        counts = 1 + np.cumsum(np.where(self.state[places] == BRANCHED, 1, -1))
        counts[-1:] = self.open[0]
        kept = np.linspace(0, self.step - 1, min(self.step, MOST_POINTS)).round().astype(np.intp)
        times = self.index.columns["at"][places[kept]].round(3)
        return [(0.0, 1), *zip(times.tolist(), counts[kept].tolist(), strict=True)]

    @property
    def latest(self) -> int:
        return int(self.index.places[self.step])

    def number(self, place: int) -> int | None:
        return int(self.index.number[place]) if self.visited[place] else None

    def mark(self, place: int, path: str) -> Mark:
        bound = float(self.bound[place])
        return {
            "number": self.number(place),
            "path": path,
            "decision": STATES[self.state[place]],
            "bound": None if np.isnan(bound) else bound,
        }

    def totals(self, sense: str) -> TreeTotals:
        """Sum the tree up: its weakest leaf's `bound`, and in `levels` each depth's nodes by decision."""
        least, greatest = self._leaf_bounds
        return {
            "step": self.step,
            "steps": self.index.visited,
            "at": float(self.index.columns["at"][self.latest]) if self.step else 0.0,
            "open": int(self.open[0]),
            "bound": least if sense == "min" else greatest,
            "levels": self._levels,
        }

    @cached_property
    def _leaf_bounds(self) -> tuple[float | None, float | None]:
        leaves = self.bound[self.exists & (self.state != BRANCHED) & ~np.isnan(self.bound)]
        return (float(leaves.min()), float(leaves.max())) if len(leaves) else (None, None)

    @cached_property
    def _levels(self) -> list[dict[str, int]]:
        depths = self.index.columns["depth"][self.exists].astype(np.intp)
        cells = depths * len(STATES) + self.state[self.exists]
        counts = np.bincount(cells, minlength=(depths.max() + 1) * len(STATES))
        return [dict(zip(STATES, row, strict=True)) for row in counts.reshape(-1, len(STATES)).tolist()]


def moment_of(job: Job, step: int | None = None) -> Moment:
    index = index_of(job)
    if step is not None and step < index.visited:
        return _moment(index, step)
    if not job.unvisited or job.visited < index.visited:  # an older row cannot speak for newer nodes
        return _moment(index, index.visited)
    paths = (
        index.waiting if leftovers.closes_all(job) else leftovers.closed(job).values_list("path", flat=True)
    )
    return _moment(
        index, index.visited, tuple(index.waiting[path] for path in paths if path in index.waiting)
    )


_moment = lru_cache(maxsize=3)(Moment)
