"""What a person may say about a problem when it is loaded: the keywords of `load`, each declared once.

The command's flags, the site's form and the API's fields are made from this table.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from solver.formats.declarations import FORMATS
from solver.model.restrictions import RESTRICTING


class Keyword(NamedTuple):
    """`kind` is that of the value as it is typed; a list of variables is text. An int is `least` or more."""

    label: str
    meaning: str
    kind: type
    metavar: str | None = None
    least: int = 0


# Those in `RESTRICTING` add rows to any problem. The others say how to read a file.
LOADING = {
    "format": Keyword("Format", f"One of {', '.join(FORMATS)}. For a graph, it says what to find.", str),
    "cardinality": Keyword("Variables at 1", "How many variables are 1, if the file does not say.", int),
    "maximize": Keyword("Objective", "Maximise, if the file does not say.", bool),
    "problem": Keyword(
        "Which problem or sheet", "Which of a file's problems or sheets, from 1.", int, "N", 1
    ),
    "at_most": Keyword("At most at 1", "At most this many variables are 1.", int, "K"),
    "at_least": Keyword("At least at 1", "At least this many variables are 1.", int, "K"),
    "ones": Keyword("Fixed to 1", "Fix these variables to 1, by label or number, as in 1,17.", str, "LIST"),
    "zeros": Keyword("Fixed to 0", "Fix these variables to 0.", str, "LIST"),
}

# The keywords for a QAP. The first two name files, so the site takes uploads in their place.
QAP_LOADING = {
    "distances": Keyword("Distances", "A QAP's distances. The instance is then its flows.", Path, "FILE"),
    "costs": Keyword("Costs", "What each facility costs at each location.", Path, "FILE"),
    "place": Keyword("Pins", "Pin a facility to a location. It may be repeated.", list[str], "A=B"),
    "forbid": Keyword("Bans", "Keep a facility from a location. It may be repeated.", list[str], "A=B"),
}


def restricting(said: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the keywords that were given and add rows."""
    return {name: said[name] for name in RESTRICTING if said.get(name) is not None}
