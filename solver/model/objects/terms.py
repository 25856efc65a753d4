"""The terms of an objective, taken from what Python's users hold and lined up by label.

The libraries are recognised by their objects' attributes, so none is imported.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.model.formulation import Formulation, Kind, Variable
from solver.model.labels import Labels, in_order, plain_labels
from solver.model.limits import check_size
from solver.model.model import Model
from solver.model.numbers import Limit, Number, exact, simplest
from solver.model.origin import MATRIX, ONCE, Origin
from solver.model.range import Monomial, monomial_of
from solver.model.sparse import Matrix, SparseMatrix
from solver.model.stated import ONE, Constraint, GeneralForm, ParsedModel, Term, form_of
from solver.model.weights import square

_DIMOD = Origin("dimod", "a dimod model", ONCE)
_POLYNOMIAL = Origin("dict", "a dict of terms", "each key counts once, so (a, b) and (b, a) add up")
_DIMOD_KINDS: dict[str, Kind] = {
    "BINARY": "binary",
    "SPIN": "spin",
    "INTEGER": "integer",
    "REAL": "continuous",
}
_UNLIMITED = 1e30  # dimod's bound on a real variable that was given none
_AS_LP = "write it as an LP file{}, and give that to load"
_ADVICE = {  # by the package of an object's type
    "qiskit_optimization": _AS_LP.format(", with to_docplex_mp(model).export_as_lp(path)"),
    "pyomo": 'call solver.register_pyomo(), and solve it with SolverFactory("tai256c")',
    "docplex": _AS_LP.format(", with export_as_lp(path)"),
    **dict.fromkeys(("gurobipy", "pulp", "pyscipopt", "highspy"), _AS_LP.format("")),
    **dict.fromkeys(("pyqubo", "cpp_pyqubo"), "compile it, and give the result's to_qubo() or to_bqm()"),
}


@dataclass(frozen=True)
class Terms:
    """v'Mv + linear'v + the longer `products` + constant, where v holds bits or spins.

    The `constraints` are on bits. A model that brings its own `formulation` has only labels beside it.
    """

    matrix: Matrix
    linear: Any = None
    labels: Labels | None = None
    origin: Origin = MATRIX
    constant: Fraction = Fraction(0)
    spins: bool = False
    constraints: Model | None = None
    notes: list[str] = field(default_factory=list)
    products: Mapping[Monomial, Number] = field(default_factory=dict)
    formulation: Formulation | None = None

    @classmethod
    def of_formulation(
        cls, model: Formulation, origin: Origin = _POLYNOMIAL, notes: Sequence[str] = ()
    ) -> "Terms":
        labels = tuple(variable.name for variable in model.variables)
        return cls(np.zeros((0, 0)), (), labels, origin, notes=list(notes), formulation=model)


def terms_of(
    given: Any, linear: Any, labels: Sequence[Hashable] | None, declared: Iterable[Hashable] = ()
) -> Terms:
    """Beside a dict, the `declared` labels are variables too."""
    if isinstance(given, Formulation):
        terms = Terms.of_formulation(given)
    elif hasattr(given, "vartype") and hasattr(given, "to_hubo"):  # dimod's BinaryPolynomial
        terms = _of_pairs({tuple(sorted(key, key=repr)): value for key, value in given.items()}, linear)
        terms = replace(terms, origin=_DIMOD, spins=given.vartype.name == "SPIN")
    elif hasattr(given, "objective") and hasattr(given, "vartype"):
        terms = _of_constrained_model(given, given.objective, given.constraints)
    elif hasattr(given, "quadratic") and hasattr(given, "vartype"):
        terms = _of_model(given)
    elif hasattr(given, "columns") and hasattr(given, "iloc"):
        terms = _of_frame(given)
    elif hasattr(given, "is_directed"):
        raise InputError('a graph may mean several problems; say which, as in load(graph, format="maxcut")')
    elif isinstance(given, Mapping):
        terms = _of_pairs(given, linear, declared)
    elif isinstance(given, tuple) and given and isinstance(given[0], Mapping):
        terms = _of_qubo_and_offset(given, linear)
    else:
        _refuse_other_types(given)
        terms = Terms(square(given))
    if labels is not None:
        if terms.labels is not None:
            raise InputError("the data has labels of its own, so no others can be given")
        terms = replace(terms, labels=plain_labels(labels))
        if not len(set(terms.labels or ())) == len(labels) == len(terms.matrix):
            raise InputError(f"the {len(terms.matrix)} variables need a label each, and no two the same")
    return terms if linear is None else _with_linear(terms, linear)


def pair_matrix(labels: Labels, pairs: Iterable[tuple[Any, Any]]) -> SparseMatrix:
    """`pairs` has ((label, label), value). Values of one place add up, exactly."""
    if not labels:
        raise InputError("the problem has no variables")
    check_size(size := len(labels))
    place, entries = {label: index for index, label in enumerate(labels)}, dict[int, Any]()
    for (one, other), value in pairs:
        if (at := place[one] * size + place[other]) in entries:
            value = exact(entries[at]) + exact(value)
        elif not isinstance(value, int | float):
            value = exact(value, f"the value of {(one, other)!r:.60}")
        entries[at] = value
    places = np.divmod(np.fromiter(entries, np.int64), size)
    return SparseMatrix.of(size, *places, np.fromiter(entries.values(), object))


def _refuse_other_types(given: Any) -> None:
    advice = _ADVICE.get(type(given).__module__.partition(".")[0])
    if advice or not any(hasattr(given, name) for name in ("shape", "__array__", "__getitem__", "real")):
        advice = advice or "give a matrix, a dict of pairs, a DataFrame or a dimod model"
        raise InputError(f"an object of the type {type(given).__name__} is not read; {advice}")


def _of_pairs(given: Mapping[Any, Any], linear: Any, declared: Iterable[Hashable] = ()) -> Terms:
    """As qubovert writes keys, (a,) is a linear term and () the constant. Its types tell spins from bits."""
    if odd := [key for key in given if not isinstance(key, tuple)]:
        raise InputError(
            f"each key of the dict must be a tuple of labels, as in ('a', 'b') or ('a',), not {odd[0]!r:.60}"
        )
    named = list(linear.keys()) if hasattr(linear, "keys") else []
    labels = in_order([*(label for key in given for label in key), *named, *declared])
    if linear is not None and not hasattr(linear, "keys") and labels != tuple(range(len(labels))):
        raise InputError("beside a dict of pairs, give the linear term as a dict too, by label")
    singles = {key[0]: value for key, value in given.items() if len(key) == 1}
    places, products = {label: place for place, label in enumerate(labels)}, dict[Monomial, Number]()
    for key, value in given.items():
        if len(key) > 2:
            product = monomial_of(places[label] for label in key)
            products[product] = products.get(product, 0) + simplest(exact(value, f"the value of {key!r:.60}"))
    return Terms(
        pair_matrix(labels, (item for item in given.items() if len(item[0]) == 2)),
        [singles.get(label, 0) for label in labels] if singles else None,
        labels,
        _POLYNOMIAL if products else replace(_POLYNOMIAL, title="a dict of pairs"),
        exact(given.get((), 0), "the constant"),
        spins=any(kind.__name__ in ("PUSOMatrix", "QUSOMatrix") for kind in type(given).__mro__),
        products=products,
    )


def _of_qubo_and_offset(given: tuple[Any, ...], linear: Any) -> Terms:
    """What `to_qubo` gives in PyQUBO and dimod."""
    if len(given) != 2 or isinstance(given[1], Mapping):
        raise InputError(
            "a tuple must be (qubo, offset); for the (h, J, offset) of an Ising model, "
            "write Problem(J, linear=h, constant=offset, spins=True)"
        )
    terms = _of_pairs(given[0], linear)
    return replace(terms, constant=terms.constant + exact(given[1], "the offset"))


def _of_frame(frame: Any) -> Terms:
    rows, columns = plain_labels(frame.index), plain_labels(frame.columns)
    if len(columns) == len(rows) + 1 and rows and isinstance(frame.iloc[0, 0], str):
        raise InputError(f"the DataFrame has labels in the column {columns[0]!r:.60}; make that its index")
    if len(rows) != len(columns):
        _require_partners(rows, columns)
    # Columns of several types would all become floats, which rounds long integers.
    matrix = square(entries := (frame if len(set(frame.dtypes)) < 2 else frame.astype(object)).to_numpy())
    counting = tuple(range(len(matrix)))
    terms = Terms(matrix, labels=rows, origin=replace(MATRIX, title="a DataFrame M"))
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        if rows != columns and counting not in (rows, columns):
            raise InputError("the DataFrame repeats a label, so its columns cannot be matched to its rows")
        return replace(terms, labels=None, notes=["Labels repeat, so the variables count from 1, in order."])
    if None not in (places := _places(rows, columns)):
        return replace(terms, matrix=square(entries[:, places]))
    if counting in (rows, columns):
        return replace(terms, labels=columns if rows == counting else rows)
    _require_partners(rows, columns)
    return replace(terms, notes=["The rows and columns share no label, so they were matched in order."])


def _require_partners(rows: Labels, columns: Labels) -> None:
    """If the rows and columns share a label, refuse one that only one side has."""
    for labels, others, side, other in ((rows, columns, "row", "column"), (columns, rows, "column", "row")):
        places = _places(labels, others)
        if None in places and set(places) != {None}:
            lone = labels[places.index(None)]
            raise InputError(f"the DataFrame has a {side} {lone!r:.60}, but no such {other}")


def _places(wanted: Labels, among: Labels) -> list[Any]:
    """Where each label is, or None. pandas reads the header of a CSV file as text, so 1 also finds "1"."""
    place = {str(label): index for index, label in enumerate(among)}
    same = {label: index for index, label in enumerate(among)}
    return [same.get(label, place.get(str(label))) for label in wanted]


def _with_linear(terms: Terms, linear: Any) -> Terms:
    if terms.linear is not None:
        raise InputError("the model has linear terms of its own; add yours to it")
    if not hasattr(linear, "keys"):
        return replace(terms, linear=linear)
    keys, values = plain_labels(linear.keys()), [value for _, value in linear.items()]
    counting = tuple(range(len(terms.matrix)))
    if len(set(keys)) < len(keys):
        raise InputError("the linear term repeats a label")
    places = _places(keys, terms.labels or counting)
    if None in places:
        # A Series has an order, which serves where only one side has labels.
        ordered = not isinstance(linear, Mapping) and len(keys) == len(counting)
        if ordered and terms.labels in (None, counting):
            return replace(terms, linear=values, labels=keys)
        if ordered and keys == counting:
            return replace(terms, linear=values)
        raise InputError(f"the linear term names {keys[places.index(None)]!r:.60}, which is no variable")
    if len(keys) < len(counting) and not isinstance(linear, Mapping) and terms.origin.format != "dict":
        missing = (terms.labels or counting)[min(set(counting) - set(places))]
        raise InputError(f"the linear term has no entry for {missing!r:.60}")
    by_place = dict(zip(places, values, strict=True))
    return replace(terms, linear=[by_place.get(place, 0) for place in counting])


def _of_model(model: Any) -> Terms:
    """A dimod model without constraints. Its `vartype` is one for all variables, or a function."""
    labels, vartype = plain_labels(model.variables), model.vartype
    kinds = {(vartype(label) if callable(vartype) else vartype).name for label in labels}
    if kinds - {"BINARY"} and kinds != {"SPIN"}:
        return _of_constrained_model(model, model, {})
    matrix, linear = pair_matrix(labels, model.quadratic.items()), dict(model.linear)
    slopes = [linear.get(label, 0) for label in labels]
    return Terms(matrix, slopes, labels, _DIMOD, exact(model.offset, "the offset"), kinds == {"SPIN"})


def _of_constrained_model(given: Any, objective: Any, constraints: Mapping[Hashable, Any]) -> Terms:
    """If all variables are spins the objective stays as it is, and the constraints are rewritten in bits."""
    kinds = {label: given.vartype(label).name for label in given.variables}
    spins, places = set(kinds.values()) == {"SPIN"}, {label: place for place, label in enumerate(kinds)}
    model = ParsedModel(objective=_dimod_terms(objective, places), answers_all=True)
    for label, name in zip(kinds, plain_labels(kinds), strict=True):
        kind = "binary" if spins else _DIMOD_KINDS[kinds[label]]
        ends = (given.lower_bound(label), given.upper_bound(label))
        low, high = (None if abs(end) >= _UNLIMITED else simplest(exact(end, "a bound")) for end in ends)
        model.variables.append(Variable(name, kind, low, high))
    for name, stated in constraints.items():
        terms, sense = _dimod_terms(stated.lhs, places), stated.sense.value
        side: Limit
        if stated.rhs == {"<=": math.inf, ">=": -math.inf}.get(sense):
            side = None
        elif abs(stated.rhs) == math.inf:  # nothing meets it
            terms, sense, side = [], "==", 1
        else:
            side = simplest(exact(stated.rhs, f"the right side of constraint {name!r:.60}"))
        limits = None if sense == "<=" else side, None if sense == ">=" else side
        model.constraints.append(row := Constraint(str(name), _in_bits(terms) if spins else terms, *limits))
        if stated.lhs.is_soft():
            raise row.refusal("is soft; make it hard, or add its penalty to the objective")
    if isinstance(form := form_of(model), GeneralForm):
        return Terms.of_formulation(form.formulation, _DIMOD, form.notes)
    matrix, linear = form.matrix, form.linear
    if form.scale != 1:
        matrix = matrix.with_values(matrix.values.astype(object) * form.scale)
        linear = linear.astype(object) * form.scale
    constant = form.constant * form.scale
    return Terms(matrix, linear, tuple(form.labels), _DIMOD, constant, spins, form.constraints, form.notes)


def _dimod_terms(expression: Any, places: Mapping[Hashable, int]) -> list[Term]:
    terms = [(ONE, ONE, expression.offset)]
    terms += [(places[label], ONE, value) for label, value in expression.iter_linear()]
    terms += [(places[one], places[other], value) for one, other, value in expression.iter_quadratic()]
    return [(i, j, simplest(exact(value, "a coefficient"))) for i, j, value in terms]


def _in_bits(terms: list[Term]) -> list[Term]:
    """Put 2x - 1 for each spin."""

    def factors(index: int) -> list[tuple[int, int]]:
        return [(ONE, 1)] if index == ONE else [(index, 2), (ONE, -1)]

    return [
        (i, j, value * a * b)
        for one, other, value in terms
        for i, a in factors(one)
        for j, b in factors(other)
    ]
