"""A model as a reader has parsed it, in exact numbers, and the step from there to a problem and its `Model`.

The readers of LP, MPS, QPLIB and BiqCrunch files and of dimod's constrained models all fill this record.
So they agree on fixed and helper variables, on conflicts, and on what is refused.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.model.constraints import MAX_CONSTRAINTS
from solver.model.model import Model
from solver.model.numbers import Limit, Number, decimal_text
from solver.model.ranges import Range, Ranges
from solver.model.rounding import Tolerance, tolerance
from solver.model.weights import MAX_VARIABLES, MAX_WEIGHT_DIGITS, check_size

Term = tuple[int, int, Number]  # value * x[i] * x[j], where the index ONE stands for the number 1
ONE = -1

MOST_NOTED = 5  # variables that are taken out, and named in a note


@dataclass(slots=True)
class Variable:
    name: Hashable
    kind: Literal["binary", "integer", "continuous", "semi-continuous"] = "continuous"
    lower: Limit = 0
    upper: Limit = None
    line: int = 0  # of its last bound, or of the row that fixes it

    @property
    def shown(self) -> str:
        return f"{self.name!r:.60}{_at(self.line)}"


@dataclass(slots=True)
class Constraint:
    """lower <= the sum of the terms <= upper. `line` is where the file has it, or 0."""

    name: str
    terms: list[Term]
    lower: Limit = None
    upper: Limit = None
    line: int = 0

    def refusal(self, cause: str) -> InputError:
        name = self.name if self.name.isdecimal() else repr(self.name[:60])
        return InputError(f"constraint {name}{_at(self.line)} {cause}")


def _at(line: int) -> str:
    return f" (line {line})" if line else ""


@dataclass
class ParsedModel:
    """The objective is `scale` times the sum of its terms. `sense` is None if the author gave none."""

    variables: list[Variable] = field(default_factory=list)
    objective: list[Term] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    sense: str | None = None
    scale: Fraction = Fraction(1)
    order: list[int] | None = None  # of the variables in the problem, if not as listed
    answers_all: bool = False  # whether every variable needs a value, so that rows cannot take one out


class BinaryForm(NamedTuple):
    """scale * (x'Mx + linear'x + constant), subject to the constraints."""

    labels: list[Hashable]
    matrix: Array
    linear: Array
    constant: int
    scale: Fraction
    constraints: Model
    notes: list[str]


def binary_form(model: ParsedModel) -> BinaryForm:
    """Take out constants and helper variables, and make every constraint linear, or refuse by name.

    It empties the model's list of constraints as it goes, since there may be millions.
    """
    check_count(len(model.constraints))
    variables = _Variables(model)
    matrix, linear, constant, denominator = _objective(model.objective, variables)
    constraints = Model(Ranges.of(len(matrix), _linear_rows(model, variables)))
    labels = [model.variables[index].name for index in variables.places]
    scale = model.scale / denominator
    return BinaryForm(labels, matrix, linear, constant, scale, constraints, variables.notes)


def check_count(count: int) -> None:
    if count > MAX_CONSTRAINTS:
        raise InputError(f"the model has more constraints than the limit of {MAX_CONSTRAINTS:,}")


def _linear_rows(model: ParsedModel, variables: "_Variables") -> Iterator[Range]:
    """The linear rows in the file's order, and then the conflicts that they do not imply."""
    known, quadratic = _KnownRows(), []
    has_products = any(j not in (ONE, i) for row in model.constraints for i, j, _ in row.terms)
    for stated in _taken_from(model.constraints):
        row, products = variables.substituted(stated)
        if products:
            quadratic.append(stated)
        elif row.coefficients or row.miss(()) > max(row.tolerance):
            if has_products:
                known.add(row)
            yield row
    yield from variables.fixing_rows
    for stated in _taken_from(quadratic):
        row, products = variables.substituted(stated)
        if _always_holds([*row.coefficients.values(), *products.values()], row.lower, row.upper):
            continue
        if _is_row_times_variable(row, products, known) or _is_square_of_count(row, products, known):
            continue
        if not (conflicts := _as_conflicts(row, products)):
            raise stated.refusal(
                "is quadratic; the only such constraints that are supported are conflicts, x * y = 0, and "
                "products of a linear constraint with a variable"
            )
        yield from conflicts


