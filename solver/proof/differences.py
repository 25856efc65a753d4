"""Say how a certificate's problem differs from an instance. The verifier alone decides whether it does."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from solver.model import descriptions
from solver.model.constraints import Row
from solver.model.numbers import decimal_text
from solver.model.problem import Problem
from solver.proof.certificate import as_certified
from solver.proof.verifier.claim import Claim


def difference(claim: Claim, problem: Problem) -> str:
    """Clauses such as "it maximises, and the instance minimises", where "it" is the certificate."""
    if len(claim.weights) != problem.size:
        return f"it has {len(claim.weights):,} variables, and the instance {problem.size:,}"
    senses = [f"it {claim.sense}imises, and the instance {problem.sense}imises"]
    clauses = [*senses * (claim.sense != problem.sense), *_constraints(claim, problem)]
    return "; ".join([*clauses, *_objective(claim, problem)])


def _constraints(claim: Claim, problem: Problem) -> Iterator[str]:
    cardinality, rows = as_certified(problem)
    if not (claim.constraints or rows):
        if claim.cardinality != cardinality:
            own, other = (
                "any number" if k is None else f"exactly {k:,}" for k in (claim.cardinality, cardinality)
            )
            yield f"it has {own} at 1, and the instance {other}"
        return
    stated = [Row(*constraint) for constraint in claim.constraints]
    if claim.cardinality is not None:
        stated.append(Row(tuple(range(problem.size)), (1,) * problem.size, True, claim.cardinality))
    for who, these, those in (
        ("it", stated, problem.constraints.rows),
        ("the instance", problem.constraints.rows, stated),
    ):
        others = set(those)
        if alone := [row for row in these if row not in others]:
            more = f" and {len(alone) - 1:,} more" * (len(alone) > 1)
            yield f"only {who} has the constraint {descriptions.formula(alone[0], problem.names)[:200]}{more}"


def _objective(claim: Claim, problem: Problem) -> Iterator[str]:
    if claim.constant != problem.constant:
        yield f"its constant is {_shown(claim.constant)}, and the instance's {_shown(problem.constant)}"
    own_unit, other_unit = claim.value(1) - claim.value(0), problem.sign * problem.unit
    ratio = own_unit / other_unit
    own, other = claim.weights.astype(object), problem.weights.astype(object)
    if not len(unequal := np.argwhere(np.triu(own * ratio.numerator != other * ratio.denominator))):
        return
    i, j = unequal[0].tolist()
    if own[i, j] and other[i, j] and (own * other[i, j] == other * own[i, j]).all():
        yield f"its terms are {_shown(ratio * own[i, j] / other[i, j])} times the instance's"
        return
    names = " and ".join(problem.names[variable][:60] for variable in sorted({i, j}))
    term = f"the variable {names}" if i == j else f"the pair {names}"
    values = [_shown((1 + (i != j)) * value) for value in (own_unit * own[i, j], other_unit * other[i, j])]
    more = f", and {len(unequal) - 1:,} more differ" * (len(unequal) > 1)
    yield f"{term} counts {values[0]} in it and {values[1]} in the instance{more}"


def _shown(value: Fraction) -> str:
    """A certificate's numbers may have more digits than Python will print."""
    small = max(abs(value.numerator), value.denominator) < 10**60
    return decimal_text(value) if small else "a number of many digits"
