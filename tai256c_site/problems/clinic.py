"""An invented clinic: eleven departments, twelve rooms on one floor, and the walks between them."""

from collections.abc import Callable, Sequence

from tai256c_site.jobs.display.spreadsheet import line

ROWS, COLUMNS = 3, 4
ROOMS = [f"{row} {number}" for row in ("North", "Middle", "South") for number in range(1, COLUMNS + 1)]
METRES_ACROSS, METRES_DOWN = 9, 6  # from one door to the next
WALKS = {  # in a day, from the first department to the second
    "Reception": {"Waiting room": 120, "Records": 35, "Triage": 20},
    "Waiting room": {"Triage": 55, "Doctors": 70, "X-ray": 12, "Physio": 18},
    "Triage": {"Doctors": 40, "Surgery": 14, "Lab": 16},
    "Doctors": {"Lab": 38, "X-ray": 26, "Pharmacy": 48, "Records": 15},
    "X-ray": {"Doctors": 20, "Surgery": 17},
    "Lab": {"Doctors": 12, "Surgery": 6},
    "Surgery": {"Recovery": 42},
    "Recovery": {"Pharmacy": 11, "Physio": 13},
    "Physio": {"Reception": 9},
    "Pharmacy": {"Reception": 44},
    "Records": {"Reception": 10},
}


def files() -> dict[str, str]:
    """Write the flows and the distances as CSV files."""
    return {
        "flows": _table(list(WALKS), lambda one, other: WALKS[one].get(other, 0)),
        "distances": _table(ROOMS, _metres),
    }


def _metres(one: str, other: str) -> int:
    (row, column), (other_row, other_column) = (divmod(ROOMS.index(room), COLUMNS) for room in (one, other))
    return METRES_DOWN * abs(row - other_row) + METRES_ACROSS * abs(column - other_column)


def _table(names: Sequence[str], entry: Callable[[str, str], int]) -> str:
    rows = ([one, *(entry(one, other) for other in names)] for one in names)
    return line(["", *names]) + "".join(map(line, rows))
