"""ADMM on the semidefinite relaxation with integrality cuts."""

import math
from collections.abc import Iterator

import numpy as np
from numba import njit
from scipy.linalg import eigh

from solver.arrays import Array, pack, unpack
from solver.bounds.cuts import Cuts, add_rows, depths, sweep
from solver.bounds.exclusion import broken_exclusions, excluded_forms
from solver.bounds.projection import Projector, on_face
from solver.bounds.protocol import Bracket, Exclusions, Multipliers
from solver.bounds.separation import broken_pairs, coupled_seeds, walk
from solver.subproblem import Subproblem

T = dict(
    round=25,
    alpha=1.6,
    sweeps=2,
    relax=1.0,
    rho=0.1,
    rho0=1.0,
    adapt=0.0,
    corner=0.375,
    steps=5,
    longest=8,
    least=0.01,
    tax=0.0,
    seeds=8,
    reach=12,
    seedsize=3,
    add=10,
    refresh=100,
    cond=1,
    minrounds=3,
    horizon=4,
    doubt=0.2,
    maxrounds=60,
    verbose=0,
    decay=0.8,
    walks=12,
    rootrounds=10,
    first=1,
)


@njit(cache=True, fastmath=True)
def _aim(y: Array, z: Array, w: Array, cost: Array, pushed: Array) -> None:
    for i in range(len(y)):
        a, b, c, d, e = y[i, i + 1 :], z[i, i + 1 :], w[i, i + 1 :], cost[i, i + 1 :], pushed[i, i + 1 :]
        for j in range(len(a)):
            e[j] += 0
            a[j] = b[j] + b[j] - c[j] - d[j] + e[j]


@njit(cache=True, fastmath=True)
def _advance(y: Array, z: Array, w: Array, cost: Array, pushed: Array, alpha: float, corner: float) -> None:
    size = len(y)
    relax = y.dtype.type(alpha)
    for i in range(size):
        a, b, c, d, e = y[i, i + 1 :], z[i, i + 1 :], w[i, i + 1 :], cost[i, i + 1 :], pushed[i, i + 1 :]
        for j in range(len(a)):
            e[j] = a[j] - (b[j] + b[j] - c[j] - d[j])
            c[j] += relax * (a[j] - b[j])
        w[i, i] += relax * ((corner * corner if i == 0 else 1) - z[i, i])
    for i in range(size):
        for j in range(i):
            w[i, j] = w[j, i]


