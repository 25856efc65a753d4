"""From cells to exact numbers, however they are spelled."""

import math
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.text.bulk import Decimals, bulk_decimals
from solver.formats.text.rows import Row, shown
from solver.model.decimals import as_integers
from solver.model.numbers import MAX_CHARACTERS, MAX_EXPONENT

_DECIMAL = re.compile(r"([-+]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eEdD]([-+]?\d{1,9}))?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([,. \xa0'\u2019_])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?")
_RATIO = re.compile(r"([-+]?\d+)/([1-9]\d*)")
_ACCOUNTING = re.compile(r"\(([.,]?\d[^()-]*)\)|([.,]?\d[^()-]*)-")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity|\u221e)|na|#?n/a|null|none|#[a-z/0]+[!?]", re.IGNORECASE)
TOTAL = re.compile(  # the name of a row or a column that sums up the others
    r"\W*((grand|sub|row|col|column)\W*)?(totals?(\W.*)?|totale|sums?|sum of .*|summe|somme|suma|gesamt\w*"
    r"|all|margins?|mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|median|std\W*(dev)?|stdev"
    r"|variance|minimum|maximum|count|[Σ∑])\W*",
    re.IGNORECASE,
)
IDENTIFIER = re.compile(  # the name of a column that only tells rows apart, or sorts them into kinds
    r"(\w*[ _.]|edge|row)?(id|idx|index|key|no|nr|label|name|code|type|kind|class|category|group|colou?r)\.?"
    r"|unnamed: \d+",
    re.IGNORECASE,
)
_BULK_FROM = 64  # cells in a row; below this, numpy costs more than it saves
_SUMMABLE = 2**48  # rows of such integers can be summed in int64
_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_UNDECIDED = {".": -1, ",": -2}  # stand for denominators until the file has shown its decimal mark


class Spelled(NamedTuple):
    """A cell's number, and what its spelling shows.

    `mark` is its decimal mark, which is `unsure` in 1,234, since that may also group thousands. `shortened`
    says that a float printed in full was taken as its shortest decimal, and `accounting` that (3) meant -3.
    """

    numerator: int
    denominator: int = 1
    mark: str = ""
    unsure: bool = False
    shortened: bool = False
    accounting: bool = False


@lru_cache(maxsize=4096)
def _spelled(cell: str) -> Spelled | None:
    """None for a word; OverflowError for a number out of range."""
    if match := _DECIMAL.fullmatch(cell):
        sign, whole, mark, part, exponent = match.groups("")
        if len(part) == 3 and not exponent and 0 < len(whole) <= 3 and whole[0] != "0":
            return Spelled(int(sign + whole + part), 1000, mark, unsure=True)
        if exponent and len(whole) == 1 and 16 <= len(part) <= 20:
            # numpy's savetxt writes 0.1 as 1.000000000000000056e-01.
            text = f"{sign}{whole}.{part}e{exponent}"
            if f"{(double := float(text)):.{len(part)}e}" == text and Fraction(text) != Fraction(
                repr(double)
            ):
                return Spelled(*Fraction(repr(double)).as_integer_ratio(), mark, shortened=True)
        digits, power = int(sign + whole + part), int(exponent or 0) - len(part)
        if not digits:
            return Spelled(0, 1, mark)
        if abs(len(str(abs(digits))) - 1 + power) > MAX_EXPONENT:
            raise OverflowError
        return Spelled(digits * 10 ** max(power, 0), 10 ** max(-power, 0), mark)
    if match := _GROUPED.fullmatch(cell):
        whole, grouping, part = match.groups("")
        digits = int(whole.replace(grouping, "") + part[1:])
        return Spelled(digits, 10 ** len(part[1:]), part[:1] or _OTHER.get(grouping, ""))
    if match := _RATIO.fullmatch(cell):
        return Spelled(int(match[1]), int(match[2]))
    if (match := _ACCOUNTING.fullmatch(cell)) and (size := _spelled(match[1] or match[2])):
        return size._replace(numerator=-size.numerator, accounting=True)
    return None


def is_word(cell: str) -> bool:
    """Whether the cell is text, as a label is. NaN and its like are not: they stand where a number should."""
    try:
        return (
            bool(cell) and len(cell) <= MAX_CHARACTERS and not (_spelled(cell) or _NOT_FINITE.fullmatch(cell))
        )
    except OverflowError:
        return False


