"""Run a study on this machine, with no site: one job after another, each on all the workers.

The folder holds each ended job's JSON, and a checkpoint of each search that could still go on. Files are
named for the problem's data and the options, so a folder serves any study that shares jobs with it.
"""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast

import solver
from solver.errors import InputError
from solver.estimate import estimator
from solver.instances.catalogue import is_name
from solver.local.checkpoint import stored_problem
from solver.model import storage
from solver.model.problem import Problem
from solver.output import write_output
from solver.proof.verdict import VerdictJson, verify_on
from solver.search.context import Context
from solver.search.options import Options
from solver.search.totals import Limits
from tai256c_site.jobs.display.list_standing import MOST_INLINE
from tai256c_site.jobs.display.standing import Standing
from tai256c_site.studies.plan import Plan, Setting, planned_row

LIMITS = Limits._fields


class StudyJob(TypedDict):
    """A job in the command's JSON. It also has the keys of `solve` or `estimate`; see docs/studies.md."""

    instance: str
    label: str
    kind: str
    state: str
    status: str | None
    options: dict[str, Any]
    verdict: VerdictJson | None
    verified: bool | None
    certificate: NotRequired[str]
    subject_to: NotRequired[str | None]
    added: NotRequired[dict[str, int | list[int]]]


class _Interrupted(Exception):
    pass