class Admm:
    def __init__(
        self,
        subproblem: Subproblem,
        *,
        cuts: bool = True,
        penalty: float | None = None,
        warm: bytes | None = None,
        seed: int = 0,
        excluded: Array | None = None,
    ) -> None:
        self.subproblem, self.with_cuts = subproblem, cuts
        size = self.size = len(subproblem.free) + 1
        self.random = np.random.default_rng([seed, size, *subproblem.ones])
        self.forms = Cuts.blank(0) if excluded is None else excluded_forms(subproblem, excluded)
        self.corner = max(1.0, round(2 * T["corner"] * math.sqrt(subproblem.problem.size)) / 2)
        self.lengths = np.ones(size)
        self.lengths[0] = self.corner
        objective, normal = subproblem.spin_matrix, subproblem.spin_normal
        if normal is not None and penalty:
            objective, normal = objective + penalty / 4 * np.outer(normal, normal), None
        self.objective = objective / np.outer(self.lengths, self.lengths)
        self.normal = (
            None if normal is None else normal / self.lengths / np.linalg.norm(normal / self.lengths)
        )
        self.cost = on_face(self.objective, self.normal).copy()
        self.own = self.cost.diagonal().copy()
        np.fill_diagonal(self.cost, 0)
        self.scale = float(np.linalg.norm(self.cost)) / size or 1.0
        self.project = Projector(self.normal, T["refresh"])
        self.iterations = 0
        self.dtype = np.float32
        self.is_warm = bool(warm)
        if warm:
            self._inherit(unpack(warm))
        else:
            self.rho = T["rho0"] * self.scale
            self.cuts = Cuts.blank(0)
            mean = 0.0 if subproblem.remaining is None else 2 * subproblem.remaining / (size - 1) - 1
            v = np.concatenate([[self.corner], np.full(size - 1, mean)])
            self.w = np.outer(v, v)
            np.fill_diagonal(self.w, self.lengths**2)
        self.w = self.w.astype(self.dtype)
        self.best = -math.inf
        self._project()

    def _inherit(self, state: dict[str, Array]) -> None:
        subproblem = self.subproblem
        old = state["free"]
        stays = np.concatenate([[True], np.isin(old, subproblem.free)])
        spins = np.where(stays, 0, np.where(np.isin(np.concatenate([[-1], old]), subproblem.ones), 1, -1))
        spins[0] = 1
        places = np.where(stays, np.cumsum(stays) - 1, 0).astype(np.int16)
        self.cuts = Cuts(*(state[name] for name in Cuts.__annotations__)).restricted(places, spins)
        self.rho = float(state["rho"])
        factor, w = state["factor"].astype(float), state["w"].astype(float)
        u = w - factor.T @ factor
        fold = spins / self.corner
        fold[0] = 1
        if T["cond"]:
            column = u @ fold
            column[0] = fold @ column
            u[0], u[:, 0] = column, column
        if T["cond"] == 1:
            wrong = factor[:, ~stays] - np.outer(factor[:, 0], fold[~stays])
            factor = factor - wrong @ np.linalg.solve(
                wrong.T @ wrong + 0.01 * np.eye(wrong.shape[1]), wrong.T @ factor
            )
            z = factor.T @ factor
            means = z[0] / max(z[0, 0], 1e-9) * self.corner
            z += np.outer(means, means) - np.outer(z[0], z[0]) / max(z[0, 0], 1e-9)
        else:
            z = factor.T @ factor
        self.w = (z + u)[np.ix_(stays, stays)]

    def _project(self) -> None:
        self.factor = self.project(self.w)
        self.z = self.factor.T.copy() @ self.factor

    def _iterate(self, count: int) -> None:
        cuts = self.cuts
        self.rows = rows = cuts.rows(self.size, self.corner)
        weights = cuts.weights / self.rho
        cost = (self.cost / self.rho).astype(self.dtype)
        y, pushed = np.zeros((2, self.size, self.size), self.dtype)
        add_rows(pushed.ravel(), rows, weights)
        for _ in range(count):
            _aim(y, self.z, self.w, cost, pushed)
            for _ in range(T["sweeps"]):
                sweep(y.ravel(), rows, weights, T["relax"])
            self.diagonal = self.rho * (self.lengths**2 - 2 * self.z.diagonal() + self.w.diagonal())
            _advance(y, self.z, self.w, cost, pushed, T["alpha"], self.corner)
            self._project()
        cuts.weights = weights * self.rho
        self.iterations += count

    def _set_rho(self, rho: float) -> None:
        ratio = self.rho / rho
        self.w = (self.z + (self.w - self.z) * self.dtype(ratio)).astype(self.dtype)
        self.rho = rho
        self.project.other_values = self.project.other_values * self.dtype(ratio)

    def _read(self) -> tuple[float, float, float]:
        cuts = self.cuts
        pushed = np.zeros((self.size, self.size))
        add_rows(pushed.ravel(), self.rows, cuts.weights)
        slack = self.cost - pushed - pushed.T - np.diag(self.diagonal)
        dual = 2 * cuts.weights @ self.rows[3] + (self.diagonal + self.own) @ self.lengths**2
        least = eigh(
            on_face(slack, self.normal, np.linalg.norm(slack)),
            subset_by_index=[0, 0],
            eigvals_only=True,
            check_finite=False,
        )[0]
        lower = dual + least * (self.lengths @ self.lengths)
        if lower > self.best:
            self.best = lower
            self.best_cuts, self.best_diagonal = cuts.take(cuts.weights > 0), self.diagonal + self.own + least
        primal = float(np.vdot(self.cost, self.z) + self.own @ self.lengths**2)
        lagr = dual + float(np.vdot(slack, self.z))
        return float(dual), primal, lagr

    def _separate(self) -> int:
        self.cuts = self.cuts.take(self.cuts.weights > 0)
        z = self.z.astype(np.float32)
        norms = np.sqrt(np.maximum(z.diagonal(), 1e-9))
        z = z / np.outer(norms, norms)
        means = z[0, 1:].copy()
        found, _ = broken_pairs(means, z[1:, 1:], T["least"] if self.with_cuts else 0.0)
        if self.with_cuts:
            covariance = z[1:, 1:] - np.outer(means, means)
            seeds = coupled_seeds(covariance, self.random, T["seeds"] * self.size, T["reach"], T["seedsize"])
            seeds = seeds.joined(
                self.cuts.take(
                    self.random.permutation(np.flatnonzero(self.cuts.literals == 0))[: T["walks"] * self.size]
                )
            )
            seeds.positions, seeds.coefficients, more = walk(
                means,
                covariance,
                seeds.positions,
                seeds.coefficients,
                T["steps"],
                T["longest"],
                T["least"],
                T["tax"],
            )
            seeds.weights[:] = 0
            found = found.joined(seeds.take(more > 0), broken_exclusions(self.forms, z, T["least"]))
        keys, first = np.unique(found.keys(), return_index=True)
        found = found.take(first[~np.isin(keys, self.cuts.keys(), assume_unique=True)])
        depth = depths(self.z.ravel(), found.rows(self.size, self.corner))
        self.cuts = self.cuts.joined(found.take(np.argsort(-depth)[: int(T["add"] * self.size)]))
        return len(found)

    def brackets(self, goal: float) -> Iterator[Bracket]:
        history = []
        if self.is_warm and T["first"]:
            self._separate()
        for done in range(1, T["maxrounds"] + 1):
            z0, u0 = self.z, self.w - self.z
            self._iterate(T["round"])
            dual, primal, lagr = self._read()
            history.append(lagr)
            self.lagr = lagr
            trend = max(0, history[-1] - history[-2]) if done > 1 else math.inf
            upper = max(lagr, self.best) + T["horizon"] * trend + T["doubt"] * max(0, dual - self.best)
            if done < T["minrounds"]:
                upper = math.inf
            ratio = np.linalg.norm(self.w - self.z - u0) / np.linalg.norm(self.z - z0)
            if T["verbose"]:
                sizes = np.count_nonzero(self.cuts.positions[self.cuts.weights > 0], axis=1)
                print(
                    f"{self.iterations:5d} lb {self.best:.1f} dual {dual:.0f} primal {primal:.0f} lagr {lagr:.0f} rank {len(self.factor)} rho {self.rho:.4g} ratio {ratio:.2f} cuts {len(self.cuts)} {np.bincount(sizes)[2:]}"
                )
            yield Bracket(float(self.best), upper)
            self._separate()
            if T["adapt"]:
                self._set_rho(self.rho * float(np.clip((ratio / T["adapt"]) ** 0.5, 0.5, 2)))
            else:
                self._set_rho(max(T["rho"] * self.scale, self.rho * T["decay"]))

    def multipliers(self) -> Multipliers:
        plain, mixed = (self.best_cuts.take((self.best_cuts.literals == 0) == kind) for kind in (True, False))
        diagonal = self.best_diagonal * self.lengths**2
        squares = plain.coefficients.astype(float) ** 2 * plain.weights[:, None]
        diagonal -= np.bincount(plain.positions.ravel(), squares.ravel(), self.size)
        literals = np.abs(mixed.literals)
        inside = (mixed.positions == literals[:, None]).any(axis=1)
        diagonal[0] -= 2 * mixed.weights @ mixed.coefficients[:, 0]
        diagonal += np.bincount(literals, 2 * mixed.weights * inside * np.sign(mixed.literals), self.size)
        exclusions = Exclusions(mixed.sources, mixed.literals, mixed.weights)
        return Multipliers(plain.positions, plain.coefficients, plain.weights, diagonal, exclusions)

    def moments(self) -> tuple[Array, Array]:
        z = self.z.astype(float) / np.outer(self.lengths, self.lengths)
        x = (1 + z[0, 1:]) / 2
        return x, (1 + z[0, 1:, None] + z[0, 1:] + z[1:, 1:]) / 4

    def warm_start(self) -> bytes:
        kept = self.cuts.take(self.cuts.weights > 0)
        return pack(
            free=self.subproblem.free,
            w=self.w.astype(np.float32),
            factor=self.factor.astype(np.float32),
            rho=np.array(self.rho),
            **vars(kept),
        )
