"""The performance profile of E. D. Dolan and J. J. Moré (Mathematical Programming 91, 2002)."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from tai256c_site.jobs.display.standing import Standing
from tai256c_site.studies import differences, table
from tai256c_site.studies.differences import Row

OF_A_CASE = ("instance", "target", "within", "best", "seed")
LEAST = {"nodes": 1, "time": 0.001}  # a ratio needs a positive cost


def cost(row: Row, measure: str) -> float | None:
    """What a job took, or what an estimate says that it would. None while there is nothing final to say."""
    if row["kind"] == "estimate":
        key = "estimated_nodes" if measure == "nodes" else "estimated_core_seconds"
        return max(row[key], LEAST[measure]) if row.get("complete") else None
    if row["state"] != "finished" or row.get("damaged"):
        return None
    return max(row["nodes"] if measure == "nodes" else table.seconds(row) or 0, LEAST[measure])


def answered(row: Row) -> bool:
    return bool(row.get("complete")) if row["kind"] == "estimate" else Standing.of(row).answered


def profile(rows: Sequence[Row], varied: Sequence[str], measure: str) -> dict[str, Any]:
    """For each setting, the share of cases that it answered within a factor x of the best setting.

    A case is an instance with a target and a seed; it counts once every setting has ended on it. A lone
    setting has nothing to be a factor of, so its x is the cost itself.
    """
    compared = [name for name in varied if name not in OF_A_CASE]
    cases: dict[tuple, dict[str, Row]] = defaultdict(dict)
    settings: dict[str, None] = {}
    for row in rows:
        setting = ", ".join(differences.phrase(row, name) for name in compared)
        settings[setting] = None
        cases[tuple(differences.value_of(row, name) for name in OF_A_CASE)].setdefault(setting, row)
    ended = [
        case
        for case in cases.values()
        if len(case) == len(settings) and all(row["state"] in ("finished", "failed") for row in case.values())
    ]
    relative = len(settings) > 1
    reached: dict[str, list[float]] = {setting: [] for setting in settings}
    for case in ended:
        costs = {name: taken for name, row in case.items() if answered(row) and (taken := cost(row, measure))}
        for name, taken in costs.items():
            reached[name].append(taken / min(costs.values()) if relative else taken)
    curves = []
    for name, found in reached.items():
        found.sort()
        steps = sorted(set(found))
        curves.append({"name": name, "x": steps, "y": [bisect_right(found, x) / len(ended) for x in steps]})
    return {"relative": relative, "cases": len(ended), "curves": curves}