def _taken_from(constraints: list[Constraint]) -> Iterator[Constraint]:
    constraints.reverse()
    while constraints:
        yield constraints.pop()


class _Variables:
    """Sorts a model's variables into binary ones, which get `places`, `fixed` ones, and slacks.

    A slack is a continuous variable that only one row uses, as when a solver writes a range as row + s = b.
    A binary variable that its bounds fix keeps its place, so that solutions have it, and gets one of the
    `fixing_rows`. Only if that would pass the limit is it taken out as the other fixed ones are.
    """

    def __init__(self, model: ParsedModel) -> None:
        self.places: dict[int, int] = {}
        self.fixed: dict[int, Number] = {ONE: 1}
        self.fixing_rows: list[Range] = []
        self._slacks: dict[int, Variable] = {}
        self._has_room = sum(v.kind != "continuous" for v in model.variables) <= MAX_VARIABLES
        self._model = model
        self._by_rows = {  # Pyomo fixes ONE_VAR_CONSTANT by a row of its own
            i: (Fraction(row.lower) / value, row.line)
            for row in (() if model.answers_all else model.constraints)
            if len(row.terms) == 1 and row.lower is not None and row.lower == row.upper
            for i, j, value in row.terms
            if j == ONE and value
        }
        self._uses: Counter[int] | None = None
        for index in model.order or range(len(model.variables)):
            self._sort(index, model.variables[index])
        if not self.places:
            raise InputError("the model has no binary variables")
        check_size(len(self.places))
        self.are_all_kept = len(self.places) == len(model.variables)
        constants = [(model.variables[index], value) for index, value in self.fixed.items() if index != ONE]
        self.notes = [*_notes_on_constants(constants), *_notes_on_slacks(list(self._slacks.values()))]

    def _sort(self, index: int, variable: Variable) -> None:
        low = -math.inf if variable.lower is None else variable.lower
        high = math.inf if variable.upper is None else variable.upper
        if variable.kind == "binary":
            low, high = max(low, 0), min(high, 1)
        if whole := variable.kind in ("binary", "integer"):
            below, above = tolerance((), variable.lower, variable.upper)
            low, high = (
                low if low == -math.inf else math.ceil(low - below),
                high if high == math.inf else math.floor(high + above),
            )
        name = f"the variable {variable.shown}"
        if variable.kind == "semi-continuous":
            raise InputError(f"{name} is semi-continuous; all must be binary")
        if low > high:
            raise InputError(f"{name} has no value within its bounds")
        value = low if low == high else None
        if value is None and index in self._by_rows:
            value, variable.line = self._by_rows[index]
        if whole and (low, high) == (0, 1):
            self.places[index] = len(self.places)
        elif whole and low == high in (0, 1) and self._has_room:
            self.fixing_rows.append(Range({len(self.places): 1}, int(low), int(low), "bounds"))
            self.places[index] = len(self.places)
        elif value is not None and low <= value <= high and not (whole and value % 1):
            self.fixed[index] = Fraction(value)
        elif whole:
            ends = (str(end) if isinstance(end, float) else decimal_text(end)[:30] for end in (low, high))
            raise InputError(f"{name} is an integer from {' to '.join(ends)}; all must be binary")
        elif not self._model.answers_all and self._only_in_one_row(index):
            self._slacks[index] = variable
        else:
            raise InputError(
                f"{name} is continuous; all must be binary or fixed{self._epigraph_advice(index)}"
            )

    def _only_in_one_row(self, index: int) -> bool:
        if self._uses is None:  # a use in the objective or in a product counts twice, which rules it out
            self._uses = Counter()
            for terms, weight in [
                (self._model.objective, 2),
                *((row.terms, 1) for row in self._model.constraints),
            ]:
                for i, j, value in terms:
                    for factor in (i, j) if value else ():
                        self._uses[factor] += weight if j == ONE else 2
        return self._uses[index] == 1

    def _epigraph_advice(self, index: int) -> str:
        """SCIP moves a quadratic objective into a constraint, and minimises a variable that bounds it."""
        rows = [row for row in self._model.constraints if any(i == index for i, _, _ in row.terms)]
        in_objective = any(i == index and value for i, _, value in self._model.objective)
        if not in_objective or len(rows) != 1 or all(j == ONE for _, j, _ in rows[0].terms):
            return ""
        return (
            f". It stands for the quadratic terms of constraint {rows[0].name[:60]!r}, as SCIP writes an "
            "objective; move those terms into the objective, and delete the variable and the constraint"
        )

    def terms(self, terms: Iterable[Term]) -> Iterator[Term]:
        """The terms in the problem's variables, with fixed values put in. A lone variable comes first."""
        places, fixed = self.places, self.fixed
        for i, j, value in terms:
            if i in self._slacks or j in self._slacks:
                continue
            if j in fixed:
                yield (
                    (places[i], ONE, value * fixed[j])
                    if i in places
                    else (ONE, ONE, value * fixed[i] * fixed[j])
                )
            else:
                yield (places[i], places[j], value) if i in places else (places[j], ONE, value * fixed[i])

    def substituted(self, constraint: Constraint) -> tuple[Range, dict[tuple[int, int], Number]]:
        """The constraint's linear part, since x * x = x, and its products of two variables."""
        linear: dict[int, Number] = defaultdict(int)
        products: dict[tuple[int, int], Number] = defaultdict(int)
        for i, j, value in self.terms(constraint.terms):
            if j in (ONE, i):
                linear[i] += value
            else:
                products[min(i, j), max(i, j)] += value
        constant = linear.pop(ONE, 0)
        lower, upper = _less(constraint.lower, constant), _less(constraint.upper, constant)
        for i, _, value in constraint.terms if self._slacks else ():
            if value and (slack := self._slacks.get(i)):
                least, most = _times(slack.lower, slack.upper, value)
                lower, upper = _less(lower, most), _less(upper, least)
        coefficients = {place: value for place, value in linear.items() if value}
        row = Range(coefficients, lower, upper, constraint.name, self._tolerance(constraint))
        return row, {pair: value for pair, value in products.items() if value}

    def _tolerance(self, constraint: Constraint) -> Tolerance:
        """How far the row may miss, by its numbers as written: a sum of them may have other digits."""
        coefficients, constants = list[Number](), list[Number]()
        for i, j, value in constraint.terms:
            (constants if i == j == ONE else coefficients).append(value)
            if slack := self._slacks.get(i):
                constants += filter(None, (slack.lower, slack.upper))
            elif i in self.fixed:
                constants.append(self.fixed[i])
        return tolerance(coefficients, constraint.lower, constraint.upper, constants)


