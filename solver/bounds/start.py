"""Where ADMM starts: from the centre, or from the state that an ancestor ended in."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, pack, unpack
from solver.bounds.cuts import Cuts
from solver.subproblem import Subproblem

DAMPING = 0.01  # keeps the conditioning mild for a variable that the ancestor had all but fixed the other way


@dataclass(frozen=True)
class Start:
    w: Array
    cuts: Cuts
    rho: float

    @classmethod
    def cold(cls, subproblem: Subproblem, corner: float, rho: float) -> "Start":
        count = len(subproblem.free)
        mean = 0.0 if subproblem.remaining is None else 2 * subproblem.remaining / count - 1
        v = np.concatenate([[corner], np.full(count, mean)])
        w = np.outer(v, v)
        np.fill_diagonal(w[1:, 1:], 1)
        return cls(w, Cuts.blank(0), rho)

    def saved(self, subproblem: Subproblem, factor: Array) -> bytes:
        """`factor` is F, with F'F the positive part of W."""
        matrices = {"w": self.w.astype(np.float32), "factor": factor.astype(np.float32)}
        return pack(free=subproblem.free, rho=np.array(self.rho), **matrices, **vars(self.cuts))

    @classmethod
    def inherited(cls, subproblem: Subproblem, corner: float, saved: bytes) -> "Start":
        """The dual has the newly fixed variables folded in. The primal is conditioned on them, as a Gaussian."""
        state = unpack(saved)
        old = np.concatenate([[-1], state["free"]])
        stays = (old < 0) | np.isin(old, subproblem.free)
        spins = np.where(stays, 0, np.where(np.isin(old, subproblem.ones), 1, -1))
        spins[0] = 1
        places = np.where(stays, np.cumsum(stays) - 1, 0).astype(np.int16)
        cuts = Cuts(*(state[name] for name in Cuts.__annotations__)).restricted(places, spins)

        factor = state["factor"].astype(float)
        u = state["w"] - factor.T @ factor
        fold = spins / corner
        fold[0] = 1
        column = u @ fold
        column[0] = fold @ column
        u[0], u[:, 0] = column, column

        wrong = factor[:, ~stays] - np.outer(factor[:, 0], fold[~stays])
        factor -= wrong @ np.linalg.solve(
            wrong.T @ wrong + DAMPING * np.eye(wrong.shape[1]), wrong.T @ factor
        )
        z = factor.T @ factor
        mass = max(z[0, 0], 1e-9)
        z += np.outer(z[0], z[0]) * (corner**2 / mass - 1) / mass
        return cls((z + u)[np.ix_(stays, stays)], cuts, float(state["rho"]))
