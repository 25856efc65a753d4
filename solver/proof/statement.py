"""Put a proved bound in words, for the command, the pages, reports and a referee's README alike."""

from fractions import Fraction

from solver.model.numbers import decimal_text

Value = int | Fraction | str  # text is an exact value as JSON has it


def better(sense: str | None) -> str:
    return "below" if sense == "min" else "above"


def statement(sense: str | None, bound: Value | None, best_value: Value | None, infeasible: bool) -> str:
    """Return what the bound says about its problem, as a clause. It is empty if nothing is stated."""
    if infeasible:
        return "no solution meets the constraints"
    if bound is None:
        return ""
    says = "the optimum is" if bound == best_value else f"no solution has a value {better(sense)}"
    return f"{says} {decimal_text(Fraction(bound), grouped=True)}"
