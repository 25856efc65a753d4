"""The top of a file that was read, and the lines that were not used, with those parts marked."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, takewhile
from typing import Literal, TypedDict

from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.text.cells import Row
from solver.formats.text.streams import lines

Mark = Literal["", "comment", "aside"]

_TOP = 12  # lines
_MOST_MARKED = 20  # lines of each mark
_LONGEST = 200  # characters of a part
_CELLS = 12  # of a row, besides those that were set aside


class Shown(TypedDict):
    """A line's number from 1, and its text in parts, each with its mark. Data has the mark ""."""

    line: int
    parts: list[tuple[str, Mark]]


def excerpt(source: Source) -> list[Shown]:
    """List the lines to show of a file that has been read. A binary array has none."""
    account = source.account
    wanted = {
        *range(1, _TOP + 1),
        *sorted(account.aside)[:_MOST_MARKED],
        *sorted(account.comments)[:_MOST_MARKED],
    }
    numbered: Iterator[tuple[int, str]] = lines(source.text)
    with suppress(InputError):  # JSON that is no list of rows is shown as it is
        numbered = ((row.line, row.text) for row in source.grid.rows()) if source.grid else numbered
    in_columns: dict[int, Row] = {}
    if account.columns:
        wanted |= set(account.column_lines[:3])
        top = takewhile(lambda row: row.line <= max(wanted), source.trial().table_rows())
        in_columns = {row.line: row for row in top if row.line in wanted and row.line in account.column_lines}
    found: list[Shown] = []
    for number, line in islice(numbered, max(wanted)):
        if number not in wanted:
            continue
        text, comment = line.rstrip(), account.comments.get(number, "").strip()
        parts: list[tuple[str, Mark]] = [(text, "")]
        if number in account.aside:
            parts = [(text, "aside")]
        elif number in in_columns:
            parts = _cells(in_columns[number], account.columns)
        elif comment:
            data = text.removesuffix(comment) if text.endswith(comment) else ""
            parts = [(data, ""), (text[len(data) :], "comment")]
        found.append({"line": number, "parts": [(_printable(part), mark) for part, mark in parts if part]})
    return found


def _cells(row: Row, aside: set[int]) -> list[tuple[str, Mark]]:
    parts: list[tuple[str, Mark]] = []
    for place, cell in enumerate(row.cells):
        if place < _CELLS or place in aside:
            parts += [(row.separator if place else "", ""), (cell, "aside" if place in aside else "")]
        elif place == _CELLS or place - 1 in aside:
            parts.append((row.separator + "…", ""))
    return parts


def _printable(text: str) -> str:
    letters = (letter if letter.isprintable() or letter == "\t" else " " for letter in text[:_LONGEST])
    return "".join(letters) + ("…" if len(text) > _LONGEST else "")
