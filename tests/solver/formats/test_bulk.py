"""numpy's way through long rows and float arrays gives what the careful way gives."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest

from solver import InputError
from solver.formats.text.cells import Row, fraction
from solver.formats.text.numbers import Numbers
from solver.model.decimals import shortest

ROW = Row(1, [])


def decimals(digits, powers):
    return [int(digit) * Fraction(10) ** int(power) for digit, power in zip(digits, powers, strict=True)]


def floats(kind):
    chance, span = np.random.default_rng(0), min(np.finfo(kind).maxexp - 4, 960)
    spread = np.ldexp(chance.normal(size=3000), chance.integers(-span, span, 3000))
    twos, tens = 2.0 ** np.arange(-span, span, 3), 10.0 ** np.arange(-span // 4, span // 4)
    near = [np.nextafter(edges.astype(kind), kind(side)) for edges in (twos, tens) for side in (0, np.inf)]
    rounded = chance.normal(size=500).round(3)
    large = chance.integers(2**52, 2**60, 500) if kind != np.float16 else []
    return np.concatenate([spread, twos, tens, *near, rounded, large, [0, -0.0, 0.1, 1 / 3]]).astype(kind)


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16])
def test_a_float_stands_for_the_decimal_that_it_prints_as(kind):
    numbers = floats(kind)
    assert decimals(*shortest(numbers)) == [Fraction(str(number)) for number in numbers]


def gathered(cells):
    numbers = Numbers([])
    numbers.add(cells, ROW)
    values, scale = numbers.finish()
    return [value * scale for value in values.tolist()]


@pytest.mark.parametrize("spelling", ["{!r}", "{:.17g}", "{:+.5E}", "{:.30f}", "{:.18e}", "{:.16e}"])
def test_a_block_is_exact_but_a_float_printed_in_full_is_its_shortest_decimal(spelling):
    numbers = [number for number in floats(np.float64).tolist() if 1e-200 < abs(number) < 1e200]
    for start in range(0, len(numbers), 50):
        cells = [spelling.format(number) for number in numbers[start : start + 50]]
        for cell, value in zip(cells, gathered(cells), strict=True):
            in_full = re.fullmatch(r"-?\d\.\d{16,}e.*", cell)
            assert value == Fraction(repr(float(cell)) if in_full else cell), cell


def test_no_spoiled_cell_passes_in_a_block():
    chance, passed = random.Random(0), 0
    for _ in range(1500):
        cell = "".join(chance.choices("0123456789+-.eE ", [2] * 10 + [4] * 6, k=chance.randint(1, 6)))
        cells = chance.sample(["0.5", cell, "-1e2"], 3)
        try:
            wanted = [fraction(each, ROW) for each in cells]
        except InputError:
            with pytest.raises(InputError, match="line 1"):
                gathered(cells)
        else:
            assert gathered(cells) == wanted
            passed += 1
    assert passed > 150


@pytest.mark.parametrize(
    "cell", ["9" * 19, "9" * 25, "18446744073709551617", "1.000000000000000001e+00", "-1e-300", "0e999", "-0"]
)
def test_a_number_that_no_float_or_int64_holds_stays_exact(cell):
    assert gathered([cell, "0.5"]) == [Fraction(cell), Fraction(1, 2)]


def test_long_and_odd_rows_mix_and_share_their_decimal_mark():
    numbers = Numbers([])
    for cells in (["1/3"], ["0,25"] * 64, ["1.234"] * 64, ["-7"] * 64):
        numbers.add(cells, ROW)
    values, scale = numbers.finish()
    assert [value * scale for value in values.tolist()] == [
        Fraction(1, 3),
        *[0.25] * 64,
        *[1234] * 64,
        *[-7] * 64,
    ]
    numbers = Numbers([])
    for cells in (["0,25"] * 64, ["0.25"] * 64):
        numbers.add(cells, ROW)
    with pytest.raises(InputError, match="disagree on the decimal mark"):
        numbers.finish()
