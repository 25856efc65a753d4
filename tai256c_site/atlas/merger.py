"""From studies and earlier atlases to the atlas: each pattern's best solution and best verified bound."""

import hashlib
import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.instances.catalogue import named
from solver.model.problem import Problem
from tai256c_site.atlas.record import FAMILIES, FORMAT, Pattern, Run, from_json, instance_name
from tai256c_site.atlas.wallpaper import kept_group


class Merger:
    """Merges studies and earlier atlases into one atlas.

    `notes` name the jobs that were left out, and `studies` the files that were not atlases.
    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.studies: list[Path] = []
        self._best: dict[tuple[int, int], Pattern] = {}

    @property
    def patterns(self) -> list[Pattern]:
        return [self._best[key] for key in sorted(self._best)]

    def add_file(self, file: Path) -> None:
        try:
            content = json.loads(file.read_bytes())
            if content.get("format") == FORMAT:
                for pattern in from_json(content):
                    self._add(_checked(pattern))
            else:
                self._add_study(file, content)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        except OSError as error:
            raise InputError(f"{file} cannot be read: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"{file} is not what `tai256c study --verify --json` prints, nor an atlas's data file"
            ) from None

    def _add_study(self, file: Path, study: dict[str, Any]) -> None:
        self.studies.append(file)
        for job in study["jobs"]:
            if reason := _reason_to_leave_out(job):
                self.notes.append(f"{file}: {job['instance']} is left out, since {reason}")
            else:
                self._add(_pattern(job, study))

    def _add(self, new: Pattern) -> None:
        both = (self._best.get((new.side, new.dark), new), new)
        drawn = min(both, key=lambda pattern: (pattern.value, -pattern.group.order, pattern.cells))
        bounded = max(both, key=lambda pattern: (pattern.bound, _release(pattern), -pattern.run.seconds))
        if bounded.bound > drawn.value:
            name = instance_name(new.side, new.dark)
            raise InputError(f"{name} has a bound of {bounded.bound:,}, but a pattern of {drawn.value:,}")
        self._best[new.side, new.dark] = replace(drawn, bound=bounded.bound, run=bounded.run)


def _release(pattern: Pattern) -> list[int]:
    """Return the release's numbers, to sort by. Of two runs with one bound, the later release's is kept."""
    return [int(number) for number in re.findall(r"\d+", pattern.run.release)]


def _checked(pattern: Pattern) -> Pattern:
    """Work out the value and the group of an earlier atlas's pattern again, from its cells."""
    name, cells = instance_name(pattern.side, pattern.dark), pattern.dark_cells
    if pattern.dark not in FAMILIES.get(pattern.side, ()):
        raise InputError(f"{name} is none of the atlas's patterns")
    if len(cells) != pattern.dark or _value(pattern.side, cells) != pattern.value:
        raise InputError(f"the cells of {name} do not have the stated number and value")
    return replace(pattern, group=kept_group(pattern.side, cells))


def _reason_to_leave_out(job: dict[str, Any]) -> str | None:
    """Why the atlas cannot use the job, or None. A finished job with no valid certificate is an error."""
    if job["state"] != "finished":
        return "it has not finished"
    if job.get("verified") is None:
        raise InputError(f"the certificate of {job['instance']} was not checked; give the study --verify")
    if job["verified"] is not True or job["verdict"]["valid"] is not True:
        raise InputError(f"the certificate of {job['instance']} was refused")
    if _side(job["verdict"]) is None:
        return "it is none of the atlas's patterns"
    return None if job["solution"] else "it found no solution"


def _pattern(job: dict[str, Any], study: dict[str, Any]) -> Pattern:
    """Make a job's pattern, with the verifier's bound, and a value worked out again from the cells."""
    verdict = job["verdict"]
    side, dark = _side(verdict), verdict["cardinality"]
    assert side is not None
    cells = sorted({variable - 1 for variable in job["solution"]} & set(range(side**2)))
    value = _value(side, cells)
    if not len(cells) == len(job["solution"]) == dark or value != verdict["best_value"]:
        raise InputError(f"the solution of {job['instance']} is not the one that its certificate has")
    return Pattern(
        side=side,
        dark=dark,
        cells=f"{sum(1 << cell for cell in cells):x}",
        value=value,
        bound=int(verdict["bound"]),
        group=kept_group(side, cells),
        run=Run(int(job["nodes"]), round(job["seconds"], 2), int(study["workers"]), str(study["version"])),
    )


def _side(verdict: dict[str, Any]) -> int | None:
    """The side of the torus, told by the matrix that the verifier saw and not by the instance's name."""
    for side, counts in FAMILIES.items():
        digest = hashlib.sha256(_torus(side).weights.astype("<i8").tobytes()).hexdigest()
        if (verdict["matrix_sha256"], verdict["sense"]) == (digest, "min"):
            return side if verdict["cardinality"] in counts else None
    return None


def _value(side: int, cells: list[int]) -> int:
    torus = _torus(side)
    return int(torus.value(torus.cost(cells)))


@cache
def _torus(side: int) -> Problem:
    """Return any problem on this torus. They differ only in their cardinality."""
    return named(instance_name(side, FAMILIES[side][0]))
