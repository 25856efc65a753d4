"""Linear inequalities f'v >= 0 in the relaxation, multiplied by literals: (1 +- s_a)(f'v) >= 0.

They come from the node's constraints, and from the excluded sets: those that must not be all 1, because
other nodes cover their solutions.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.bounds.admm.frame import Frame
from solver.bounds.admm.rows import Rows
from solver.bounds.implied import Inequalities
from solver.bounds.relaxation import Products
from solver.compiled import kernel
from solver.model.constraints import Constraints
from solver.model.subproblem import Programme

SHORT = 7  # variables; an excluded set with more hardly ever binds, and a form with more gets many literals


class Forms(NamedTuple):
    """Linear forms in compressed sparse rows: `constants[k]` + the sum of coefficient * v[position].

    Each is 2 (d - c'x) over `scales[k]`, which makes its largest coefficient 1.
    """

    starts: Array
    positions: Array
    coefficients: Array
    constants: Array
    scales: Array

    @classmethod
    def of(cls, rows: Constraints) -> "Forms":
        scales = rows.largest.astype(float)
        constants = (2 * rows.sides - rows.sums(rows.coefficients)) / scales
        return cls(
            rows.starts, 1 + rows.variables, -rows.coefficients / scales[rows.owners], constants, scales
        )


class Inherited(NamedTuple):
    """What a child takes over from its parent's pool. The weights are as in `Multipliers`.

    The sources of `products` are places in `inequalities`, and those of `exclusions` are excluded sets.
    """

    inequalities: Inequalities
    products: Products
    exclusions: Products


@dataclass
class ProductPool:
    """All of a node's forms, and the products that are `in_use`, whose sources are places in `forms`.

    The forms are those of the `inequalities`, and then those of the excluded sets with the numbers `sets`.
    """

    inequalities: Inequalities
    sets: Array
    forms: Forms
    in_use: Products

    @classmethod
    def of(
        cls,
        subproblem: Programme,
        inequalities: Inequalities,
        excluded: Array | None,
        inherited: Inherited | None,
    ) -> "ProductPool":
        products = exclusions = Products(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        if inherited and subproblem.has_rows:
            inequalities, products = _merged(inequalities, inherited)
        rows, sets = inequalities.rows, np.zeros(0, int)
        if excluded is not None:
            more, sets = _exclusions(subproblem, excluded)
            if inherited:
                known = take(inherited.exclusions, np.isin(inherited.exclusions.sources, sets))
                order = sets.argsort()
                places = order[np.searchsorted(sets, known.sources, sorter=order)]
                exclusions = known._replace(sources=len(rows) + places)
            rows = Constraints.joined([rows, more])
        forms, (sources, literals, weights) = Forms.of(rows), joined(products, exclusions)
        _, first, same = np.unique(_codes(sources, literals), return_index=True, return_inverse=True)
        weights = np.bincount(same, weights * forms.scales[sources], len(first)).astype(float)
        return cls(inequalities, sets, forms, Products(sources[first], literals[first], weights))

    def saved(self) -> Inherited:
        """The products that carry weight, and the inequalities behind them."""
        exclusions, products = self._parted(take(self.in_use, self.in_use.weights > 0))
        used, sources = np.unique(products.sources, return_inverse=True)
        return Inherited(self.inequalities.take(used), products._replace(sources=sources), exclusions)

    def lengths(self, products: Products) -> Array:
        """The number of variables in each product's form."""
        return np.diff(self.forms.starts)[products.sources]

    def rows(self, frame: Frame, products: Products) -> Rows:
        return Rows(*_rows(self.forms, products.sources, products.literals, *frame, frame.stretch))

    def broken(self, moments: Array, least: float) -> Products:
        """Products that are not in use, and that the moments of v break by more than `least`."""
        sources, literals = _broken(self.forms, self.inequalities.literals, moments, least)
        is_new = ~np.isin(_codes(sources, literals), _codes(*self.in_use[:2]))
        return take(Products(sources, literals, np.zeros(len(sources))), is_new)

    def own_diagonal(self, products: Products, size: int) -> Array:
        """The products' terms in s_a^2, which `Rows` replace by the equations on the diagonal."""
        return _own_diagonal(self.forms, *products, size)

    def multipliers(self, products: Products) -> tuple[Products, Products]:
        """The products of the excluded sets, and those of the inequalities, as `Multipliers` has them."""
        exclusions, products = self._parted(products)
        return _with_literals(exclusions), products

    def _parted(self, products: Products) -> tuple[Products, Products]:
        unscaled = products._replace(weights=products.weights / self.forms.scales[products.sources])
        first_set = len(self.inequalities.rows)
        exclusions = take(unscaled, products.sources >= first_set)
        exclusions = exclusions._replace(sources=self.sets[exclusions.sources - first_set])
        return exclusions, take(unscaled, products.sources < first_set)


def take(products: Products, places: Array) -> Products:
    return Products(*(column[places] for column in products))


def joined(*parts: Products) -> Products:
    return Products(*map(np.concatenate, zip(*parts, strict=True)))


def _merged(own: Inequalities, inherited: Inherited) -> tuple[Inequalities, Products]:
    """A node's inequalities with the inherited ones, each once; and the inherited products of those.

    A knapsack's roundings change with its room, so a child does not find all of its parent's again.
    """
    both = Inequalities.joined([own, inherited.inequalities])
    rows, tags = both.rows, np.random.default_rng(0).integers(2**62, size=both.rows.size + 2)
    hashes = rows.sums(rows.coefficients * tags[rows.variables]) + tags[-2:] @ [rows.sides, both.literals]
    _, first, same = np.unique(hashes, return_index=True, return_inverse=True)
    sources = len(own.rows) + inherited.products.sources
    products = inherited.products._replace(sources=same[sources])
    return both.take(first), take(products, rows.can_bind[sources])


def _with_literals(products: Products) -> Products:
    """The same sum, with each factor 1 written as the mean of 1 + s_1 and 1 - s_1.

    A certificate's exclusions need a literal, and an inherited one loses it when its variable is fixed.
    """
    sources, literals, weights = products
    is_bare = literals == 0
    weights = np.where(is_bare, weights / 2, weights)
    return Products(
        np.r_[sources, sources[is_bare]],
        np.r_[np.where(is_bare, 1, literals), np.full(is_bare.sum(), -1)],
        np.r_[weights, weights[is_bare]],
    )


def _codes(sources: Array, literals: Array) -> Array:
    return sources * 2**13 + literals  # distinct, as a literal is at most 2,048 in size


def _exclusions(subproblem: Programme, sets: Array) -> tuple[Constraints, Array]:
    """For each set that the node can still complete, the row that says it does not; and the sets' places.

    Of several sets with the same free members, only the first is kept.
    """
    places = np.zeros(subproblem.problem.size + 1, dtype=np.int16)  # the last is for the padding, -1
    places[subproblem.free], places[subproblem.zeros] = 1 + np.arange(len(subproblem.free)), -1
    members = places[sets]
    sizes = np.count_nonzero(members, axis=1)
    kept = np.flatnonzero((members >= 0).all(axis=1) & (sizes >= 2) & (sizes <= SHORT))
    members = np.ascontiguousarray(np.sort(members[kept], axis=1)[:, -SHORT:])
    first = np.unique(members.view(f"V{2 * members.shape[1]}"), return_index=True)[1]
    members, sizes, count = members[first], sizes[kept[first]], len(first)
    terms = members[members > 0].astype(np.int32) - 1, np.ones(sizes.sum(), dtype=np.int64)
    starts = np.r_[0, np.cumsum(sizes)]
    rows = Constraints(len(subproblem.free), starts, *terms, np.zeros(count, bool), sizes - 1, ("",) * count)
    return rows, kept[first]


@kernel(fastmath=True)
def _broken(forms: Forms, own_literals: Array, moments: Array, least: float) -> tuple[Array, Array]:
    """The forms and literals with E (1 +- s_a)(f'v) < -least: the worst for a short form, and all for others.

    An inequality's form is also tried without a literal, unless `own_literals` names the only one to try.
    """
    starts, positions, coefficients, constants, _ = forms
    size = len(moments)
    only = np.zeros(len(constants), np.int64)
    only[: len(own_literals)] = own_literals
    room = 2 * len(constants) + size * np.count_nonzero((np.diff(starts) > SHORT) & (only == 0))
    sources, literals, count = np.empty(room, np.int64), np.empty(room, np.int64), 0
    products = np.empty(size, dtype=np.float32)  # the average of f'v times each entry of v
    bits = products.view(np.int32)
    for k in range(len(constants)):
        if only[k]:
            sign, row = np.sign(only[k]), moments[abs(only[k])]
            average = constants[k] * (moments[0, 0] + sign * row[0])
            for entry in range(starts[k], starts[k + 1]):
                average += coefficients[entry] * (moments[0, positions[entry]] + sign * row[positions[entry]])
            sources[count], literals[count], count = k, only[k], count + (average < -least)
            continue
        for a in range(size):
            products[a] = np.float32(constants[k]) * moments[0, a]
        for entry in range(starts[k], starts[k + 1]):
            factor, row = np.float32(coefficients[entry]), moments[positions[entry]]
            for a in range(size):
                products[a] += factor * row[a]
        mean, products[0] = products[0], 0
        if k < len(own_literals) and mean < -least:
            sources[count], literals[count], count = k, 0, count + 1
        first, last = 1, size - 1
        if starts[k + 1] - starts[k] <= SHORT:
            # Without its sign bit a float orders as an integer does, and an integer maximum vectorises. The
            # low 12 bits carry the position a, which allows 4,095 variables.
            worst = np.int32(1)
            for a in range(size):
                worst = max(worst, np.int32((bits[a] & np.int32(0x7FFFF000)) | np.int32(a)))
            first = last = int(worst & 0xFFF)
        for a in range(first, last + 1):
            if abs(products[a]) - mean > least:
                sources[count], literals[count], count = k, -a if products[a] > 0 else a, count + 1
    return sources[:count], literals[:count]


@kernel(error_model="numpy")
def _rows(
    forms: Forms, sources: Array, literals: Array, size: int, corner: float, mean: float, stretch: float
) -> tuple[Array, Array, Array, Array, Array]:
    """The fields of `Rows`. With s = mean + u, a product is (level + sign u_a)(centre + sum b_p u_p) >= 0.

    In it, u_a^2 = variance - 2 mean u_a.
    """
    form_starts, positions, coefficients, constants, _ = forms
    count = len(sources)
    starts = np.zeros(count + 1, dtype=np.uint32)
    entries = np.empty(count + 2 * np.diff(form_starts)[sources].sum(), dtype=np.uint32)
    factors = np.empty(len(entries), dtype=np.float32)
    sides, inverse_norms = np.empty(count), np.empty(count)
    used, edge, variance = 0, 1 / (corner * stretch), 1 - mean**2
    for k in range(count):
        first, end = form_starts[sources[k]], form_starts[sources[k] + 1]
        centre = constants[sources[k]] + mean * coefficients[first:end].sum()
        literal, sign = abs(literals[k]), np.sign(literals[k])
        level, own = 1 + sign * mean, used
        sides[k] = -level * centre
        if literal:
            entries[own], factors[own] = literal, sign * centre * edge
            used += 1
        for entry in range(first, end):
            position, b = positions[entry], coefficients[entry]
            if position == literal:
                sides[k] -= sign * b * variance
                factors[own] += b * (2 - level) * edge
                continue
            entries[used], factors[used] = position, level * b * edge
            used += 1
            if literal:
                entries[used], factors[used] = (
                    min(position, literal) * size + max(position, literal),
                    sign * b,
                )
                used += 1
        norm = 1e-30
        for entry in range(own, used):
            norm += factors[entry] ** 2
        starts[k + 1], inverse_norms[k] = used, 1 / norm
    return starts, entries[:used], factors[:used], sides, inverse_norms


@kernel()
def _own_diagonal(forms: Forms, sources: Array, literals: Array, weights: Array, size: int) -> Array:
    diagonal = np.zeros(size)
    for k in range(len(sources)):
        for entry in range(forms.starts[sources[k]], forms.starts[sources[k] + 1]):
            if forms.positions[entry] == abs(literals[k]):
                diagonal[abs(literals[k])] += (
                    2 * weights[k] * np.sign(literals[k]) * forms.coefficients[entry]
                )
    return diagonal