def _notes_on_constants(constants: list[tuple[Variable, Number]]) -> Iterator[str]:
    for variable, value in constants[:MOST_NOTED]:
        yield f"{variable.shown} is fixed at {decimal_text(value)}, which was put in its place."
    if len(constants) > MOST_NOTED:
        yield f"So were {len(constants) - MOST_NOTED:,} more fixed variables."


def _notes_on_slacks(slacks: list[Variable]) -> Iterator[str]:
    for slack in slacks[:MOST_NOTED]:
        yield f"{slack.shown} is only the slack of one constraint, which was given limits in its place."
    if len(slacks) > MOST_NOTED:
        yield f"So were those of {len(slacks) - MOST_NOTED:,} more slacks."


def _less(limit: Limit, amount: Limit) -> Limit:
    return None if limit is None or amount is None else limit - amount


def _times(lower: Limit, upper: Limit, factor: Number) -> tuple[Limit, Limit]:
    low, high = (None if limit is None else limit * factor for limit in (lower, upper))
    return (low, high) if factor > 0 else (high, low)


def _within(least: Limit, most: Limit, lower: Limit, upper: Limit) -> bool:
    above = lower is None or (least is not None and lower <= least)
    return above and (upper is None or (most is not None and most <= upper))


def _always_holds(values: Iterable[Number], lower: Limit, upper: Limit) -> bool:
    """Whether a sum of any of the values is within the limits."""
    values = list(values)
    return _within(sum(v for v in values if v < 0), sum(v for v in values if v > 0), lower, upper)


