"""The table and the figures' data for some jobs: those of a study, of Compare, or of the estimates' page."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from solver.model.numbers import plain
from solver.search.node import Decision
from tai256c_site.jobs.display.listing import jobs_of
from tai256c_site.jobs.display.numbers import duration_text
from tai256c_site.jobs.display.row import NOTHING
from tai256c_site.jobs.display.standing import Standing
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.pages.forms import shown_settings
from tai256c_site.jobs.tree import leftovers
from tai256c_site.streaming import name_part
from tai256c_site.studies import differences, profile, serializers, table
from tai256c_site.studies.differences import Row
from tai256c_site.studies.models import Study

MOST_CURVES = 10
MEASURES = ("nodes", "time")
DECISIONS = {
    Decision.BRANCHED: "Branched",
    Decision.PRUNED: "Pruned",
    Decision.SOLVED: "Solved",
    Decision.INFEASIBLE: "Infeasible",
    Decision.ISOMORPHIC: "Closed by isomorphism",
}


@dataclass
class Overview:
    title: str
    file_stem: str
    rows: Sequence[Row]
    study: Study | None = None

    @classmethod
    def of_study(cls, study: Study) -> "Overview":
        return cls(study.name, study.file_stem, serializers.study_rows(study), study)

    @classmethod
    def of_jobs(cls, jobs: Sequence[Job]) -> "Overview":
        ids = [job.pk for job in jobs]
        part = "-".join(map(str, ids)) if len(ids) <= MOST_CURVES else name_part(ids)
        return cls(title_of(jobs), f"comparison-{part}", serializers.chosen_rows(jobs))

    @cached_property
    def varied(self) -> list[str]:
        return differences.varied(self.rows)

    @cached_property
    def names(self) -> list[str]:
        return differences.names(self.rows, self.varied)

    @cached_property
    def columns(self) -> list[table.Column]:
        return table.columns(self.rows, self.varied)

    @property
    def unchecked(self) -> list[int]:
        return [row["id"] for row in self.rows if "claimed" in row]

    @property
    def outcomes(self) -> list[dict[str, Any]]:
        """How many jobs have each outcome, the commonest first."""
        standings = [Standing.of(row) for row in self.rows]
        words = {standing.word: standing for standing in standings}
        return [
            {"word": word, "label": words[word].label, "tone": words[word].tone, "count": count}
            for word, count in Counter(standing.word for standing in standings).most_common()
        ]

    def to_json(self) -> dict[str, Any]:
        axes = [self._axis(name) for name in self.varied]
        return {
            "study": self.study and serializers.summary(self.study),
            "changing": any(row["state"] in Job.ACTIVE for row in self.rows)
            or bool(self.study and self.study.state == Study.State.RUNNING),
            "held": bool(self.study and self.study.jobs.filter(state=Job.State.PAUSED).exists()),
            "outcomes": self.outcomes,
            "estimated": all(row["kind"] == "estimate" for row in self.rows),
            "columns": [{"key": one.key, "title": one.title, "numeric": one.numeric} for one in self.columns],
            "rows": [self._row(row, name) for row, name in zip(self.rows, self.names, strict=True)],
            "axes": sorted(axes, key=lambda axis: axis["name"] == "seed"),
            "profiles": {measure: profile.profile(self.rows, self.varied, measure) for measure in MEASURES},
        } | self._trees()

    def _row(self, row: Row, name: str) -> dict[str, Any]:
        standing = Standing.of(row)
        return {key: row.get(key) for key in ("id", "url", "kind", "message")} | {
            "name": name,
            "outcome": standing.word,
            "tone": standing.tone,
            "answered": profile.answered(row),
            "cells": [column.text(row) for column in self.columns],
            **{measure: profile.cost(row, measure) for measure in MEASURES},
        }

    def _axis(self, name: str) -> dict[str, Any]:
        """Each row's place on a varied option's axis: a number if all rows have one, and else words."""
        title, places = differences.title(name), [differences.value_of(row, name) for row in self.rows]
        if name == "target":
            places = [row["target"] for row in self.rows]
        elif name == "within":
            places = [place and plain(Fraction(place)) for place in places]
        elif name == "instance":
            patterns = [re.fullmatch(r"grey:(\d+x\d+):(\d+)", instance) for instance in places]
            if all(patterns) and len(tori := {match[1] for match in patterns if match}) == 1:
                title, places = f"Dark cells of {tori.pop()}", [int(match[2]) for match in patterns if match]
        numeric = name != "seed" and all(type(place) in (int, float) for place in places)
        return {
            "name": name,
            "title": title,
            "numeric": numeric,
            "places": places if numeric else [differences.words(row, name) for row in self.rows],
            "phrases": [differences.phrase(row, name) for row in self.rows],
        }

    def _trees(self) -> dict[str, Any]:
        """Each job's own curves and totals, while the jobs are few enough to be told apart."""
        if len(self.rows) > MOST_CURVES:
            return {"trees": None, "sides": None}
        named = {
            row["id"]: (row, name)
            for row, name in zip(self.rows, self.names, strict=True)
            if row["id"] and not row.get("damaged")
        }
        found = [(job, *named[job.pk]) for job in jobs_of(list(named))]
        searches = [(job, row, name) for job, row, name in found if job.kind == Job.Kind.SOLVE]
        return {
            "trees": [_tree(*one) for one in found],
            "sides": _sides(searches) if searches and not self.study else None,
        }


def title_of(jobs: Sequence[Job]) -> str:
    estimates = all(job.kind == Job.Kind.ESTIMATE for job in jobs)
    if len(jobs) == 1:
        return f"Estimate for {jobs[0].name}" if estimates else jobs[0].name
    problems = {job.problem.name for job in jobs}
    on = problems.pop() if len(problems) == 1 else f"{len(problems)} problems"
    return f"Estimates for {on}" if estimates else f"{len(jobs)} jobs on {on}"


def _tree(job: Job, row: Row, name: str) -> dict[str, Any]:
    about = {"name": name, "kind": job.kind, "target": row["target"]}
    if job.kind == Job.Kind.SOLVE:
        return about | {"counts": row["nodes_per_depth"], "history": job.history, "claimed": "claimed" in row}
    counts = row.get("estimated_nodes_per_depth", [])
    known = counts if row.get("complete") else counts[:-1]
    rates = [below / nodes for nodes, below in zip(known, [*counts[1:], 0], strict=False)]
    return about | {"counts": counts, "rates": rates}


def _sides(searches: list[tuple[Job, Row, str]]) -> dict[str, Any]:
    totals, settings = (
        [_totals(job, row) for job, row, _ in searches],
        [shown_settings(job) for job, *_ in searches],
    )
    return {
        "names": [name for *_, name in searches],
        **{
            key: [[label, *(side[label] for side in sides)] for label in sides[0]]
            for key, sides in (("totals", totals), ("settings", settings))
        },
    }


def _totals(job: Job, row: Row) -> dict[str, str]:
    counts = {label: sum(level[decision] for level in job.levels) for decision, label in DECISIONS.items()}
    later = row[leftovers.CLOSED_LATER]
    counts |= {"Nodes visited": job.visited, "Closed by a later solution": later}
    counts |= {"Still open": row["open"] - later, "Nodes in all": job.visited + row["open"]}
    return {label: f"{count:,}" for label, count in counts.items()} | {
        "Greatest depth": f"{len(job.nodes_per_depth) - 1:,}" if job.visited else NOTHING,
        "Time": duration_text(job.seconds),
        "Core time": duration_text(job.work_seconds),
        "Core time a node": duration_text(job.work_seconds / job.visited) if job.visited else NOTHING,
    }
