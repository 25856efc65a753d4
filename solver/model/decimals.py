"""Whole arrays of decimals, digits * 10^power, made exact without a Python call for each entry."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np

from solver.arrays import Array
from solver.model.numbers import WHOLE_FLOATS, exact

BLOCK = 2**15  # entries at a time, so that the arrays in between stay in the processor's cache
SAFE_POWER = 250  # up to here, no product in `_times_ten_to` overflows or loses digits to underflow
_DOUBT = 1e-6  # of the last digit kept; the distances are good to about 1e-12 of it


def shortest(floats: Array) -> tuple[Array, Array]:
    """The digits and powers of the decimals that the floats print as, which are the shortest that fit.

    A decimal fits if it is within half a spacing of the float. Where that is too close to call,
    `exact` decides, and it also refuses what is not finite or out of range.
    """
    sizes = np.abs(floats).astype(np.float64)
    usual = (sizes > max(10.0**-SAFE_POWER, float(np.finfo(floats.dtype).tiny))) & (sizes < 10.0**SAFE_POWER)
    usual &= sizes < float(np.finfo(floats.dtype).max)
    sizes[~usual] = 1
    powers = np.floor(np.log10(sizes)).astype(np.int64) - 16
    high, low = _times_ten_to(sizes, -powers)
    whole = high.astype(np.int64)  # the float is (whole + low) * 10^powers
    reach = np.spacing(sizes.astype(floats.dtype)).astype(np.float64) / sizes * high / 2
    reach_below = np.where(np.frexp(sizes)[0] == 0.5, reach / 2, reach)  # floats are denser below a 2^k

    digits, undecided = np.zeros(len(floats), dtype=np.int64), usual & (high >= 1e16) & (high < 1e17)
    doubtful = ~undecided & (floats != 0)
    for length in range(np.finfo(floats.dtype).precision, 18):
        step = 10 ** (17 - length)
        rest = whole - whole // step * step  # numpy's // is much faster than its %
        steps = np.rint((rest + low) / step)
        distance = np.abs(steps * step - rest - low)
        near = undecided & (distance < reach + _DOUBT * step)
        doubtful |= near & (distance > np.minimum(reach_below, step / 2) - _DOUBT * step)
        digits = np.where(near, whole - rest + steps.astype(np.int64) * step, digits)
        undecided &= ~near
    digits = np.where(floats < 0, -digits, digits)
    if (doubtful := doubtful | undecided).any():
        distinct, places = np.unique(floats[doubtful], return_inverse=True)
        digits[doubtful], powers[doubtful] = np.array([_printed(number) for number in distinct])[places].T
    return digits, powers


def nearest_floats(digits: Array, powers: Array) -> tuple[Array, Array]:
    """Floats for unsigned digits * 10^powers, and how far each is from its decimal, in the last digit."""
    top, bottom = (digits >> 11 << 11).astype(np.float64), (digits & 2047).astype(np.float64)
    high, low = _times_ten_to(top, powers)
    floats = high + (low + bottom * 10.0**powers)
    high, low = _times_ten_to(floats, -powers)
    return floats, np.abs(high - top - bottom + low)


def as_integers(digits: Array, powers: Array, limit: int, multiple_of: int = 1) -> tuple[Array, int]:
    """Integers, and the denominator that makes the decimals of them. They are int64 if below `limit`."""
    used = digits != 0
    least = int(powers.min(where=used, initial=0))
    denominator = math.lcm(10**-least, multiple_of)
    shifts = np.where(used, powers - least, 0).astype(np.int16)
    factors = [denominator // 10**-least * 10**shift for shift in range(int(shifts.max()) + 1)]
    blocks = [slice(start, start + BLOCK) for start in range(0, len(digits), BLOCK)]
    small = factors[-1] < limit and all(
        (np.abs(digits[at]) * np.array(factors, dtype=float)[shifts[at]]).max() < limit for at in blocks
    )
    tens = np.array(factors, dtype=np.int64 if small else object)
    integers = np.empty(len(digits), dtype=tens.dtype)
    for at in blocks:
        integers[at] = digits[at].astype(tens.dtype) * tens[shifts[at]]
    return integers, denominator


def trimmed(digits: Array, powers: Array) -> tuple[Array, Array]:
    """The same decimals without zeros at the end of their digits."""
    digits, powers = digits.copy(), powers.astype(np.int16)
    ending = np.flatnonzero((digits // 10 * 10 == digits) & (digits != 0))
    short, raised = digits[ending], powers[ending]
    for count in (16, 8, 4, 2, 1):
        divides = (shorter := short // 10**count) * 10**count == short
        short, raised = np.where(divides, shorter, short), raised + count * divides
    digits[ending], powers[ending] = short, raised
    return digits, powers


def float_integers(floats: Array, limit: int) -> tuple[Array, int]:
    """`as_integers` for floats, as `exact` takes them."""
    flat = floats.ravel()
    digits, powers = np.empty(len(flat), dtype=np.int64), np.empty(len(flat), dtype=np.int16)
    for start in range(0, len(flat), BLOCK):
        at = slice(start, start + BLOCK)
        block = flat[at]
        is_whole = (np.abs(block) < np.float64(WHOLE_FLOATS)) & (block == np.rint(block))
        printed, scales = shortest(np.where(is_whole, 0, block))
        printed[is_whole], scales[is_whole] = block[is_whole], 0
        digits[at], powers[at] = trimmed(printed, scales)
    integers, denominator = as_integers(digits, powers, limit)
    return integers.reshape(floats.shape), denominator


def _printed(number: np.floating) -> tuple[int, int]:
    value, power = exact(str(number)), Decimal(str(number)).adjusted() - 16
    return int(value / Fraction(10) ** power), power


@cache
def _tens() -> Array:
    """10^k as the sum of two floats, in row k; negative k count from the end."""
    span = SAFE_POWER + 30
    tens = [Fraction(10) ** k for k in (*range(span), *range(-span, 0))]
    return np.array([(float(ten), float(ten - Fraction(float(ten)))) for ten in tens]).T.copy()


def _times_ten_to(floats: Array, powers: Array) -> tuple[Array, Array]:
    """The product as the sum of two floats, good to about 30 digits, by Dekker's exact multiplication."""
    ten, ten_low = _tens()[0][powers], _tens()[1][powers]
    high = floats * ten
    (top, bottom), (ten_top, ten_bottom) = _halves(floats), _halves(ten)
    error = top * ten_top - high + top * ten_bottom + bottom * ten_top + bottom * ten_bottom
    return high, error + floats * ten_low


def _halves(floats: Array) -> tuple[Array, Array]:
    """Two floats of 26 bits each that add up to the given one, so that their products are exact."""
    spread = floats * (2.0**27 + 1)
    top = spread - (spread - floats)
    return top, floats - top
