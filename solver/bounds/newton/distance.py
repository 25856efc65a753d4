"""The inner solve of Newton-bracketing: g(y), the distance from Q - yH to the dual of the DNN cone.

Y stands for vv' with v = (t, x) on the free variables, and <H, Y> = Y[0, 0] / t^2. K1 holds the semidefinite
matrices on the face of the equalities, and K2 those with Y[i, j] >= 0 and Y[0, i] = t Y[i, i]. By Moreau's
decomposition g(y) is the length of the projection of yH - Q on both cones at once. That projection is
`stretch` * Y for the Y with <H, Y> = 1 that minimises <Q, Y> + stretch |Y|^2 / 2, where
stretch = max(0, y - <Q, Y>) / |Y|^2. Douglas-Rachford splitting finds this Y. Unlike the projection itself it
does not vanish as y nears the bound, so single precision serves, and it changes little from step to step.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.arrays import Array, pack, unpack
from solver.bounds.face import Face, on_face, orthonormal
from solver.bounds.projection import Projector, eigh
from solver.compiled import kernel
from solver.model.subproblem import Programme

OVER_RELAXATION = 1.7
CORNER = 0.375  # t, over the root of the problem's size: 6 for tai256c
COLD_RHO, WARM_RHO = 1.0, 0.2
LEAST_RHO = 1.5  # over the size; with less, Y oscillates, and balancing then lowers rho without end
SLOW_FROM, SLOW_DOUBT = 75, 0.05  # from so many iterations on, the multipliers may be off by this share
SETTLED = 0.03  # times t; under many equalities, a Y that misses K2 by more says nothing about the value
DUAL_SHARE = 0.5  # rho settles where Y travels this far for each unit that the multipliers do
MOST_PENALTY = 1e6  # times the size of the data; beyond it the bound is that of the face, but for rounding


@kernel(fastmath=True)
def _step(state: Array, primal: Array, cost: Array, shrink: float, corner: float, relax: float) -> None:
    """Project the reflected point on K2, and move `state` by how far that is from `primal`."""
    size = len(state)
    kind = state.dtype.type
    keep, pace, zero = kind(shrink), kind(relax), kind(0)
    edge, own = state[0].copy(), np.diag(state).copy()
    for i in range(1, size):
        v, w, q = state[i], primal[i], cost[i]
        for j in range(size):
            v[j] += pace * (max(keep * (w[j] + w[j] - v[j] - q[j]), zero) - w[j])
    for i in range(1, size):
        side = 2 * primal[0, i] - edge[i] - cost[0, i]
        x = shrink * (2 * corner * side + 2 * primal[i, i] - own[i] - cost[i, i]) / (2 * corner**2 + 1)
        state[0, i] = state[i, 0] = edge[i] + relax * (corner * x - primal[0, i])
        state[i, i] = own[i] + relax * (x - primal[i, i])
    state[0, 0] += relax * (corner**2 - primal[0, 0])


class Distance:
    """The iteration for one subproblem. Its numbers are costs, less `subproblem.constant`, over `scale`."""

    def __init__(self, subproblem: Programme, penalty: float | None, warm: bytes | None) -> None:
        self.subproblem, count, self.face = subproblem, len(subproblem.free), Face.of(subproblem)
        self.corner = max(1.0, CORNER * math.sqrt(subproblem.problem.size))
        self.linear = subproblem.matrix.diagonal()
        self.pairs = subproblem.matrix - np.diag(self.linear)
        objective = np.zeros((count + 1, count + 1))
        objective[1:, 1:] = self.pairs
        objective[0, 1:] = objective[1:, 0] = self.linear / (2 * self.corner)
        spins = self.face.forms  # h'(1, s) is twice a'x - b
        forms = np.column_stack([(spins[:, 0] - spins[:, 1:].sum(axis=1)) / (2 * self.corner), spins[:, 1:]])
        self.normals = orthonormal(forms)
        spread = np.linalg.norm(on_face(objective, self.normals))
        self.scale = float(max(spread, 1e-9 * np.linalg.norm(objective))) / count or 1.0
        self.penalty = None
        if penalty and len(forms):
            self.penalty, self.normals = min(penalty / self.scale, MOST_PENALTY), forms[:0]
            self.objective = objective / self.scale + self.penalty * forms.T @ forms
        else:
            self.objective = on_face(objective / self.scale, self.normals)
        self.kind: type = np.float64 if self.penalty else np.float32
        self.project = Projector(self.normals)
        self.iterations, self.stretch, self.rho = 0, 0.0, COLD_RHO
        self.miss, self.squared_norm = math.inf, self.corner**4
        primal, multipliers = self._inherited(unpack(warm)) if warm else self._centre()
        self._restart(primal, multipliers)

    def _centre(self) -> tuple[Array, Array]:
        """The mean over the face's sphere, and multipliers whose slack is semidefinite and zero there."""
        x, products = self.face.mean_moments()
        primal = np.block([[self.corner**2, self.corner * x], [self.corner * x[:, None], products]])
        values, vectors = eigh(self.objective)
        slack = (vectors.T * (values - min(values[0], 0))) @ vectors
        slack -= slack @ primal[:, :1] @ primal[:1] @ slack / max(primal[0] @ slack @ primal[0], 1e-12)
        return primal, self.objective - slack

    def _inherited(self, stored: dict[str, Array]) -> tuple[Array, Array]:
        """An ancestor's solution conditioned on what has been fixed since, and its multipliers."""
        stays = np.r_[True, np.isin(stored["free"], self.subproblem.free)]
        fold = np.r_[1, np.isin(stored["free"], self.subproblem.ones) / self.corner]
        multipliers = np.zeros((len(stays),) * 2)
        multipliers[np.tri(len(stays), dtype=bool)] = stored["multipliers"]
        multipliers = (multipliers + np.tril(multipliers, -1).T) * (stored["scale"] / self.scale)
        column = multipliers @ fold
        column[0] = fold @ column
        multipliers[0] = multipliers[:, 0] = column
        multipliers[0, 0] -= (
            (float(self.subproblem.constant) - stored["constant"]) / self.scale / self.corner**2
        )
        moved = len(self.subproblem.free) + len(self.subproblem.zeros) < stored["unset"]
        self.rho = WARM_RHO if moved else float(stored["rho"] * stored["scale"]) / self.scale
        factor = stored["factor"].astype(float)
        primal = factor[:, stays].T @ factor[:, stays]
        return primal, multipliers[np.ix_(stays, stays)]

    def _restart(self, primal: Array, multipliers: Array) -> None:
        self.state = (primal + (multipliers - self.objective) / self.rho).astype(self.kind)
        self.cost = (self.objective / self.rho).astype(self.kind)
        self._project()

    def _project(self) -> None:
        self.factor = self.project(self.state)
        self.primal = self.factor.T.copy() @ self.factor

    def iterate(self, y: float, count: int, hurry: Callable[[], bool]) -> None:
        """Iterate towards g(y). Afterwards `value` is <Q, Y>, and `doubt` is how far too low it may be."""
        shrink = self.rho / (self.rho + self.stretch)
        first_state, first_primal = self.state.copy(), self.primal
        for _ in range(count):
            _step(self.state, self.primal, self.cost, shrink, self.corner, OVER_RELAXATION)
            self._project()
            self.iterations += 1
            if hurry():
                break
        moved = self.state.copy()
        _step(moved, self.primal, self.cost, shrink, self.corner, 1.0)
        primal, miss = self.primal.astype(float), (moved - self.state).astype(float)
        self.multipliers = self.objective + self.rho * (moved - primal) + self.stretch * (primal + miss)
        self.squared_norm = max(float(np.vdot(primal, primal)), self.corner**4)
        self.miss = float(np.linalg.norm(miss))
        self.drift = float(np.linalg.norm(self.primal - first_primal))
        self.dual_drift = float(np.linalg.norm(self.state - first_state - self.primal + first_primal))
        # Y is in K1 but misses K2 a little. The multipliers price that, which leaves a second-order error.
        self.value = float(np.vdot(self.objective, primal) + np.vdot(self.multipliers, miss))
        error = self.rho * max(self.dual_drift, self.miss)
        if self.iterations >= SLOW_FROM:
            error = max(error, SLOW_DOUBT * float(np.linalg.norm(self.multipliers)))
        rounding = np.finfo(self.state.dtype).eps * np.linalg.norm(self.objective) * self.squared_norm**0.5
        self.doubt = self.miss * error + float(rounding) * (self.penalty is None)
        if self.miss > SETTLED * self.corner and self.subproblem.has_rows:
            self.doubt = math.inf
        self.stretch = max(0.0, y - self.value) / self.squared_norm

    def sharpen(self) -> None:
        """Go on in double precision and with exact projections."""
        self.kind, self.project.refresh = np.float64, 1
        self._restart(self.primal.astype(float), self.objective + self.rho * (self.state - self.primal))

    def balance(self) -> None:
        """Move rho so that Y and the multipliers travel about equally far."""
        if self.drift > 0 and self.dual_drift > 0:
            ratio = math.sqrt(self.dual_drift / self.drift * DUAL_SHARE)
            self._set_rho(min(max(self.rho * min(max(ratio, 0.5), 2), LEAST_RHO / len(self.state)), 1e3))

    def _set_rho(self, rho: float) -> None:
        ratio = self.kind(self.rho / rho)
        self.state = self.primal + (self.state - self.primal) * ratio
        self.project.rescale(ratio)
        self.rho, self.cost = rho, (self.objective / rho).astype(self.kind)

    def warm_start(self) -> bytes:
        return pack(
            free=self.subproblem.free,
            factor=self.factor.astype(np.float32),
            multipliers=self.multipliers[np.tri(len(self.state), dtype=bool)].astype(np.float32),
            rho=np.array(self.rho),
            scale=np.array(self.scale),
            constant=np.array(float(self.subproblem.constant)),
            unset=np.array(len(self.subproblem.free) + len(self.subproblem.zeros)),
        )
