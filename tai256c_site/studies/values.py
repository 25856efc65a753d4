"""Several values of one option, from what people type: lists, and ranges such as 2..32."""

import re
from typing import Any

from solver.errors import InputError
from solver.instances.catalogue import is_name
from solver.search.options import OPTIONS

MOST_JOBS = 1000

_RANGE = re.compile(r"(-?[0-9]{1,19})\.\.(-?[0-9]{1,19})")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")


def require_few(jobs: int) -> None:
    if jobs > MOST_JOBS:
        raise InputError(f"a study has at most {MOST_JOBS:,} jobs, and this one would have {jobs:,} or more")


def split(name: str, text: str, *, ask: bool = False) -> list[Any]:
    """Split at spaces, semicolons and commas. 44,100,000 stays one number, except among seeds.

    With `ask`, a lone 100,200 is refused, since it could be either.
    """
    words = [word for part in re.split(r"[\s;]+", text) if (word := part.strip(","))]
    values: list[Any] = []
    for word in words:
        if name == "seed" or not _THOUSANDS.fullmatch(word):
            values += filter(None, word.split(","))
        elif ask and len(words) == 1 and ",0" not in word:
            raise InputError(
                f"{word} could be one {name.replace('_', ' ')} or several: "
                f"write {word.replace(',', '')} or '{word.replace(',', ' ')}'"
            )
        else:
            values.append(word)
    return [OPTIONS[name].from_text(value) for value in values] if name in OPTIONS else values


def spread(value: Any) -> list[Any]:
    """List the whole numbers of a range, both ends included. Any other value stands for itself."""
    if not isinstance(value, str) or ".." not in value:
        return [value]
    if not (match := _RANGE.fullmatch(value.strip())):
        raise InputError(f"a range is two whole numbers, as in 2..32, not {value[:60]!r}")
    first, last = map(int, match.groups())
    if first > last:
        raise InputError(f"the range {value} is empty, since it runs backwards; write {last}..{first}")
    require_few(last - first + 1)
    return list(range(first, last + 1))


def instance_names(text: str) -> list[str]:
    """grey:8x8:2..32 stands for 31 patterns. The dots in a file's path mean what they always do."""
    if not is_name(text):
        return [text]
    torus, colon, dark = text.strip().lower().rpartition(":")
    try:
        return [f"{torus}{colon}{count}" for count in spread(dark)]
    except InputError as error:
        raise InputError(f"{text[:60]}: {error}") from None