def read_files(plan: Plan, load: Callable[[str], Problem]) -> dict[str, Problem]:
    """Check every instance and start, and return the problems that a name alone cannot make again."""
    files = {}
    for instance in map(str, plan.instances):
        try:
            problem = load(instance)
            for setting in plan.settings:
                Context(problem, setting.options).first_solution()
        except InputError as error:
            raise InputError(str(error) if instance in str(error) else f"{instance}: {error}") from None
        if problem.has_rows or not is_name(instance):
            files[instance] = problem
    return files


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@dataclass
class LocalStudy:
    """`certificates` is a folder to keep them in. `show` hears how the job in hand is getting on."""

    plan: Plan
    files: Mapping[str, Problem]
    folder: Path
    certificates: Path | None = None
    workers: int | None = None
    stop: Callable[[], bool] = lambda: False
    show: Callable[[str], object] = lambda text: None
    _stems: set[str] = field(default_factory=set, init=False)
    _notes: dict[str, set[tuple[str, ...]]] = field(default_factory=dict, init=False)

    def job(self, instance: str, setting: Setting) -> StudyJob:
        """Run a job, or take it from the folder, and return its JSON. It ends early once `stop()` holds."""
        return cast(StudyJob, self._row(instance, setting))

    def remove_files(self) -> None:
        """Remove the files of the jobs so far. Another study's stay, and with them the folder."""
        with suppress(OSError):
            for file in self.folder.iterdir():
                if file.name.partition(".")[0] in self._stems:
                    file.unlink()
            self.folder.rmdir()

    def _row(self, instance: str, setting: Setting) -> dict[str, Any]:
        row = planned_row(instance, setting)
        if self.stop():
            return row
        problem = self.files.get(instance) or solver.load(instance)
        self._stems.add(stem := self._stem(problem, setting))
        record, certificate = self.folder / f"{stem}.json", self._certificate(stem)
        about = {
            "subject_to": problem.subject_to if problem.has_rows else None,
            "added": problem.model.added.keywords(),
        }
        if (stored := _read(record)) and self._suffices(stored, setting, certificate):
            return stored | about | {"instance": instance, "label": setting.label}
        row |= about | {"variables": len(problem.own_names)}
        row |= {"cardinality": None if problem.encoding else problem.cardinality}
        row |= {"reading": problem.reading, "notes": list(problem.notes)}
        checkpoint = self.folder / f"{stem}.checkpoint"
        if setting.sampling:
            row |= self._estimate(problem, setting)
        else:
            row |= self._search(problem, setting, checkpoint, certificate)
            if written := row.pop("certificate"):  # another file, if the usual one shows more
                certificate = Path(written)
        if self.stop() and row["status"] == "stopped":
            return row | {"state": "paused"}
        if self.plan.verify:
            try:
                row |= self._verdict(problem, certificate, row)
            except _Interrupted:
                return row | {"state": "paused"}
        row |= {"state": "finished"} | ({"certificate": str(certificate)} if self.certificates else {})
        if not (stored and stored["status"] != "stopped" and row["status"] == "stopped"):
            write_output(record, [json.dumps(row, allow_nan=False)], "the job's result")
        if certificate and not self.certificates and row["verified"]:  # a refused one is kept to look into
            certificate.unlink()
        if row["status"] != "stopped":
            checkpoint.unlink(missing_ok=True)
        return row

    def _stem(self, problem: Problem, setting: Setting) -> str:
        """Name a job's files by its problem and options.

        A limit is left out unless the study varies it, so that a run with a higher limit finds the
        checkpoint. An option at its default is left out, so that adding an option changes no name.
        """
        options = setting.options.to_json()
        options = {name: value for name, value in options.items() if value != getattr(Options, name, None)}
        for limit in LIMITS:
            if len({getattr(other.options, limit) for other in self.plan.settings}) == 1:
                options.pop(limit, None)
        name = re.sub(r"[^A-Za-z0-9]+", "-", problem.name).strip("-")[:40] or "problem"
        asked = options, setting.to_json()["sampling"]
        digests = (storage.fingerprint(problem, notes) for notes in ((), *self._stored_notes(name)))
        stems = [f"{name}-{fingerprint(digest, *asked)}" for digest in digests]
        return next((stem for stem in stems if any(self.folder.glob(f"{stem}.*"))), stems[0])

    def _stored_notes(self, name: str) -> set[tuple[str, ...]]:
        """The notes in the folder's jobs of that name.

        Releases up to 1.3 made a file's name from the reader's notes too, and their wording has changed.
        """
        if name not in self._notes:
            rows = filter(None, map(_read, self.folder.glob(f"{name}-*.json")))
            problems = filter(None, map(stored_problem, self.folder.glob(f"{name}-*.checkpoint")))
            found = [*(row.get("notes") or () for row in rows), *(problem.notes for problem in problems)]
            self._notes[name] = set(map(tuple, filter(None, found)))
        return self._notes[name]

    def _certificate(self, stem: str) -> Path | None:
        """Name the job's certificate. One that is deleted once verified never has a kept one's name."""
        if self.certificates:
            return self.certificates / f"{stem}.cert"
        return self.folder / f"{stem}.unverified.cert" if self.plan.verify else None

    def _suffices(self, stored: dict[str, Any], setting: Setting, certificate: Path | None) -> bool:
        """Whether a stored job has all that this study asks of it."""
        same_limits = all(stored["options"][limit] == getattr(setting.options, limit) for limit in LIMITS)
        kept = certificate and stored.get("certificate") == str(certificate) and certificate.exists()
        return bool(
            (stored["status"] != "stopped" or same_limits)
            and (stored["verified"] is not None or not self.plan.verify)
            and (kept or not self.certificates)
        )

    def _search(
        self, problem: Problem, setting: Setting, checkpoint: Path, certificate: Path | None
    ) -> dict[str, Any]:
        result = solver.solve(
            problem,
            workers=self.workers,
            checkpoint=checkpoint,
            certificate=certificate,
            stop=self.stop,
            progress=lambda now: self.show(f"{now.seconds:.0f} s, {now.nodes:,} nodes"),
            total_limits=True,
            **vars(setting.options),
        )
        classes = None if result.solutions is None else len(result.solutions)
        short = replace(result, solutions=None) if (classes or 0) > MOST_INLINE else result
        return short.to_json() | {"classes": classes}

    def _estimate(self, problem: Problem, setting: Setting) -> dict[str, Any]:
        assert setting.sampling
        found = estimator.estimate(
            Context(problem, replace(setting.options, order="breadth")),
            setting.sampling,
            self.workers,
            lambda now: self.show(f"{now['sampled_nodes']:,} nodes, {now['estimated_nodes']:,} estimated"),
            self.stop,
        )
        return found | {"sense": problem.sense, "nodes": found["sampled_nodes"]}

    def _verdict(self, problem: Problem, certificate: Path | None, row: dict[str, Any]) -> dict[str, Any]:
        def report(nodes: int) -> None:
            if self.stop():
                raise _Interrupted
            self.show(f"{nodes:,} nodes verified")

        assert certificate
        try:
            report(0)
            verdict = verify_on(True, certificate, problem, self.workers, report).to_json()
        except BaseException:
            if self.stop():  # Ctrl-C reaches the verifier's processes too
                raise _Interrupted from None
            raise
        return {"verified": Standing.of(row).proved_by(verdict), "verdict": verdict}


def _read(record: Path) -> dict[str, Any] | None:
    """Return a job's stored JSON, or None if it is missing or damaged. The job is then run again."""
    try:
        stored = json.loads(record.read_bytes())
    except (OSError, ValueError):
        return None
    return stored if isinstance(stored, dict) and stored.get("state") == "finished" else None
