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


def list_statement(sense: str | None, classes: int | None, complete_to: Value | None) -> str:
    """Return how far a list is complete, as a clause. It is empty if nothing is listed."""
    if not classes:
        return ""
    which = (
        ""
        if complete_to is None
        else f" with a value {better(sense)} {decimal_text(Fraction(complete_to), grouped=True)}"
    )
    listed = "the one listed" if classes == 1 else f"one of the {classes:,} listed"
    return f"every solution{which} is an image of {listed}"
