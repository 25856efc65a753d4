"""From a file, or its bytes, to a Problem."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from solver.errors import InputError
from solver.formats.account import Account
from solver.formats.declarations import FORMATS, format_named
from solver.formats.detection import check_given, detect
from solver.formats.qaps import read_tables
from solver.formats.source import Source
from solver.formats.text.streams import MAX_BYTES, too_large
from solver.model.problem import Problem

File = str | os.PathLike[str] | IO[Any]

CHOICES = {name: format.title for name, format in FORMATS.items()}
_OWN_SUFFIXES = {suffix for format in FORMATS.values() for suffix in (format.suffix, *format.claims)}
_COMMON_SUFFIX = re.compile(r"\.([ct]sv|np[yz]|mtx|mm|sparse|xlsx|json|col|clq|gph|stp|metis|edgelist)")


def open_source(file: File, **said: Any) -> Source:
    """Read a file into a `Source`, with those keywords. An open file is read from where it stands."""
    try:
        if isinstance(file, str | os.PathLike):
            with open(file, "rb") as opened:
                if os.fstat(opened.fileno()).st_size > MAX_BYTES:
                    raise InputError(f"the file is {too_large(MAX_BYTES)}")
                return open_source(opened, **said)
        data = file.read(MAX_BYTES + 1)  # a pipe has no size
    except UnicodeError:
        raise InputError(
            "it is not text in the encoding that it was opened with; open it as binary"
        ) from None
    except (OSError, EOFError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    return Source(
        Path(_name(file)).name, data.encode(errors="replace") if isinstance(data, str) else data, **said
    )


def format_of(source: Source, given: str | None) -> str:
    """Return the format that was given, if the file allows it, or else the one that the file shows."""
    if given is None:
        return detect(source)
    format = format_named(given)
    source.as_matrix = format.name == "matrix"
    check_given(source, format)
    return format.name


def read(
    source: Source,
    format: str | None = None,
    *,
    distances: Source | None = None,
    costs: Source | None = None,
    place: Any = None,
    forbid: Any = None,
    **restrictions: Any,
) -> Problem:
    """Read the problem, and add the constraints that the keywords of `Problem.restricted` give.

    With `distances`, the source holds a QAP's flows. Afterwards `source.account` says which parts of the file
    were not used.
    """
    if source.suffix in _OWN_SUFFIXES or _COMMON_SUFFIX.fullmatch(source.suffix):
        source.stem = source.stem[: -len(source.suffix)]
    has_tables = distances is not None or bool(source.sheets)
    if has_tables and format not in (None, "matrix"):
        raise InputError(f"a QAP's flows and distances are tables, so their format is not {format}", "format")
    source.as_matrix = format == "matrix"
    declared = FORMATS["qaplib" if has_tables else format_of(source, format)]
    source.account = Account()  # detection has looked at the lines by the rules of every format
    source.limited = any(restrictions.get(name) is not None for name in ("at_most", "at_least"))
    if declared.name == "qaplib":
        problem = read_tables(source, distances, costs, place, forbid)
    elif costs is not None or place or forbid:
        raise InputError(
            "costs, pins and bans are for a QAP; if this file has its flows, give --distances too"
        )
    else:
        problem = declared.read(source)
    problem = problem.restricted(**restrictions)
    problem.notes += source.account.notes_on_comments()
    return problem


def _name(file: File | None) -> str:
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", "")
    return os.fspath(name) if isinstance(name, str | os.PathLike) else ""


@contextmanager
def naming(file: File | None) -> Iterator[None]:
    """Put the file's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{_name(file)}: {error}",) if _name(file) else error.args
        raise
