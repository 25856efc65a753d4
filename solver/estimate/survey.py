"""The paper's estimator of a tree's size (its section 5.3), as a record that is advanced level by level.

It visits nothing itself. `wanted` names the nodes to visit next, and `advance` takes what became of them.
Repeats draw their own samples, and a node that several of them draw is visited once.
"""

import random
import statistics
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypedDict

from solver.errors import InputError
from solver.search.declaration import checked, declared, is_given, option, whole_number
from solver.search.node import ONE, ZERO
from solver.search.options import Options

MOST_REPEATS = 100


def _count(label: str, meaning: str, default: int) -> Any:
    return option(label, meaning, whole_number, "The sample of an estimate", default=default)


@dataclass(frozen=True)
class Sampling:
    """The options of an estimate. The defaults are the paper's."""

    whole_until: int = _count("Whole levels until", "Visit whole levels until one has this many nodes.", 1000)
    sample_from: int = _count(
        "Then sample levels of", "From then on, sample a level of this many or more.", 500
    )
    sample_size: int = _count("Sample size", "The nodes visited in a level that is sampled.", 100)
    repeats: int = _count("Repeats", "Independent samples. Several show the spread.", 1)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Sampling":
        """From whichever of the fields are in `given`, checked."""
        sampling = cls(**checked(SAMPLING, given))
        if sampling.repeats > MOST_REPEATS:
            raise InputError(f"at most {MOST_REPEATS} repeats are allowed, not {sampling.repeats}", "repeats")
        return sampling


SAMPLING = declared(Sampling)


def checked_options(kind: Any, given: Mapping[str, Any]) -> tuple[Options, Sampling | None]:
    """The options of a job of this kind, and its sampling if it is an estimate."""
    if kind == "solve":
        return Options.of(**given), None
    if kind != "estimate":
        raise InputError(f"the kind must be solve or estimate, not {kind!r:.60}", "kind")
    for name in ("within", "best"):
        if is_given(given.get(name)):
            raise InputError(f"an estimate is of the tree for a target, so `{name}` must be left out", name)
    options = Options.of(**{name: value for name, value in given.items() if name not in SAMPLING})
    if options.target is None:
        raise InputError("the target must be given for an estimate, since the tree depends on it", "target")
    return options, Sampling.of(given)


class Summary(TypedDict):
    complete: bool
    exact: bool
    estimated_nodes: int
    estimated_seconds: float
    estimated_core_seconds: float
    estimated_nodes_per_depth: list[float]
    repeat_nodes: list[int]
    standard_deviation: float | None
    sampled_nodes: int
    sampled_nodes_per_depth: list[int]
    workers: int


@dataclass
class Walk:
    """One repeat. `levels` has the paper's t-hat for each depth, and `sample` is drawn from the last."""

    levels: list[float] = field(default_factory=lambda: [1.0])
    sample: list[str] = field(default_factory=lambda: [""])
    sampling: bool = False


@dataclass
class Survey:
    """`visited` and `seconds` are for each finished depth: the nodes visited, and their core-seconds."""

    sampling: Sampling
    seed: int
    walks: list[Walk]
    visited: list[int] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    exact: bool = True

    @classmethod
    def start(cls, sampling: Sampling, seed: int) -> "Survey":
        return cls(sampling, seed, [Walk() for _ in range(sampling.repeats)])

    @property
    def wanted(self) -> set[str]:
        """The paths to visit at the current depth. The set is empty once the estimate is complete."""
        return {path for walk in self.walks for path in walk.sample}

    def advance(self, branched: Collection[str], seconds: float) -> None:
        """Go one level down, given which `wanted` nodes branched and the core-seconds that all took."""
        rules = self.sampling
        self.visited.append(len(self.wanted))
        self.seconds.append(seconds)
        for repeat, walk in enumerate(self.walks):
            children = [path + step for path in walk.sample if path in branched for step in (ONE, ZERO)]
            if children:
                walk.levels.append(walk.levels[-1] * len(children) / len(walk.sample))
            walk.sampling |= len(children) >= rules.whole_until
            if walk.sampling and len(children) >= max(rules.sample_from, rules.sample_size + 1):
                draw = random.Random(f"{self.seed} {repeat} {len(self.visited)}")
                children, self.exact = sorted(draw.sample(children, rules.sample_size)), False
            walk.sample = children

    def summary(self, workers: int) -> Summary:
        """The estimate so far: means over the repeats. Until it is `complete`, deeper levels are missing."""
        totals = [sum(walk.levels) for walk in self.walks]
        per_depth = [
            sum(walk.levels[depth] for walk in self.walks if depth < len(walk.levels)) / len(totals)
            for depth in range(max(len(walk.levels) for walk in self.walks))
        ]
        rates = [seconds / count for seconds, count in zip(self.seconds, self.visited, strict=True)]
        core_seconds = sum(nodes * rate for nodes, rate in zip(per_depth, rates + rates[-1:], strict=False))
        return {
            "complete": not self.wanted,
            "exact": self.exact and not self.wanted,
            "estimated_nodes": round(statistics.fmean(totals)),
            "estimated_seconds": core_seconds / workers,
            "estimated_core_seconds": core_seconds,
            "estimated_nodes_per_depth": per_depth,
            "repeat_nodes": [round(total) for total in totals],
            "standard_deviation": statistics.stdev(totals) if len(totals) > 1 else None,
            "sampled_nodes": sum(self.visited),
            "sampled_nodes_per_depth": list(self.visited),
            "workers": workers,
        }

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Survey":
        walks = [Walk(**walk) for walk in stored["walks"]]
        parts: dict[str, Any] = {"sampling": Sampling(**stored["sampling"]), "walks": walks}
        return cls(**stored | parts)
