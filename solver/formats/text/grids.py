"""Rows of cells that come ready split: the sheets of a workbook, and JSON."""

import io
import json
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

from solver.errors import InputError
from solver.formats.text.cells import Row, is_word, shown
from solver.formats.text.rows import MAX_CELLS
from solver.formats.text.streams import too_large


@dataclass(frozen=True)
class Grid:
    """Each row is kept as one string, which takes a tenth of the memory of its cells."""

    name: str
    joined: list[str]
    key: str = ""  # of the JSON object that holds the rows

    def rows(self) -> Iterator[Row]:
        """Give the rows. An empty one has the width 0, since a sheet does not say where its table ends."""
        for line, row in enumerate(self.joined, 1):
            yield Row(line, cells := row.split("\0") if row else [], ",", len(cells))


def _joined(cells: Iterable[object]) -> str:
    texts = ("" if cell is None else str(cell).replace("\0", "").strip() for cell in cells)
    return normalize("NFC", "\0".join(texts).rstrip("\0"))


def parsed_json(text: bytes) -> Any:
    """Parse JSON, and leave its numbers as text, which keeps them exact."""
    try:
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is damaged or cut off, or has a comma too many ({error})") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the JSON has the key {shown(twice)} twice")
    return found


def json_grid(text: bytes) -> Grid | None:
    """Read a list of rows, which may be an object's only value. Return None if the text is no JSON."""
    if not re.match(rb"\s*+(\[\s*+[\[{]|\{)", text):
        return None
    try:
        data = parsed_json(text)
    except InputError:
        if re.match(rb'[\s\[]*+\{\s*+"', text) or re.search(rb"\][ \t]*+,[ \t]*+\[", text):
            raise
        return None  # as numpy or Mathematica print a matrix, with a row on each line
    key, rows = next(iter(data.items())) if isinstance(data, dict) and len(data) == 1 else ("", data)
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) and row for row in rows)):
        keys = f", with the keys {shown(', '.join(data))}" if isinstance(data, dict) and data else ""
        raise InputError(f"this is JSON of an unknown layout{keys}; give the matrix as a list of rows")
    for line, row in enumerate(rows):
        rows[line] = _joined(cell if isinstance(cell, str) else json.dumps(cell)[:40] for cell in row)
    return Grid("JSON", rows, key)


def require_small_zip(data: bytes, limit: int, what: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise InputError(f"unpacked, the {what} is {too_large(limit)}")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheet_grids(data: bytes, limit: int) -> tuple[list[Grid], list[Grid]]:
    """Return the sheets that may hold a problem, and those with only text."""
    from openpyxl import load_workbook

    try:
        require_small_zip(data, limit, "workbook")
        with warnings.catch_warnings(action="ignore"):
            books = [load_workbook(io.BytesIO(data), read_only=True, data_only=saved) for saved in (0, 1)]
            grids, room = [], MAX_CELLS
            for written, saved in zip(*(book.worksheets for book in books), strict=True):
                grid, room = _sheet_grid(written, saved, room)
                grids += [grid] if any(grid.joined) else []
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"the workbook is damaged or cut off ({shown(str(error))})") from None
    if not grids:
        raise InputError("the workbook is empty")
    texts = [grid for grid in grids if all(all(map(is_word, row.filled)) for row in grid.rows())]
    return ([grid for grid in grids if grid not in texts], texts) if texts != grids else (grids, [])


def _sheet_grid(written: Any, saved: Any, room: int) -> tuple[Grid, int]:
    """Read a sheet, with each formula's saved value. Also return how many of `room` cells are left."""
    rows, formulas = [], {}
    for sheet in (written, saved):
        sheet.reset_dimensions()  # some programs state them wrongly
    for line, cells in enumerate(written.iter_rows()):
        if (room := room - len(cells) - 1) < 0:
            raise InputError(f"the workbook's sheets together have more than {MAX_CELLS:,} cells, the limit")
        rows.append(_joined(cell.value for cell in cells))
        if places := [(cell.column - 1, cell.coordinate) for cell in cells if cell.data_type == "f"]:
            formulas[line] = places
    for line, values in enumerate(saved.iter_rows(values_only=True)) if formulas else ():
        for name in (name for column, name in formulas.get(line, ()) if values[column] is None):
            raise InputError(f"the formula in {name} has no saved value; open the workbook and save it")
        if line in formulas:
            rows[line] = _joined(values)
    return Grid(shown(written.title), rows), room
