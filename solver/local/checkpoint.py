"""The record of a search on one machine, in SQLite. Given a file, it is the search's checkpoint."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path

from solver.archive.claims import CHECKPOINT_ID
from solver.archive.visits import read_visit, visit_record
from solver.errors import InputError
from solver.model.numbers import Limit
from solver.model.problem import Problem
from solver.model.solution import Solution, read_classes, stored_classes
from solver.search.context import Context
from solver.search.node import Node, Visit
from solver.search.slices import Slice
from solver.search.totals import MOST_POINTS, Limits, Totals

VERSION = 2

SCHEMA = (
    "CREATE TABLE search (problem BLOB NOT NULL, options TEXT NOT NULL, totals TEXT NOT NULL)",
    "CREATE TABLE open (path TEXT PRIMARY KEY, node TEXT NOT NULL)",
    "CREATE TABLE visited (path TEXT PRIMARY KEY, proof BLOB NOT NULL)",
    f"PRAGMA application_id = {CHECKPOINT_ID}",
    "PRAGMA user_version = 1",
)
# What an archive needs. A search that began in format 1 has no rows here for its earlier visits.
TO_FORMAT_2 = (
    "CREATE TABLE visits (number INTEGER PRIMARY KEY, node TEXT NOT NULL, visit TEXT NOT NULL)",
    "CREATE TABLE history (seconds REAL NOT NULL, nodes INTEGER NOT NULL, bound REAL NOT NULL, best REAL)",
    "PRAGMA user_version = 2",
)


class Checkpoint:
    """Each slice is stored in one transaction. Without a file, SQLite keeps a temporary one."""

    def __init__(
        self, context: Context, file: str | PathLike[str] | None, *, proofs: bool, visits: bool
    ) -> None:
        """Open or begin a checkpoint. `proofs` and `visits` say which of the two will be read back.

        A file always keeps both, since whoever resumes it may ask for them.
        """
        self.problem, self.file = context.problem, file
        self.keep_proofs, self.keep_visits = proofs or file is not None, visits or file is not None
        try:
            with ExitStack() as on_refusal:
                self.db = on_refusal.enter_context(closing(sqlite3.connect(file or "", timeout=0)))
                self.db.execute("PRAGMA locking_mode = EXCLUSIVE")
                with self.db:
                    self.db.execute("BEGIN EXCLUSIVE")
                    if not self.db.execute("SELECT 1 FROM sqlite_master").fetchone():
                        self._create(context)
                    self.totals = self._resume(context)
                    if visits:
                        self._require_visits()
                on_refusal.pop_all()
        except sqlite3.Error as error:
            raise InputError(f"the checkpoint {file} cannot be used: {error}") from None

    def _create(self, context: Context) -> None:
        for statement in SCHEMA:
            self.db.execute(statement)
        problem = context.problem.to_bytes() if self.file else b""
        totals = _stored(Totals(context, context.first_solution()))
        search = (problem, json.dumps(context.options.to_json()), totals)
        self.db.execute("INSERT INTO search VALUES (?, ?, ?)", search)
        self.db.execute("INSERT INTO open VALUES ('', ?)", [json.dumps(context.root.to_json())])

    def _resume(self, context: Context) -> Totals:
        marks = [
            self.db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
        ]
        if marks[0] != CHECKPOINT_ID or not 1 <= marks[1] <= VERSION:
            raise InputError(f"{self.file} is not a checkpoint that this version can resume")
        for statement in TO_FORMAT_2 if marks[1] == 1 else ():
            self.db.execute(statement)
        problem, options, totals = self.db.execute("SELECT * FROM search").fetchone()
        context = self._as_begun(context, Problem.from_bytes(problem)) if self.file else context
        given = context.options.to_json()
        for name, stored in ({"within": None, "best": None} | json.loads(options)).items():
            if name not in Limits._fields and stored != given[name]:
                raise InputError(
                    f"the checkpoint {self.file} was made with {name} {stored}, not {given[name]}"
                )
        stored = json.loads(totals)
        best = stored.pop("best")
        best = best and Solution(
            best["cost"], tuple(best["ones"]), read_classes(best.get("classes", ()), context.problem.size)
        )
        points = [list(point) for point in self.db.execute("SELECT * FROM history ORDER BY rowid")]
        stride = (len(points) - 1) // MOST_POINTS + 1 or 1  # release 1.2 stored a point for every slice
        opened = min((node.bound for node in self.open_nodes()), default=None)
        return Totals(context, best, **stored, history=points[:-1:stride] + points[-1:], opened=opened)

    def _as_begun(self, context: Context, stored: Problem) -> Context:
        """Return the search with its problem as the checkpoint has it.

        Its proofs cite rows by their numbers, and symmetries by their places in the objective's group.
        """
        problem = context.problem
        if not problem.same_as(stored):
            raise InputError(f"the checkpoint {self.file} belongs to another problem")
        if (problem.constraints.rows, type(problem.objective)) == (
            stored.constraints.rows,
            type(stored.objective),
        ):
            return context
        if (problem.encoding or stored.encoding) and _ranges(problem) != _ranges(stored):
            raise InputError(f"the checkpoint {self.file} belongs to a model with other variables")
        stored.labels, stored.notes, stored.name = problem.labels, problem.notes, problem.name
        return Context(stored, context.options)

    def _require_visits(self) -> None:
        if self.db.execute("SELECT count(*) FROM visits").fetchone()[0] < self.totals.nodes:
            raise InputError(
                f"the checkpoint {self.file} was begun by version 1.0, which did not keep what an archive "
                "needs; resume it without an archive, or start afresh"
            )

    def open_nodes(self) -> list[Node]:
        return [Node.from_json(json.loads(node)) for (node,) in self.db.execute("SELECT node FROM open")]

    def store(self, done: Slice, times: list[float]) -> None:
        """Store a slice that has been entered in the totals, which gave the `times` of its visits."""
        try:
            with self.db:
                paths = [(visit.node.path,) for visit in done.visits]
                self.db.executemany("DELETE FROM open WHERE path = ?", paths)
                made = [(node.path, json.dumps(node.to_json())) for node in done.open]
                self.db.executemany("INSERT OR IGNORE INTO open VALUES (?, ?)", made)
                proofs = [(visit.node.path, visit.proof) for visit in done.visits if self.keep_proofs]
                self.db.executemany("INSERT INTO visited VALUES (?, ?)", proofs)
                for visit, at in zip(done.visits, times, strict=True) if self.keep_visits else ():
                    row = (json.dumps(visit.node.to_json()), json.dumps(visit_record(visit, at)))
                    self.db.execute("INSERT INTO visits VALUES (NULL, ?, ?)", row)
                self.db.execute("DELETE FROM history")
                self.db.executemany("INSERT INTO history VALUES (?, ?, ?, ?)", self.totals.history)
                self.db.execute("UPDATE search SET totals = ?", [_stored(self.totals)])
        except sqlite3.OperationalError as error:
            after = f"; {self.file} holds all but the last slices, and can be resumed" if self.file else ""
            raise InputError(f"the search cannot be saved: {error}{after}") from None

    def proofs(self) -> Iterator[tuple[str, bytes]]:
        yield from self.db.execute("SELECT path, proof FROM visited ORDER BY path")

    def visits(self) -> Iterator[tuple[Visit, float]]:
        """Yield each visit with its time, in the order in which they were stored."""
        for row in self.db.execute("SELECT node, visit FROM visits ORDER BY number"):
            node, record = map(json.loads, row)
            yield read_visit(record, Node.from_json(node), self.problem), record["at"]

    def close(self) -> None:
        self.db.close()


def stored_problem(file: Path) -> Problem | None:
    """A checkpoint's problem, or None if that cannot be read."""
    try:
        with closing(sqlite3.connect(file, timeout=0)) as db:
            return Problem.from_bytes(db.execute("SELECT problem FROM search").fetchone()[0])
    except (sqlite3.Error, InputError):
        return None


def _stored(totals: Totals) -> str:
    counts = {name: getattr(totals, name) for name in ("closed", "per_depth", "seconds")}
    best, size = totals.best, totals.context.problem.size
    found = best and {"cost": best.cost, "ones": best.ones, "classes": stored_classes(best.classes, size)}
    return json.dumps({"best": found} | counts)


def _ranges(problem: Problem) -> list[tuple[str, str, Limit, Limit]]:
    """What says how a solution in bits is read."""
    variables = problem.encoding.variables if problem.encoding else ()
    return [(str(one.name), one.kind, one.lower, one.upper) for one in variables]
