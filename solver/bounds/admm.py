"""ADMM on the semidefinite relaxation with integrality cuts. docs/method.md has the mathematics.

Y stands for uu', with u as in `Frame`. One half step projects on the fixed diagonal and the cuts, the other
gives Z on the semidefinite face. The state is W = Z + U, with U the scaled dual.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from solver.arrays import Array
from solver.bounds.admm_step import advance, aim
from solver.bounds.cuts import WIDTH, Cuts, add_rows, depths, sweep
from solver.bounds.exclusion import excluded_forms
from solver.bounds.frame import Frame
from solver.bounds.parameters import DEFAULTS, Parameters
from solver.bounds.projection import Projector, on_face
from solver.bounds.relaxation import Bracket, Multipliers
from solver.bounds.separation import broken_cuts
from solver.bounds.ties import Ties, settled_pattern
from solver.bounds.trend import Reading, Trend
from solver.bounds.warm_start import WarmStart
from solver.model.subproblem import Subproblem

SINGLE_PRECISION = 1e-5  # as near as float32 brings a bound, relative to the norm of the costs
DOUBLE_PRECISION = 1e-9  # and float64, within the rounds that a node has
FEW_OPTIMA = 4
RESCALED = 8  # an ancestor whose costs were this many times larger or smaller is no place to start from


class Admm:
    """A `relaxation.Relaxation`. Without `cuts` it has only x_i x_j >= 0, and gives the DNN bound.

    A round ends early once `hurry()` is true.
    """

    z: Array

    def __init__(
        self,
        subproblem: Subproblem,
        *,
        cuts: bool = True,
        penalty: float | None = None,
        warm: bytes | None = None,
        seed: int = 0,
        excluded: Array | None = None,
        parameters: Parameters = DEFAULTS,
        hurry: Callable[[], bool] = lambda: False,
    ) -> None:
        self.parameters, self.hurry = parameters, hurry
        self.subproblem, self.with_cuts, self.is_warm = subproblem, cuts, bool(warm)
        size = self.size = len(subproblem.free) + 1
        self.random = np.random.default_rng([seed, size, *subproblem.ones])
        self.forms = Cuts.blank(0) if excluded is None else excluded_forms(subproblem, excluded)
        objective, normal = subproblem.spin_matrix, subproblem.spin_normal
        if normal is not None and penalty:
            objective, normal = objective + penalty / 4 * np.outer(normal, normal), None
        frame = self.frame = Frame.around(size, normal, parameters.corner)
        self.normal = None if normal is None else np.r_[0, np.full(size - 1, (size - 1) ** -0.5)]
        objective = on_face(frame.quadratic_in(objective), self.normal)
        self.own = objective.diagonal().copy()  # with the diagonal's equations it only adds a constant
        self.cost = objective - frame.tied(self.own)
        self.scale = float(np.linalg.norm(self.cost)) / size / frame.variance or 1.0
        start = WarmStart.inherited(subproblem, frame, warm) if warm else None
        if start is None or (cuts and not 1 / RESCALED < start.scale / self.scale < RESCALED):
            start, self.is_warm = WarmStart.cold(frame, parameters.most_rho * self.scale, self.scale), False
        self.ties = Ties(np.zeros((0, size), dtype=np.int64), np.zeros(0))
        self.w, self.cuts, self.rho = start.w.astype(np.float32, order="C"), start.cuts, start.rho
        self.project = Projector(self.normal)
        # Whether the estimate has passed the goal. In a node that holds a solution at the cutoff, that means
        # that the relaxation is creeping towards it along a nearly flat face.
        self.lagging = False
        self.iterations, self.lower = 0, -math.inf
        self._project()

    def brackets(self, goal: float) -> Iterator[Bracket]:
        warm = self.is_warm or self.iterations > 0
        trend = Trend(goal, warm, self.parameters)
        if warm:
            self._separate()
        stalls = 0
        while True:
            self._iterate(self.parameters.round)
            reading = self._read()
            self.lagging = reading.lagrangian > goal + self.subproblem.problem.step
            yield Bracket(reading.lower, trend.upper(reading))
            stalls = stalls + 1 if trend.stalled else 0
            if trend.exhausted or (stalls > 2 and self._tied_beyond_reach()):
                return
            if stalls and self.rho <= 1.01 * self.parameters.least_rho * self.scale:
                self.project.exact = True
                if goal - reading.lower < SINGLE_PRECISION * self.scale * self.size:
                    self.sharpen()
            if reading.lagrangian - goal < self.parameters.spare * reading.infeasibility:
                self._separate()
            self._scale_rho(trend.rho_factor)

    @property
    def needs_double_precision(self) -> bool:
        """To come within one step of the costs, as the bound must in a node that holds an optimum."""
        return self._relative_step < SINGLE_PRECISION

    @property
    def _relative_step(self) -> float:
        return self.subproblem.problem.step / (self.scale * self.size)

    def _tied_beyond_reach(self) -> bool:
        """Whether a stall is sooner ended by branching: it parts a few optima, which a low rank betrays."""
        few = np.count_nonzero((self.factor**2).sum(axis=1) > 0.5) <= FEW_OPTIMA
        return self.with_cuts and self._relative_step < (SINGLE_PRECISION if few else DOUBLE_PRECISION)

    def jump_to(self, spins: Array) -> None:
        """Put the relaxation on this solution."""
        points = np.r_[1, spins][None]
        if self.frame.mean == 0 and not self.subproblem.spin_matrix[0, 1:].any():  # its mirror is as good
            points = np.array([np.r_[1, spins], np.r_[1, -spins]]) / 2**0.5
        self.factor = self.frame.vectors_in(points).astype(self.w.dtype)
        self.w -= self.z
        self.z = self.factor.T @ self.factor
        self.w += self.z
        self.project = Projector(self.normal)

    def sharpen(self) -> None:
        """Go on in double precision."""
        self.w = self.w.astype(np.float64)
        self._project()

    def settled_pattern(self) -> Array | None:
        """A new b as in `bounds.ties` that the relaxation has all but settled on."""
        moments = self.frame.moments_out(self.z)
        pattern = settled_pattern(moments, self.subproblem.spin_matrix, self.subproblem.remaining is not None)
        # One that contradicts no tie so far is the same neighbourhood again.
        known = (
            pattern is None
            or (np.abs(self.ties.forms @ pattern) == np.abs(self.ties.forms) @ np.abs(pattern)).any()
        )
        return None if known else pattern

    def keep_away(self, pattern: Array) -> None:
        """Leave out the solutions that agree with that pattern, which the search has priced."""
        self.ties = Ties(np.vstack([self.ties.forms, pattern]), np.append(self.ties.weights, 0))

    def multipliers(self) -> Multipliers:
        ties = self.best_ties
        diagonal = self.best_diagonal + ties.weights @ ties.forms**2
        multipliers = self.best_cuts.multipliers(diagonal, self.lower + ties.weights @ ties.reaches)
        return replace(multipliers, ties=(ties.forms, ties.weights))

    def moments(self) -> tuple[Array, Array]:
        z = self.frame.moments_out(self.z.astype(float))
        return (1 + z[0, 1:]) / 2, (1 + z[0, 1:, None] + z[0, 1:] + z[1:, 1:]) / 4

    def strains(self) -> Array | None:
        cuts = self.cuts
        loads = np.bincount(cuts.positions.ravel(), cuts.weights.repeat(WIDTH), self.size)[1:]
        strains = (loads + 0.01 * loads.mean()) * np.abs(self.z.diagonal() - self.w.diagonal())[1:]
        return strains if self.with_cuts and strains.any() else None

    def warm_start(self) -> bytes:
        start = WarmStart(self.w, self.cuts.take(self.cuts.weights > 0), self.rho, self.scale)
        return start.saved(self.subproblem, self.frame, self.factor)

    def _project(self) -> None:
        self.factor = self.project(self.w)
        self.z = self.factor.T.copy() @ self.factor  # without the copy numpy calls syrk, which is slower here

    def _iterate(self, count: int) -> None:
        self.rows, diagonal = (
            self.cuts.rows(self.frame).joined(self.ties.rows(self.frame)),
            self.frame.equations,
        )
        weights = np.concatenate([self.cuts.weights, self.ties.weights]) / self.rho
        cost = (self.cost / self.rho).astype(self.w.dtype)
        y, pushed = np.zeros((2, self.size, self.size), self.w.dtype)
        add_rows(pushed.ravel(), self.rows, weights)
        for _ in range(count):
            aim(y, self.z, self.w, cost, pushed, diagonal)
            for _ in range(self.parameters.sweeps):
                sweep(y.ravel(), self.rows, weights)
            self.diagonal = self.rho * advance(
                y, self.z, self.w, cost, pushed, diagonal, self.parameters.relaxation
            )
            self._project()
            self.iterations += 1
            if self.hurry():
                break
        self.cuts.weights, self.ties.weights = np.split(weights * self.rho, [len(self.cuts)])

    def _scale_rho(self, factor: float) -> None:
        rho = min(
            max(self.rho * factor, self.parameters.least_rho * self.scale),
            self.parameters.most_rho * self.scale,
        )
        if rho != self.rho:
            self.w = self.z + (self.w - self.z) * (self.rho / rho)
            self.project.rescale(self.rho / rho)
            self.rho = rho

    def _read(self) -> Reading:
        """The multipliers' bound, in float64. The best ones so far are kept."""
        cuts, levels = self.cuts, self.frame.levels
        pushed = np.zeros((self.size, self.size))
        weights = np.concatenate([cuts.weights, self.ties.weights])
        add_rows(pushed.ravel(), self.rows, weights)
        pushed[0] *= self.frame.stretch
        slack = self.cost - pushed - pushed.T - self.frame.tied(self.diagonal)
        dual = float(2 * weights @ self.rows.sides + (self.diagonal + self.own) @ levels)
        face = on_face(slack, self.normal, float(np.linalg.norm(slack)))
        if not np.isfinite(face).all():
            raise ArithmeticError("the multipliers are not finite")
        least = eigh(face, subset_by_index=[0, 0], eigvals_only=True, check_finite=False)[0]
        lower = float(dual + least * levels.sum())
        if lower > self.lower:
            self.lower, self.best_ties = lower, self.ties.take(self.ties.weights > 0)
            self.best_cuts, self.best_diagonal = cuts.take(cuts.weights > 0), self.diagonal + self.own + least
        return Reading(self.lower, dual, dual + float(np.vdot(slack, self.z)), dual - lower)

    def _separate(self) -> None:
        """Drop the cuts that carry no weight, and add the most deeply broken new ones."""
        self.cuts = self.cuts.take(self.cuts.weights > 0)
        moments = self.frame.moments_out(self.z)
        found = broken_cuts(
            moments, self.cuts if self.with_cuts else None, self.forms, self.random, self.parameters
        )
        stretched = self.z.copy()
        stretched[0] *= self.frame.stretch
        found = found.without(self.cuts)
        depth = depths(stretched.ravel(), found.rows(self.frame))
        most = self.parameters.cuts_added * self.size if self.with_cuts else None
        self.cuts = self.cuts.joined(found.take(np.argsort(-depth)[:most]))
