"""Where ADMM starts: from the centre, or from the state that an ancestor ended in."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Damaged, pack, unpack
from solver.bounds.admm.cuts import Cuts
from solver.bounds.admm.frame import Frame
from solver.bounds.admm.products import Inherited, take
from solver.bounds.implied import Inequalities
from solver.bounds.relaxation import Products
from solver.model.constraints import Constraints
from solver.model.subproblem import Programme

DAMPING = 0.01  # keeps the conditioning mild for a variable that the ancestor had all but fixed the other way
OVERSIZED = 3  # a conditioned primal with this many times the right trace takes longer to mend than none
ROW_NAMES = ["row_starts", "row_variables", "row_coefficients", "row_sides", "cited", "divisors", "literals"]
PRODUCT_NAMES = ["product_" + name for name in Products._fields]
EXCLUSION_NAMES = ["exclusion_" + name for name in Products._fields]


@dataclass(frozen=True)
class WarmStart:
    """`conflicts` has the multiplier of each pair in conflict, and `prices` that of each quadratic row."""

    frame: Frame
    w: Array
    cuts: Cuts
    rho: float
    scale: float  # the typical size of the costs that it was made for
    products: Inherited | None = None
    conflicts: Array | None = None
    prices: Array | None = None

    @classmethod
    def cold(cls, frame: Frame, rho: float, scale: float) -> "WarmStart":
        return cls(frame, np.diag(frame.levels), Cuts.blank(0), rho, scale)

    def saved(self, subproblem: Programme, factor: Array) -> bytes:
        """`factor` is F, with F'F the positive part of W."""
        matrices = {"w": self.w.astype(np.float32), "factor": factor.astype(np.float32)}
        numbers = np.array([self.rho, self.scale, self.frame.corner, self.frame.mean])
        if self.conflicts is not None:
            matrices["conflicts"] = self.conflicts.astype(np.float32)
        if self.prices is not None:
            matrices["prices"] = self.prices
        if self.products is not None:
            matrices |= _as_arrays(self.products)
        return pack(free=subproblem.free, numbers=numbers, **matrices, **vars(self.cuts))

    @classmethod
    def inherited(cls, subproblem: Programme, frame: Frame, saved: bytes, recentre: bool) -> "WarmStart":
        """The dual has the newly fixed variables folded in. The primal is conditioned on them.

        With `recentre` the frame moves to the primal's mean.
        """
        state = unpack(saved)
        if "exclusion_sources" not in state:
            raise Damaged("the warm start is of another kind")
        if not np.isin(subproblem.free, state["free"]).all():
            raise Damaged("the warm start has fixed a variable that is free here")
        rho, scale, corner, mean = state["numbers"].tolist()
        old = np.concatenate([[-1], state["free"]])
        old_frame = Frame(len(old), corner, mean)
        stays = (old < 0) | np.isin(old, subproblem.free)
        spins = np.where(stays, 0, np.where(np.isin(old, subproblem.ones), 1, -1))
        spins[0] = 1
        places = np.where(stays, np.cumsum(stays) - 1, 0).astype(np.int16)
        cuts = Cuts(*(state[name] for name in Cuts.__annotations__)).restricted(places, spins)

        factor = state["factor"].astype(float)
        dual = old_frame.quadratic_out(state["w"] - factor.T @ factor)
        column = dual @ spins
        column[0] = spins @ column
        dual[0], dual[:, 0] = column, column

        factor = _conditioned(old_frame.vectors_out(factor), stays, spins)[:, stays]
        if recentre:
            means = factor[:, 0] @ factor
            frame = frame.moved_to(float(means[1:].mean() / max(means[0], 1e-9)))
        factor = frame.vectors_in(factor)
        z = factor.T @ factor
        mass = max(z[0, 0], 1e-9)
        z += np.outer(z[0], z[0]) * (frame.corner**2 / mass - 1) / mass
        if z.trace() > OVERSIZED * frame.levels.sum():  # the ancestor all but ruled these values out
            z = np.diag(frame.levels)
        w = z + frame.quadratic_in(dual[np.ix_(stays, stays)])
        products = _inherited_products(state, places, spins)
        conflicts = state["conflicts"][np.ix_(stays[1:], stays[1:])] if "conflicts" in state else None
        return cls(frame, w, cuts, rho, scale, products, conflicts, state.get("prices"))


def _as_arrays(inherited: Inherited) -> dict[str, Array]:
    (rows, numbers, divisors, literals), products, exclusions = inherited
    digits = np.array([str(divisor) for divisor in divisors.tolist()], dtype="S")  # they may exceed int64
    arrays = rows.starts, rows.variables, rows.coefficients, rows.sides, numbers, digits, literals
    names = ROW_NAMES + PRODUCT_NAMES + EXCLUSION_NAMES
    return dict(zip(names, (*arrays, *products, *exclusions), strict=True))


def _inherited_products(state: dict[str, Array], places: Array, spins: Array) -> Inherited:
    """With variables fixed, an inequality still follows from its constraint by the same divisor."""
    starts, variables, coefficients, sides, numbers, digits, literals = (state[name] for name in ROW_NAMES)
    count, divisors = len(sides), np.array([int(text) for text in digits], dtype=object)
    rows = Constraints(
        len(spins) - 1, starts, variables, coefficients, np.zeros(count, bool), sides, ("",) * count
    )
    rows = rows.restricted(np.flatnonzero(spins[1:] > 0), np.flatnonzero(places[1:]))
    products, exclusions = (
        _restricted(Products(*(state[name] for name in names)), places, spins)
        for names in (PRODUCT_NAMES, EXCLUSION_NAMES)
    )
    literals = places[np.abs(literals)] * np.sign(literals)
    return Inherited(Inequalities(rows, numbers, divisors, literals), products, exclusions)


def _restricted(products: Products, places: Array, spins: Array) -> Products:
    """A literal whose variable is fixed has become the factor 0 or 2."""
    positions, signs = np.abs(products.literals), np.sign(products.literals)
    weights = products.weights * (1 + signs * spins[positions])
    return take(Products(products.sources, places[positions] * signs, weights), weights > 0)


def _conditioned(factor: Array, stays: Array, spins: Array) -> Array:
    """The factor of a Gaussian's moments, given the spins of the variables that do not stay."""
    wrong = factor[:, ~stays] - np.outer(factor[:, 0], spins[~stays])
    damped = wrong.T @ wrong + DAMPING * np.eye(wrong.shape[1])
    return factor - wrong @ np.linalg.solve(damped, wrong.T @ factor)
