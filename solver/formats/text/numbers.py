"""All of a file's numbers as exact integers over one denominator, converted a block at a time."""

import math
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.text.cells import ACCOUNTING, Row, checked, decimal_mark, shown, value_of
from solver.model.decimals import SAFE_POWER, as_integers, nearest_floats, shortest, trimmed
from solver.model.numbers import DECIMAL, MAX_CHARACTERS, MAX_EXPONENT

_BLOCK = 2**13  # cells
_SUMMABLE = 2**48  # rows of such integers can be summed in int64
_ALL_PLAIN = re.compile(rf"(?:[-+]?+{DECIMAL}\0)*+", re.ASCII)
_SWAPPED_MARKS = str.maketrans(".,", ",.")


class Numbers:
    """Gathers cells that share one decimal mark. A cell that is no number is refused by `finish`."""

    def __init__(self, notes: list[str]) -> None:
        self._notes, self._count, self._separator = notes, 0, " "
        self._cells: list[str] = []
        self._blocks: dict[int, str] = {}  # by the place of its first cell; a \0 ends each cell
        self._starts, self.lines = array("I"), array("I")  # of each row

    def __len__(self) -> int:
        return self._count

    def add(self, cells: list[str], row: Row) -> None:
        self._starts.append(self._count)
        self.lines.append(row.line)
        self._cells += cells
        self._count, self._separator = self._count + len(cells), row.separator
        if len(self._cells) >= _BLOCK:
            self._end_block()

    def finish(self) -> tuple[Array, Fraction]:
        """Return integers, and the scale that makes the numbers of them."""
        self._end_block()
        has_commas = any("," in text for text in self._blocks.values())
        marked = (at for at, text in self._blocks.items() if "," in text or "." in text)
        cells = (cell for at in marked for cell in self._with_rows(at))
        mark = decimal_mark(cells) if has_commas or self._separator == ";" else "."
        parts = {at: self._converted(at, mark) for at in list(self._blocks)}
        common = _common_multiple({denominator for _, denominator in parts.values()})
        are_small = all(
            part.dtype != object and max(int(np.abs(part).max()), 1) * (common // below) < _SUMMABLE
            for part, below in parts.values()
        )
        values = np.empty(self._count, dtype=np.int64 if are_small else object)
        while parts:
            at, (part, below) = parts.popitem()
            part = part.astype(values.dtype, copy=False)
            values[at : at + len(part)] = part if below == common else part * (common // below)
        return values, Fraction(1, common)

    def _end_block(self) -> None:
        for at in range(0, len(self._cells), 2 * _BLOCK):
            place = self._count - len(self._cells) + at
            self._blocks[place] = "\0".join(self._cells[at : at + 2 * _BLOCK]) + "\0"
        self._cells = []

    def _with_rows(self, start: int) -> Iterator[tuple[str, Row]]:
        for place, cell in enumerate(self._blocks[start].split("\0")[:-1], start):
            yield cell, Row(self.lines[bisect_right(self._starts, place) - 1], [], self._separator)

    def _converted(self, start: int, mark: str) -> tuple[Array, int]:
        """Take out a block, and return its integers and their denominator."""
        text = self._blocks[start].translate(_SWAPPED_MARKS) if mark == "," else self._blocks[start]
        if not (is_plain := bool(_ALL_PLAIN.fullmatch(text))):
            text = "".join(self._respelled(cell, row, mark) + "\0" for cell, row in self._with_rows(start))
        found = self._at_once(text) if is_plain or _ALL_PLAIN.fullmatch(text) else None
        if found is None:
            rows = (row for _, row in self._with_rows(start))
            values = list(map(value_of, text.split("\0")[:-1], rows))
            common = _common_multiple({value.denominator for value in values})
            found = np.array([v.numerator * (common // v.denominator) for v in values], dtype=object), common
        del self._blocks[start]
        return found

    def _respelled(self, cell: str, row: Row, mark: str) -> str:
        plain = checked(cell, row, mark)
        if ACCOUNTING.fullmatch(cell):
            self._note(f"{shown(cell)} (line {row.line}) and its like", " were taken as negative numbers.")
        if cell.count(",") + cell.count(".") > plain.count("."):
            self._note(f"In {shown(cell)} (line {row.line}) and its like,", " a mark groups thousands.")
        return plain

    def _note(self, example: str, ending: str) -> None:
        if not any(note.endswith(ending) for note in self._notes):
            self._notes.append(example + ending)

    def _at_once(self, text: str) -> tuple[Array, int] | None:
        """Convert plain decimals with numpy. Return None if any is too long or too large for 64 bits."""
        letters = np.frombuffer(data := text.lower().encode(), dtype=np.uint8)
        ends, points, signs, es = (np.flatnonzero(letters == ord(letter)) for letter in "\0.-e")
        with_point, with_e = np.searchsorted(ends, points), np.searchsorted(ends, es)
        stops, decimals = ends.copy(), np.zeros(len(ends), dtype=np.int64)
        stops[with_e] = es
        decimals[with_point] = stops[with_point] - points - 1
        found = np.fromstring(data.translate(bytes.maketrans(b"e\0", b"  "), b"+-."), np.uint64, sep=" ")
        exponents = with_e + np.arange(1, len(es) + 1)  # each follows the digits of its cell
        if found.max() >= 10**19 or (found[exponents] > SAFE_POWER).any():  # too long a number saturates
            return None
        digits, powers = np.delete(found, exponents), -decimals
        powers[with_e] += found[exponents].astype(np.int64) * np.where(letters[es + 1] == ord("-"), -1, 1)
        if np.abs(powers).max() > SAFE_POWER - 20:
            return None
        self._shorten(digits, powers, with_e[decimals[with_e] >= 16])
        digits, powers = trimmed(digits, powers)
        if digits.max() >= 2**63:
            return None
        digits = digits.astype(np.int64)
        digits[np.searchsorted(ends, signs[letters[signs - 1] != ord("e")])] *= -1
        return as_integers(digits, powers, _SUMMABLE)

    def _shorten(self, digits: Array, powers: Array, long: Array) -> None:
        """Put the shortest decimal for a float printed in full, such as numpy's 1.000000000000000056e-01."""
        long = long[digits[long] >= 10**16]
        floats, misses = nearest_floats(digits[long], powers[long])
        if len(printed := long[misses < 0.5 + 1e-9]):
            short, raised = shortest(floats[misses < 0.5 + 1e-9])
            padded = short.astype(np.uint64) * 10 ** np.clip(raised - powers[printed], 0, None).astype(
                np.uint64
            )
            is_changed = (padded != digits[printed]).any()
            digits[printed], powers[printed] = short, raised
            if is_changed:
                self._note("Floats printed in full", " were read as their shortest decimals, such as 0.1.")


def _common_multiple(denominators: set[int]) -> int:
    common = 1
    for denominator in denominators:
        if (common := math.lcm(common, denominator)).bit_length() > 4 * (MAX_EXPONENT + MAX_CHARACTERS):
            raise InputError("the fractions have no common denominator of a workable size")
    return common
