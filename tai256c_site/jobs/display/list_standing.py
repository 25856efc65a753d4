"""Where a job's list of classes stands, and the words for it. It needs no Django."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from solver.model.numbers import count_text, decimal_text
from solver.model.solution import MOST_CLASSES
from solver.proof.statement import better, list_statement
from solver.search.options import FRACTIONS, Options
from tai256c_site.jobs.display.numbers import value_text

MOST_INLINE = 100  # classes; a longer list is left out of a job's JSON


@dataclass(frozen=True)
class ListStanding:
    """The list of a job or of a verdict. For an unchecked import, `complete` and `complete_to` are claims.

    Values are exact, as text. A verdict has no `solution_count`, and does not know what was asked for.
    """

    classes: int
    solution_count: int | None
    complete: bool
    complete_to: str | None
    within: str | None
    best: int | None
    sense: str | None
    best_value: str | None
    is_claim: bool

    @classmethod
    def of(cls, job: Mapping[str, Any]) -> "ListStanding | None":
        """Read the JSON of a job or of a verdict. Returns None unless it lists a class."""
        if not job.get("classes"):
            return None
        stated, options = job.get("claimed", job), job.get("options", {})
        return cls(
            classes=job["classes"],
            solution_count=job.get("solution_count"),
            complete=bool(stated.get("complete")),
            complete_to=stated.get("complete_to_exact"),
            within=options.get("within"),
            best=options.get("best"),
            sense=job.get("sense"),
            best_value=job.get("best_value_exact"),
            is_claim="claimed" in job,
        )

    @property
    def signature(self) -> str:
        """A text that is equal for a job and a verdict if both list as many classes, up to the same value."""
        return f"{min(self.classes, MOST_CLASSES)} {self.complete_to}"

    @property
    def statement(self) -> str:
        """What the certificate proves about the list, as a clause."""
        past_limit = self.classes == MOST_CLASSES and self.complete_to is not None and not self.complete
        if past_limit:  # the certificate may list one more, so the number is left unsaid
            return f"every solution with a value {self._reach} is an image of a listed one"
        return list_statement(self.sense, self.classes, self.complete_to)

    @property
    def counts(self) -> str:
        if self.solution_count == self.classes:
            return self._solutions
        return f"{self._solutions} in {'1 class' if self.classes == 1 else f'{self.classes:,} classes'}"

    @property
    def headline(self) -> str:
        """The strongest true sentence about the list, or an import's claim. It holds no text of a user's."""
        if self.solution_count is None:
            return ""
        subject = "The archive claims that its list" if self.is_claim else "The list"
        if self.complete and self.complete_to is not None and self.classes == self.best:
            return f"{subject} has {self._the_best}."
        if self.complete:
            return f"{subject} has {self._contents}: {self.counts}."
        limit = ", which is the limit" if self.classes == MOST_CLASSES else ""
        sentence = f"The list is not complete. It has {self.counts}{limit}"
        if not self._reaches_past_best:
            return f"{sentence}."
        claim = "the archive claims that " if self.is_claim else ""
        return f"{sentence}, and {claim}none with a value {self._reach} is missing."

    @property
    def _solutions(self) -> str:
        count = self.solution_count or 0
        return "1 solution" if count == 1 else f"{count_text(count, grouped=True)} solutions"

    @property
    def _the_best(self) -> str:
        if self.solution_count == self.classes:
            return "a best solution" if self.classes == 1 else f"the {self.classes:,} best solutions"
        best = "a best class" if self.classes == 1 else f"the {self.classes:,} best classes"
        return f"{best}, with {self._solutions}"

    @property
    def _contents(self) -> str:
        if self.complete_to is None or self.within is None:
            return "every solution"
        if not Fraction(self.within):
            return "every optimum"
        return f"every solution within {value_text(self.within)} of the optimum"

    @property
    def _reach(self) -> str:
        assert self.complete_to is not None
        return f"{better(self.sense)} {value_text(self.complete_to)}"

    @property
    def _reaches_past_best(self) -> bool:
        if self.complete_to is None or self.best_value is None:
            return False
        ahead = Fraction(self.complete_to) - Fraction(self.best_value)
        return ahead > 0 if self.sense == "min" else ahead < 0


def list_goal(options: Mapping[str, Any]) -> str:
    """What a job's options ask to have listed, in a few words. It is empty if they ask for no list."""
    within, best = options.get("within"), options.get("best")
    near = "" if within is None else f"within {value_text(within)}" if Fraction(within) else "optima"
    if best is None:
        return near and f"all {near}"
    return f"up to {best:,} optima" if near == "optima" else f"the {best:,} best {near}".strip()


def shown_options(options: Options) -> dict[str, Any]:
    """The options as a job's JSON has them, with values as decimal text."""
    values = {name: getattr(options, name) for name in FRACTIONS}
    return options.to_json() | {name: decimal_text(one) for name, one in values.items() if one is not None}
