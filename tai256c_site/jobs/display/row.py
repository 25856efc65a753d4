"""A job as one row: for the list of jobs, its search, a study's table and CSV. It needs no Django."""

from collections.abc import Mapping
from typing import Any

from tai256c_site.jobs.display.list_standing import list_goal
from tai256c_site.jobs.display.numbers import gap_text, value_text
from tai256c_site.jobs.display.standing import Standing

NOTHING = "–"


def description(job: Mapping[str, Any]) -> list[str]:
    """List what was asked of a job, as the words under its name. It reads no result, so it is cheap."""
    options, seed = job["options"], job["options"].get("seed")
    if job["kind"] == "verify":
        return [f"checks job {job['subject']}"]
    if not options:  # its record is damaged
        return []
    if options.get("target") is not None:
        goal = f"target {value_text(options['target'])}"
    else:
        goal = f"gap {gap_text(options['gap'])}" if options.get("gap") else list_goal(options) or "optimum"
    parts = [
        job["instance"] not in job["name"] and job["instance"],
        job["subject_to"] and f"with {job['subject_to']}",
        job["kind"] == "estimate" and "estimate",
        options["method"],
        goal,
        seed and f"seed {seed}",
        job.get("imported") and "imported",
    ]
    return [part for part in parts if part]


class JobRow:
    """The results in a job's JSON that a row states. Values are exact text, and None is an empty cell.

    A row has no bound before the root is visited, since that is only the trivial one, and none for an
    estimate. An unchecked import is shown by its `claimed_bound`. `status` is a verification's verdict too.
    """

    def __init__(self, job: Mapping[str, Any]) -> None:
        self.job = job
        self.standing = standing = Standing.of(job)
        has_verdict = job["kind"] == "verify" and standing.word in ("valid", "refused")
        has_bound = (job["nodes"] or standing.answered) and job["kind"] != "estimate"
        self.status = standing.word if has_verdict else standing.status
        self.bound = standing.bound if has_bound else None
        self.gap = (
            standing.stated_gap if has_bound and job["kind"] == "solve" and not standing.claim else None
        )
        self.claimed_bound = standing.stated_bound if standing.claim else None
        self.best_value = standing.best_value
        self.verified: bool | None = job.get("verified")

    @property
    def description(self) -> list[str]:
        return description(self.job)

    @property
    def bound_text(self) -> str:
        if self.standing.claim:
            return f"claimed {value_text(self.claimed_bound) if self.claimed_bound else 'infeasible'}"
        return value_text(self.bound) if self.bound else NOTHING

    @property
    def best_text(self) -> str:
        if self.best_value:
            return value_text(self.best_value)
        return "none found" if self.status == "stopped" and self.job["kind"] == "solve" else NOTHING

    @property
    def gap_text(self) -> str:
        return NOTHING if self.gap is None else gap_text(self.gap)

    @property
    def list_text(self) -> str:
        if (listed := self.standing.listed) is None:
            return NOTHING
        if listed.is_claim:
            return f"{listed.counts}, unchecked"
        return listed.counts if listed.complete else f"{listed.counts}, incomplete"

    @property
    def nodes_text(self) -> str:
        return NOTHING if self.job["nodes"] is None else value_text(self.job["nodes"])

    @property
    def verified_text(self) -> str:
        return {True: "verified", False: "refused", None: NOTHING}[self.verified]
