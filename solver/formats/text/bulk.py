"""A long row of plain decimals, read by numpy all at once. It gives what `cells` would give one by one."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.decimals import SAFE_POWER, nearest_floats, shortest, trimmed

_PLUS, _MINUS, _BLANK, _ZERO, _E = b"+- 0e"
_E_TO_BLANK = bytes.maketrans(b"eE", b"  ")


class Decimals(NamedTuple):
    """digits * 10^powers. The cell `showing_mark` can only have `mark` as a decimal mark."""

    digits: Array
    powers: Array
    mark: str
    showing_mark: int
    shortened: bool


def bulk_decimals(cells: list[str]) -> Decimals | None:
    """None if any cell is unusual or wrong, and so needs a closer look."""
    text = f" {' '.join(cells)} ".encode()
    mark = b"," if b"," in text else b"."
    if text.translate(None, b"0123456789+-eE " + mark):
        return None
    letters = np.frombuffer(text, dtype=np.uint8)
    blanks = np.flatnonzero(letters == _BLANK)
    starts, ends = blanks[:-1] + 1, blanks[1:]
    points, exponents = _one_in_each(letters == mark[0], ends), _one_in_each(letters | 32 == _E, ends)
    if len(ends) != len(cells) or points is None or exponents is None:
        return None

    # A cell is [sign] whole [mark part] [e [sign] power]; a missing mark or e stands at its end.
    signs = (letters == _PLUS) | (letters == _MINUS)
    has_point, has_power = points < ends, exponents < ends
    power_signed = has_power & signs[exponents + has_power]
    wholes = np.minimum(points, exponents) - starts - signs[starts]
    parts = np.where(has_point, exponents - points - 1, 0)
    power_lengths = np.where(has_power, ends - exponents - 1 - power_signed, 1)
    sound = (parts >= 0) & (wholes + parts > 0) & (wholes + parts < 40)
    sound &= (power_lengths > 0) & (power_lengths < 4)
    if not sound.all() or np.count_nonzero(signs) != signs[starts].sum() + power_signed.sum():
        return None
    leading = letters[starts + signs[starts]] != _ZERO
    unsure = (parts == 3) & ~has_power & (wholes > 0) & (wholes <= 3) & leading  # 1.234 may be 1234
    if has_point.any() and not (has_point & ~unsure).any():
        return None

    numbers = np.fromstring(text.translate(_E_TO_BLANK, b"+-" + mark), dtype=np.uint64, sep=" ")
    places = np.arange(len(cells)) + np.cumsum(has_power) - has_power
    digits, stated = numbers[places], numbers[places + has_power].astype(np.int64) * has_power
    powers = np.where(letters[exponents + has_power] == _MINUS, -stated, stated) - parts
    if digits.max() >= 10**19 or np.abs(powers).max() > SAFE_POWER - 20:  # too long a number saturates
        return None

    # As printf's %.18e writes a float, which is numpy's way.
    printed = power_signed & (wholes == 1) & leading & (parts >= 16) & (letters[starts] != _PLUS)
    printed = np.flatnonzero(printed & (power_lengths == 2 + (stated >= 100)))
    floats, misses = nearest_floats(digits[printed], powers[printed])
    if (np.abs(misses - 0.5) < 1e-9).any():
        return None
    printed, shortened = printed[misses < 0.5], False
    if len(printed):
        short, raised = shortest(floats[misses < 0.5])
        gained = np.clip(raised - powers[printed], 0, None).astype(np.uint64)
        shortened = bool((short.astype(np.uint64) * 10**gained != digits[printed]).any())
        digits[printed], powers[printed] = short, raised
    digits, powers = trimmed(digits, powers)
    if digits.max() >= 2**63:
        return None
    signed = digits.astype(np.int64) * np.where(letters[starts] == _MINUS, -1, 1)
    return Decimals(
        signed, powers, mark.decode() * bool(has_point.any()), int((has_point & ~unsure).argmax()), shortened
    )


def _one_in_each(found: Array, ends: Array) -> Array | None:
    """Where each cell has the letter, or else its end. None if a cell has it twice."""
    places = np.flatnonzero(found)
    owners = np.searchsorted(ends, places)
    if (owners[1:] == owners[:-1]).any():
        return None
    each = ends.copy()
    each[owners] = places
    return each