def _objective(terms: list[Term], variables: _Variables) -> tuple[Array, Array, int, int]:
    """The matrix, the linear terms and the constant as integers, and their denominator."""
    if not variables.are_all_kept:
        terms, places = list(variables.terms(terms)), np.array([*range(len(variables.places)), ONE])
    else:  # only the order changes, which is much quicker for millions of terms
        places = np.array([*np.argsort(list(variables.places)), ONE])
    denominator, size = 1, len(variables.places)
    for below in {value.denominator for _, _, value in terms}:
        if (denominator := math.lcm(denominator, below)) > 10 ** (10 * MAX_WEIGHT_DIGITS):
            raise InputError("the objective's numbers have no common denominator of a workable size")
    values = [value.numerator * (denominator // value.denominator) for _, _, value in terms]
    kind = np.int64 if sum(map(abs, values)) < 2**58 else object
    whole = np.zeros((size + 1, size + 1), dtype=kind)  # ONE indexes the last row and column
    at = tuple(places[np.fromiter((term[side] for term in terms), int, len(terms))] for side in (0, 1))
    np.add.at(whole, at, np.array(values, dtype=kind))
    return whole[:size, :size], whole[:size, ONE], int(whole[ONE, ONE]), denominator


class _KnownRows:
    """The linear rows by the variables that they hold, to find what they imply."""

    def __init__(self) -> None:
        self._by_support: dict[frozenset[int], list[Range]] = defaultdict(list)

    def add(self, row: Range) -> None:
        self._by_support[frozenset(row.coefficients)].append(row)

    def ranges(self, sum_of: dict[int, Number], given: dict[int, int]) -> Iterator[tuple[Limit, Limit]]:
        """Limits on the sum that hold when the `given` variables have those values."""
        yield sum(v for v in sum_of.values() if v < 0), sum(v for v in sum_of.values() if v > 0)
        first = next(iter(sum_of), None)
        for support in {frozenset(sum_of), frozenset(sum_of | given)} if first is not None else ():
            for own, lower, upper, *_ in self._by_support.get(support, [])[:4]:
                assert first is not None
                if all(value * own[first] == own[place] * sum_of[first] for place, value in sum_of.items()):
                    known = sum(own.get(place, 0) * value for place, value in given.items())
                    yield _times(
                        _less(lower, known), _less(upper, known), Fraction(sum_of[first]) / own[first]
                    )

    def imply(self, sum_of: dict[int, Number], given: dict[int, int], lower: Limit, upper: Limit) -> bool:
        ranges = list(self.ranges({place: value for place, value in sum_of.items() if value}, given))
        return any(_within(*ends, lower, None) for ends in ranges) and any(
            _within(*ends, None, upper) for ends in ranges
        )


def _as_conflicts(row: Range, products: dict[tuple[int, int], Number]) -> list[Range]:
    """x + y <= 1 for each product, if the quadratic constraint says just that all its products are 0."""
    sign = 1 if next(iter(products.values())) > 0 else -1
    lower, upper = _times(row.lower, row.upper, sign)
    least = min(sign * value for value in products.values())
    if row.coefficients or upper is None or not (lower or 0) <= 0 <= upper < least:
        return []
    return [Range({i: 1, j: 1}, None, 1, row.name) for i, j in products]


def _is_row_times_variable(row: Range, products: dict[tuple[int, int], Number], known: _KnownRows) -> bool:
    """Whether one variable is in every product, and linear rows imply the constraint at both its values."""
    for centre in set.intersection(*map(set, products)):
        at_zero = {place: value for place, value in row.coefficients.items() if place != centre}
        at_one, own = dict(at_zero), row.coefficients.get(centre, 0)
        for (i, j), value in products.items():
            at_one[i + j - centre] = at_one.get(i + j - centre, 0) + value
        if known.imply(at_zero, {centre: 0}, row.lower, row.upper) and known.imply(
            at_one, {centre: 1}, _less(row.lower, own), _less(row.upper, own)
        ):
            return True
    return False


def _is_square_of_count(row: Range, products: dict[tuple[int, int], Number], known: _KnownRows) -> bool:
    """Whether the constraint depends only on how many of some variables are 1, and a row fixes that count."""
    members = {place for pair in products for place in pair} | row.coefficients.keys()
    weights, slopes = set(products.values()), {row.coefficients.get(place, 0) for place in members}
    if len(products) != math.comb(len(members), 2) or len(weights) > 1 or len(slopes) > 1:
        return False
    ranges = list(known.ranges(dict.fromkeys(members, 1), {}))
    least = max(low for low, _ in ranges if low is not None)
    value = weights.pop() * Fraction(least * (least - 1), 2) + slopes.pop() * least
    return any(high == least for _, high in ranges) and _within(value, value, row.lower, row.upper)
