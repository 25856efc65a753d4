"""Studies that need no more than a click or a name."""

from dataclasses import dataclass
from typing import Any

from solver.errors import InputError


@dataclass(frozen=True)
class Ready:
    text: str
    fields: dict[str, Any]


READY = {
    "branching": Ready(
        "The same small patterns by the paper's bound, with three ways to branch. A quick one.",
        {
            "name": "Plain, orbit and isomorphism branching",
            "instances": ["grey:5x5:6..10"],
            "method": "paper",
            "settings": [
                {"label": "plain", "symmetry": False},
                {"label": "orbit", "symmetry": True, "isomorphism": False},
                {"label": "isomorphism", "symmetry": True, "isomorphism": True},
            ],
        },
    ),
    "table2": Ready(
        "The size of tai256c's tree for the paper's four targets. It takes a while.",
        {
            "name": "The paper's Table 2 by the estimator",
            "kind": "estimate",
            "instances": ["tai256c"],
            "method": "paper",
            "targets": [44_100_000, 44_120_000, 44_130_000, 44_150_000],
        },
    ),
}


def ready_fields(name: Any) -> dict[str, Any]:
    if not isinstance(name, str) or name not in READY:
        raise InputError(f"the ready study must be {' or '.join(READY)}, not {name!r:.60}")
    return READY[name].fields
