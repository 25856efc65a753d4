"""The engines that can bound a node: when each applies, and how it starts. No other module names them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.bounds.cycles.engine import CycleProgramme, suits_cycles
from solver.bounds.relaxation import Relaxation
from solver.model.subproblem import Programme
from solver.search.incumbent import Incumbent
from solver.search.options import Options

CYCLE_GAP = 2  # ADMM takes over if the linear programme falls short by this many mean weights


class Start(NamedTuple):
    """What an engine may start from. `excluded` has the sets to exclude, and `hurry` cuts a round short."""

    programme: Programme
    incumbent: Incumbent
    excluded: Array | None
    hurry: Callable[[], bool]
    warm: bytes | None = None

    @property
    def options(self) -> Options:
        return self.incumbent.context.options

    @property
    def penalty(self) -> float | None:
        """The option's, as a cost."""
        return self.options.penalty and self.options.penalty / float(self.programme.problem.unit)


class Engine(NamedTuple):
    """A kind of engine. If its bound misses the cutoff by more than `allowance`, the next is tried."""

    name: bytes
    applies: Callable[[Programme, Options], bool]
    start: Callable[[Start], Relaxation]
    allowance: Callable[[Programme], int] = lambda _: 0

    def marked(self, warm: bytes) -> bytes:
        """A warm start with this engine's name, so that no other takes it for its own."""
        return self.name + warm

    def own(self, warm: bytes | None) -> bytes | None:
        """The warm start without its mark, if this engine made it."""
        return warm.removeprefix(self.name) if warm and warm.startswith(self.name) else None


def engines_for(programme: Programme, options: Options, warm: bytes | None) -> list[Engine]:
    """Those that apply, the cheapest first. Any before the one that the parent went on to are passed over."""
    first = next((place for place, engine in enumerate(ENGINES) if engine.own(warm)), 0)
    return [engine for engine in ENGINES[first:] if engine.applies(programme, options)]


def _cycles(start: Start) -> Relaxation:
    return CycleProgramme(start.programme, warm=start.warm, seed=start.options.seed)


def _cycle_allowance(programme: Programme) -> int:
    pairs = np.abs(np.triu(programme.matrix, 1))
    return round(CYCLE_GAP * pairs[pairs > 0].mean())


def _newton(start: Start) -> Relaxation:
    from solver.bounds.newton.engine import NewtonBracketing

    return NewtonBracketing(start.programme, penalty=start.penalty, warm=start.warm, hurry=start.hurry)


def _admm(start: Start) -> Relaxation:
    from solver.bounds.admm.engine import Admm

    best, size = start.incumbent.best, start.programme.problem.size
    return Admm(
        start.programme,
        cuts=start.options.cuts,
        penalty=start.penalty,
        warm=start.warm,
        seed=start.options.seed,
        excluded=start.excluded,
        density=None if best is None else (len(best.ones) + 1) / (size + 2),  # a little away from 0 and 1
        hurry=start.hurry,
    )


ENGINES = [
    Engine(b"cycles", lambda node, options: options.cuts and suits_cycles(node), _cycles, _cycle_allowance),
    Engine(b"newton", lambda _, options: options.engine == "newton", _newton),
    Engine(b"admm", lambda _, options: options.engine == "admm", _admm),
]