def folded(label: str) -> str:
    """The label without case, accents, blanks and punctuation, to find those that may be meant as one."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", label))).casefold()


def is_whole(cell: str) -> bool:
    """Whether the cell can be a size or an index."""
    try:
        number = _spelled(cell) if len(cell) <= MAX_CHARACTERS else None
    except OverflowError:
        return False
    return number is not None and number.numerator >= 0 and number.numerator % number.denominator == 0


def spelled(cell: str, row: Row) -> Spelled:
    try:
        if len(cell) > MAX_CHARACTERS:
            raise row.error(f"{shown(cell)} is too long for a number")
        number = _spelled(cell)
    except OverflowError:
        raise row.error(f"{shown(cell)} is outside 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT} in size") from None
    if number is None:
        raise row.error(f"{shown(cell)} is not a {'finite ' * bool(_NOT_FINITE.fullmatch(cell))}number")
    return number


def fraction(cell: str, row: Row) -> Fraction:
    """A single number. No others show which decimal mark the file uses, so 1,234 is refused."""
    number = spelled(cell, row)
    if number.unsure and number.mark == "," and row.separator != ";":
        raise _unclear(cell, row)
    return Fraction(number.numerator, number.denominator)


def whole(cell: str, row: Row, what: str) -> int:
    if len(cell) < 19 and cell.isdecimal():
        return int(cell)
    number = None if is_word(cell) else fraction(cell, row)
    if number is None or number.denominator != 1 or number < 0:
        raise row.error(f"{what} must be a whole number from 0 up, not {shown(cell)}")
    return int(number)


class Numbers:
    """Gathers a file's numbers, which share one decimal mark, as integers over one denominator."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._numerators: list[int] = []
        self._denominators: list[int] = []
        self._bulk: list[tuple[int, Decimals]] = []  # long rows, each with the place where it begins
        self._in_bulk = 0
        self._sure: dict[str, tuple[str, Row]] = {}
        self._unsure: dict[str, tuple[str, Row]] = {}
        self._shortened = False
        self._accounting = ""

    def __len__(self) -> int:
        return len(self._numerators) + self._in_bulk

    def add(self, cells: list[str], row: Row) -> None:
        if len(cells) >= _BULK_FROM and (decimals := bulk_decimals(cells)):
            if decimals.mark:
                self._sure.setdefault(decimals.mark, (cells[decimals.showing_mark], row))
            self._shortened |= decimals.shortened
            self._bulk.append((len(self), decimals))
            self._in_bulk += len(cells)
            return
        if all(map(str.isdecimal, cells)) and max(map(len, cells), default=0) < 19:
            self._numerators += map(int, cells)
            self._denominators += [1] * len(cells)
            return
        for cell in cells:
            numerator, denominator, mark, unsure, shortened, accounting = spelled(cell, row)
            if mark and mark not in (seen := self._unsure if unsure else self._sure):
                seen[mark] = cell, row
            self._shortened |= shortened
            if accounting and not self._accounting:
                self._accounting = (
                    f"{shown(cell)} (line {row.line}) and its like were taken as negative numbers."
                )
            self._numerators.append(numerator)
            self._denominators.append(_UNDECIDED[mark] if unsure else denominator)

    def finish(self) -> tuple[Array, Fraction]:
        """Integers, and the scale that makes the numbers of them."""
        if self._shortened:
            self._notes.append("Floats printed in full were read as their shortest decimals, such as 0.1.")
        if self._accounting:
            self._notes.append(self._accounting)
        decimal_mark = self._decimal_mark()
        meant = {code: 1000 if mark == decimal_mark else 1 for mark, code in _UNDECIDED.items()}
        denominators = {code: meant.get(code, code) for code in set(self._denominators)}
        common = 1
        for denominator in denominators.values():
            if (common := math.lcm(common, denominator)).bit_length() > 4 * (MAX_EXPONENT + MAX_CHARACTERS):
                raise InputError("the fractions have no common denominator of a workable size")
        if self._bulk:
            digits = np.concatenate([decimals.digits for _, decimals in self._bulk])
            powers = np.concatenate([decimals.powers for _, decimals in self._bulk])
            in_bulk = np.zeros(len(self), dtype=bool)
            for start, decimals in self._bulk:
                in_bulk[start : start + len(decimals.digits)] = True
            self._bulk.clear()
            bulk, common = as_integers(digits, powers, _SUMMABLE, common)
            if in_bulk.all():
                return bulk, Fraction(1, common)
        numbers = self._numerators
        if common > 1:
            factors = {code: common // denominator for code, denominator in denominators.items()}
            numbers = [n * factors[code] for n, code in zip(numbers, self._denominators, strict=True)]
        small = max(numbers, default=0) < _SUMMABLE and min(numbers, default=0) > -_SUMMABLE
        single = np.array(numbers, dtype=np.int64 if small else object)
        if not self._in_bulk:
            return single, Fraction(1, common)
        values = np.empty(len(self), dtype=np.result_type(single, bulk))
        values[in_bulk], values[~in_bulk] = bulk, single
        return values, Fraction(1, common)

    def _decimal_mark(self) -> str:
        if len(self._sure) == 2:
            (one, first), (other, second) = self._sure.values()
            raise second.error(
                f"{shown(other)} and {shown(one)} on line {first.line} disagree on the decimal mark"
            )
        if self._sure:
            mark = next(iter(self._sure))
            if grouped := self._unsure.get(_OTHER[mark]):
                self._notes.append(
                    f"The file has decimal {_NAMES[mark]}s, so the {_NAMES[_OTHER[mark]]} in "
                    f"{shown(grouped[0])} (line {grouped[1].line}) was taken to group thousands."
                )
            return mark
        mark = "," if "," in self._unsure else "."
        if mark in self._unsure:
            cell, row = self._unsure[mark]
            if len(self._unsure) == 2 or (mark == "," and row.separator != ";"):
                raise _unclear(cell, row)
            if row.separator == ";":
                self._notes.append(
                    f"The {_NAMES[mark]} in {shown(cell)} (line {row.line}) was taken as a decimal mark."
                )
        return mark


def _unclear(cell: str, row: Row) -> InputError:
    return row.error(
        f"the comma in {shown(cell)} may mark decimals or group thousands; "
        f"write {cell.replace(',', '.')} or {cell.replace(',', '')}"
    )
