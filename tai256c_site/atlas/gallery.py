"""The atlas's page. It shows every member of each family, whether or not the data file has it."""

from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from solver.instances.catalogue import ENTRIES
from tai256c_site.atlas import record
from tai256c_site.atlas.record import FAMILIES, Pattern, instance_name
from tai256c_site.jobs.display import numbers

TILED_CELLS = 48  # to a side, so that a cell has one size in all the tiled pictures
LONGER = 10  # times the recorded search


@dataclass(frozen=True)
class Plate:
    side: int
    dark: int
    pattern: Pattern | None

    @property
    def anchor(self) -> str:
        return f"grey-{self.side}-{self.dark}"

    @property
    def instance(self) -> str:
        return instance_name(self.side, self.dark)

    @property
    def qaplib_name(self) -> str | None:
        shape = (self.side, self.side, self.dark)
        return next((name for name, entry in ENTRIES.items() if entry.shape == shape), None)

    @property
    def state(self) -> str:
        return "missing" if self.pattern is None else "proved" if self.pattern.proved else "unproved"

    @property
    def gap_text(self) -> str:
        assert self.pattern is not None
        value, bound = self.pattern.value, self.pattern.bound
        return numbers.gap_text((value - bound) / max(value, abs(bound)))

    @property
    def minutes_to_try(self) -> int:
        return max(1, round(LONGER * self.pattern.run.seconds / 60)) if self.pattern else 1

    @property
    def time_limit(self) -> int:
        return 60 * self.minutes_to_try


@dataclass(frozen=True)
class Family:
    side: int
    plates: list[Plate]

    @property
    def tiles(self) -> int:
        return TILED_CELLS // self.side

    @property
    def by_state(self) -> dict[str, list[Plate]]:
        states = ("proved", "unproved", "missing")
        return {state: [plate for plate in self.plates if plate.state == state] for state in states}


def families(patterns: list[Pattern]) -> list[Family]:
    known = {(pattern.side, pattern.dark): pattern for pattern in patterns}
    return [
        Family(side, [Plate(side, dark, known.get((side, dark))) for dark in counts])
        for side, counts in FAMILIES.items()
    ]


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "atlas/index.html", {"families": families(record.read(record.FILE))})
