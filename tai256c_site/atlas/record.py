"""The atlas's data file: a record for display, which the solver never reads. docs/atlas.md has its keys."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from solver.errors import InputError
from tai256c_site.atlas.wallpaper import KeptGroup

FILE = Path(__file__).with_name("atlas.json")
FORMAT, VERSION = "tai256c-atlas", 1
# The numbers of dark cells on each torus. Beyond a half, the best patterns are negatives of these.
FAMILIES = {8: range(2, 33), 16: range(3, 129)}


def instance_name(side: int, dark: int) -> str:
    return f"grey:{side}x{side}:{dark}"


@dataclass(frozen=True)
class Run:
    """The search whose certificate gave a bound. `release` is the version of this program."""

    nodes: int
    seconds: float
    workers: int
    release: str


@dataclass(frozen=True)
class Pattern:
    """A grey pattern of the atlas. `cells` is a number in hexadecimal, with bit i set if cell i is dark."""

    side: int
    dark: int
    cells: str
    value: int
    bound: int
    group: KeptGroup
    run: Run

    @property
    def dark_cells(self) -> list[int]:
        bits = int(self.cells, 16)
        return [cell for cell in range(self.side**2) if bits >> cell & 1]

    @property
    def proved(self) -> bool:
        return self.bound == self.value


def to_text(patterns: Iterable[Pattern]) -> str:
    """One pattern a line, so that a new run makes a readable difference."""
    lines = ",\n".join(json.dumps(asdict(pattern), separators=(",", ":")) for pattern in patterns)
    return f'{{"format":"{FORMAT}","version":{VERSION},"patterns":[\n{lines}\n]}}\n'


def read(file: Path) -> list[Pattern]:
    return from_json(json.loads(file.read_bytes()))


def from_json(atlas: dict[str, Any]) -> list[Pattern]:
    if atlas["version"] != VERSION:
        raise InputError(f"this release reads atlases of version {VERSION}, not {atlas['version']}")
    return [
        Pattern(**keys | {"group": KeptGroup(**keys["group"]), "run": Run(**keys["run"])})
        for keys in atlas["patterns"]
    ]
