"""The readers' advice names the command's flags. A page names the fields of its form instead."""

import re

from solver.formats.loading import LOADING

WORDS = {name.replace("_", "-"): f"“{keyword.label}”" for name, keyword in LOADING.items()}
WORDS |= {"format": "the format", "maximize": "the objective “maximise”"}


def unflagged(text: str) -> str:
    return re.sub(r"--([a-z-]+)( [KN]\b)?", lambda flag: WORDS.get(flag[1], flag[0]), text)
