"""The table of a study, as text: the same on its page, in its report, in LaTeX and at the terminal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tai256c_site.jobs.display.numbers import duration_text
from tai256c_site.jobs.display.row import NOTHING, JobRow
from tai256c_site.jobs.display.standing import Standing
from tai256c_site.studies import differences
from tai256c_site.studies.differences import Row

WORDY = ("label", "kind", "method", "engine", "branching", "order", "start")


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    cell: Callable[[Row], str | None]
    numeric: bool = True

    def text(self, row: Row) -> str:
        return self.cell(row) or NOTHING


def columns(rows: Sequence[Row], varied: Sequence[str]) -> list[Column]:
    """Choose the table's columns: what was varied, and then what was found."""
    searches, estimates = (any(row["kind"] == kind for row in rows) for kind in ("solve", "estimate"))
    asked = [name for name in varied if name != "instance"]
    if estimates and "target" not in asked:
        asked.append("target")
    found = [Column("instance", "Instance", _instance, numeric=False), *map(_asked, asked)]
    found.append(Column("outcome", "Outcome", outcome_words, numeric=False))
    best = Column("best", "Best value", lambda row: JobRow(row).best_text)
    if searches:
        bound = Column("bound", "Proved bound", lambda row: JobRow(row).bound_text)
        found += [bound, best, Column("found_gap", "Gap", lambda row: JobRow(row).gap_text)]
    if any(row.get("classes") for row in rows):
        found.append(Column("listed", "Listed", lambda row: JobRow(row).list_text))
    if estimates:
        found.append(Column("estimate", "Estimated nodes", _estimate))
        if any(map(_spread, rows)):
            found.append(Column("spread", "Spread", _spread))
        found.append(Column("estimated_time", "Estimated core time", _estimated_time))
    if not searches and any(row["status"] == "target_refuted" for row in rows):
        found.append(best)
    timed = "Core time" if any("work_seconds" in row for row in rows) else "Time"
    found += [
        Column("nodes", "Nodes" if searches else "Visited", lambda row: JobRow(row).nodes_text),
        Column("time", timed, lambda row: None if (taken := seconds(row)) is None else duration_text(taken)),
    ]
    if any(row.get("verified") is not None for row in rows):
        found.append(Column("verified", "Certificate", lambda row: JobRow(row).verified_text, numeric=False))
    return found


def seconds(row: Row) -> float | None:
    """A job's time. On the site it is the sum over the workers, which other jobs do not inflate."""
    return row.get("work_seconds", row["seconds"])


def outcome_words(row: Row) -> str:
    return Standing.of(row).label


def _instance(row: Row) -> str:
    """Name the problem. The command's `instance` is a file or a name as it was given, without its flags."""
    return f"{row['instance']} with added constraints" if row.get("added") else row["instance"]


def _asked(name: str) -> Column:
    numeric = name not in WORDY
    return Column(name, differences.title(name), lambda row: differences.words(row, name), numeric)


def _estimate(row: Row) -> str | None:
    if row["status"] == "target_refuted":
        return "cannot be proved"
    if row.get("estimated_nodes") is None:
        return None
    kind = "exactly" if row["exact"] else "about" if row["complete"] else "so far"
    return f"{kind} {_count(row['estimated_nodes'])}"


def _spread(row: Row) -> str | None:
    repeats = row.get("repeat_nodes", [])
    sampled = repeats[1:] and row["complete"] and not row["exact"]
    return f"{_count(min(repeats))} to {_count(max(repeats))}" if sampled else None


def _estimated_time(row: Row) -> str | None:
    return duration_text(row["estimated_core_seconds"]) if row.get("complete") else None


def _count(nodes: int) -> str:
    return f"{nodes:,}" if nodes < 10**9 else f"{nodes:.1e}"
