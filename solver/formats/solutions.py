"""Write a solution file, in the form of QAPLIB's .sln."""

from collections.abc import Iterable

from solver.model.clones import permutation
from solver.model.numbers import Number, decimal_text
from solver.model.problem import Problem

_PER_LINE = 20


def value_text(problem: Problem, value: Number) -> str:
    """A variable's value. A spin has its sign, and a fraction that is no decimal is rounded to a double."""
    if problem.spins:
        return f"{int(value):+}"
    return repr(float(value)) if "/" in (text := decimal_text(value)) else text


def solution_text(problem: Problem, ones: Iterable[int], labels: bool = True) -> str:
    """Write `n value`, then the permutation from 1 for a QAP, and otherwise the variables' values.

    With `labels`, each labelled value has a line of its own and its label as a comment. `ones` count from 0.
    """
    chosen = set(ones)
    if problem.clones is not None:
        numbers = [str(place + 1) for place in permutation(problem, chosen)]
    else:
        numbers = [value_text(problem, value) for value in problem.assignment(chosen).values()]
    lines = [f"{len(numbers)} {decimal_text(problem.value(problem.cost(chosen)))}"]
    if labels and problem.own_labels and problem.clones is None:
        names = (name if name.isprintable() else repr(name) for name in problem.own_names)
        lines += [f"{number} # {name}" for number, name in zip(numbers, names, strict=True)]
    else:
        lines += [" ".join(numbers[at : at + _PER_LINE]) for at in range(0, len(numbers), _PER_LINE)]
    return "\n".join(lines) + "\n"
