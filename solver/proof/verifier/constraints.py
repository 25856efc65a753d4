"""Linear constraints, and what follows from a single one once some variables are fixed."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from solver.proof.verifier.reading import integers, require

# The variables from 0, their coefficients a, whether it is a'x = b rather than a'x <= b, and b.
Constraint = tuple[tuple[int, ...], tuple[int, ...], bool, int]


class Restricted(NamedTuple):
    """A constraint on the free variables alone. Its left side can take values from `least` to `most`."""

    terms: dict[int, int]
    is_equality: bool
    side: int
    least: int
    most: int

    def rules_out(self, ones: Collection[int] = (), zeros: Collection[int] = ()) -> bool:
        """Whether the constraint cannot hold with these distinct free variables at 1, and those at 0."""
        least, most = self.least, self.most
        for value, variables in ((1, ones), (0, zeros)):
            for variable in variables:
                coefficient = self.terms.get(variable, 0)
                least += value * coefficient - min(coefficient, 0)
                most += value * coefficient - max(coefficient, 0)
        return least > self.side or (self.is_equality and most < self.side)

    def implies(self, terms: dict[int, int], side: int, p: int, q: int) -> bool:
        """Whether c'y <= `side` follows, for the whole numbers c in `terms`, by the multiplier p / q.

        For binary y, q c'y = p a'y + (q c - p a)'y <= p b + the sum of the positive entries of q c - p a.
        And c'y is whole, so it is enough that this is below q (side + 1).
        """
        excess = max(-p * self.least, -p * self.most)  # that sum for c = 0
        for variable, coefficient in terms.items():
            own = -p * self.terms.get(variable, 0)
            excess += max(q * coefficient + own, 0) - max(own, 0)
        return q > 0 and (p >= 0 or self.is_equality) and p * self.side + excess < q * (side + 1)


def restrict_constraint(constraint: Constraint, ones: Collection[int], free: Collection[int]) -> Restricted:
    variables, coefficients, is_equality, side = constraint
    terms = {}
    for variable, coefficient in zip(variables, coefficients, strict=True):
        if variable in free:
            terms[variable] = coefficient
        elif variable in ones:
            side -= coefficient
    least = sum(coefficient for coefficient in terms.values() if coefficient < 0)
    return Restricted(terms, is_equality, side, least, sum(terms.values()) - least)


def numbered(constraints: Sequence[Constraint], number: Any) -> Constraint:
    """The constraint that a record cites, by its number from 1."""
    integers([number], "a constraint's number")
    require(1 <= number <= len(constraints), "it cites a constraint that the problem does not have")
    return constraints[number - 1]
