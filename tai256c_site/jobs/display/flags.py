"""The readers' advice names the command's flags. A page names the fields of its form instead."""

import re
from typing import NamedTuple

from solver.formats.loading import LOADING, QAP_LOADING


class FieldWords(NamedTuple):
    label: str
    hint: str


# The command repeats a flag where a form has several lines.
PAIR_FIELDS = {
    "place": FieldWords(QAP_LOADING["place"].label, "Facilities that must go to a location, one to a line."),
    "forbid": FieldWords(QAP_LOADING["forbid"].label, "Facilities that must not, one to a line."),
}
WORDS = {name.replace("_", "-"): f"“{keyword.label}”" for name, keyword in (LOADING | QAP_LOADING).items()}
WORDS |= {"format": "the format", "maximize": "the objective “maximise”"}


def unflagged(text: str) -> str:
    return re.sub(r"--([a-z-]+)( [KN]\b)?", lambda flag: WORDS.get(flag[1], flag[0]), text)
