"""Where a job stands, and the words for it. Pages, reports, CSV, studies and the command all ask here.

A `Standing` is read from a job's JSON, which is the form that the site, the command and a study's folder
have in common. It needs no Django.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, NotRequired, TypedDict, cast

from solver.proof.statement import better, statement
from tai256c_site.jobs.display.list_standing import ListStanding
from tai256c_site.jobs.display.numbers import gap_text, value_text


class Status(NamedTuple):
    """What one of the solver's statuses means.

    `meaning` explains it at the terminal, and `headline` is its sentence on pages and in reports, with the
    fields of `Standing.headline`. `tone` colours its badge: "proved", "refuted", or "" if the question is
    still open. `closes_tree` says that the nodes left unvisited need no visit.
    """

    meaning: str
    headline: str
    tone: str = "proved"
    closes_tree: bool = False


STATUSES = {
    "optimal": Status(
        "optimal: no solution is better than the best one found", "The optimum is {bound}.", closes_tree=True
    ),
    "gap_reached": Status(
        "gap reached: the best solution found is within the allowed gap of the proved bound",
        "The solution of value {best} is within the allowed gap of {allowed_gap}: {statement}.",
        closes_tree=True,
    ),
    "target_proved": Status(
        "target proved: no solution is better than the target", "The target {target} is proved: {statement}."
    ),
    "target_refuted": Status(
        "target refuted: a solution is better than the target",
        "The target {target} is refuted: a solution has the value {best}.",
        tone="refuted",
    ),
    "infeasible": Status(
        "infeasible: no solution meets the constraints", "The problem is infeasible: {statement}."
    ),
    "stopped": Status(
        "stopped early: the bound is proved, and the gap is open", "Proved so far: {statement}.", tone=""
    ),
}


def status_of(name: str | None) -> Status:
    """Look a status up. Any other name, such as an estimate's or a running job's, counts as "stopped"."""
    return STATUSES.get(name or "", STATUSES["stopped"])


class Claim(TypedDict):
    """What an archive says that its search proved. It is not believed until its certificate passes here."""

    status: str
    bound: int | float | None
    bound_exact: str | None
    gap: float | None
    complete: NotRequired[bool]
    complete_to: NotRequired[int | float | None]
    complete_to_exact: NotRequired[str | None]


class Words(TypedDict):
    """The part of a `Standing` that a page's script shows. The keys are its attributes."""

    word: str
    label: str
    tone: str
    statement: str
    headline: str
    list_headline: str
    list_statement: str
    signature: str
    stated_gap: float | None


@dataclass(frozen=True)
class Standing:
    """Where a job stands.

    `word` sums it up for a badge: the job's state until it has finished, and then its status. Values are
    exact, as text. `bound` and `gap` are always proved. An unchecked import has a `claim` beside them, and a
    `doubt` that says in two words why the claim may not be believed. `infeasible` is what the job or its
    claim states. `may_be_infeasible` is true if its constraints leave that open. `listed` is its list, once
    that has a class.
    """

    word: str
    status: str | None
    sense: str | None
    bound: str | None
    best_value: str | None
    gap: float | None
    target: str | None
    allowed_gap: float | None
    claim: Claim | None
    doubt: str
    infeasible: bool
    may_be_infeasible: bool
    listed: ListStanding | None

    @classmethod
    def of(cls, job: Mapping[str, Any]) -> "Standing":
        """Read the JSON of a job, or that of a search's `Result`."""
        status, options, state = job.get("status"), job.get("options", {}), job.get("state", "finished")
        word, doubt = (status or state) if state == "finished" else state, ""
        if job.get("damaged"):
            word = "damaged"
        elif job.get("kind") == "verify" and state == "finished":
            word = "valid" if job.get("valid") else "refused"
        elif "claimed" in job:
            recording = status == "unchecked" and job["imported"]["recording"]
            word, doubt = ("recording", "unchecked recording") if recording else (word, f"{status} import")
        found = job.get("sense"), job.get("bound_exact"), job.get("best_value_exact"), job.get("gap")
        asked = options.get("target"), options.get("gap")
        infeasible = job.get("claimed", job).get("status") == "infeasible" or bool(job.get("infeasible"))
        rows = infeasible, bool(job.get("subject_to")) and not job.get("known_feasible")
        return cls(word, status, *found, *asked, job.get("claimed"), doubt, *rows, ListStanding.of(job))

    @property
    def label(self) -> str:
        return self.word.replace("_", " ")

    @property
    def tone(self) -> str:
        return "proved" if self.word == "valid" else status_of(self.word).tone

    @property
    def answered(self) -> bool:
        """Whether the search has settled its question. An unchecked import has not."""
        return bool(status_of(self.status).tone)

    @property
    def stated_bound(self) -> str | None:
        """The bound that the job's certificate sets out to prove: the claimed one, if there is a claim."""
        return self.claim["bound_exact"] if self.claim else self.bound

    @property
    def stated_gap(self) -> float | None:
        """The gap that people are shown: from the stated bound to the target, or else to the best value."""
        if self.target is None or self.stated_bound is None:
            return self.claim["gap"] if self.claim else self.gap
        bound, target = Fraction(self.stated_bound), Fraction(self.target)
        short = target - bound if self.sense == "min" else bound - target
        return float(short / max(abs(bound), abs(target))) if short > 0 else 0.0

    @property
    def better(self) -> str:
        return better(self.sense)

    @property
    def statement(self) -> str:
        """What the stated bound says about the problem, as a clause. It is empty if nothing is stated."""
        return statement(self.sense, self.stated_bound, self.best_value, self.infeasible)

    @property
    def headline(self) -> str:
        """The strongest true sentence about the problem. It holds no text of a user's."""
        if self.claim:
            return f"This {self.doubt} claims that {self.statement}."
        if not (self.answered or self.statement):
            return ""
        values = {"bound": self.bound, "best": self.best_value, "target": self.target}
        sentence = status_of(self.status).headline.format(
            statement=self.statement,
            allowed_gap=gap_text(self.allowed_gap or 0),
            **{name: value and value_text(value) for name, value in values.items()},
        )
        if self.answered or self.best_value is not None:
            return sentence
        doubt = ", and there may be none" if self.may_be_infeasible else ""
        return f"{sentence} No solution has been found{doubt}."

    @property
    def list_headline(self) -> str:
        return self.listed.headline if self.listed else ""

    @property
    def list_statement(self) -> str:
        return self.listed.statement if self.listed else ""

    @property
    def signature(self) -> str:
        """A text that is equal for a job and a verdict if both have the same bound, best value and list."""
        optimum = "infeasible" if self.infeasible else f"{self.stated_bound} {self.best_value}"
        return f"{optimum} {self.listed.signature}" if self.listed else optimum

    def proved_by(self, verdict: Mapping[str, Any]) -> bool:
        """Whether the verdict is valid and still matches the job, which may have gone on since the check."""
        return verdict.get("valid") is True and Standing.of(verdict).signature == self.signature

    def verified(self, verdict: Mapping[str, Any] | None) -> bool | None:
        """Return True if the verdict proves the job's present state, False for a refusal, and else None."""
        return None if verdict is None else bool(verdict.get("valid")) and (self.proved_by(verdict) or None)

    def words(self) -> Words:
        return cast(Words, {key: getattr(self, key) for key in Words.__annotations__})
