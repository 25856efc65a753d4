"""No value that a QAPLIB file states is ever taken for an entry, and no entry for a value."""

import textwrap

import numpy as np
import pytest

from solver import InputError
from solver.model.clones import from_qap

FIRST, SECOND = np.random.default_rng(0).integers(1, 30, (2, 4, 4))
ROWS = "\n".join(" ".join(map(str, row)) for row in [*FIRST, *SECOND])
TOPS = ["4\n", "4 99\n", "4 99 98\n\n", "4\n99\n", "4\n99 98\n"]


@pytest.mark.parametrize("name", ["a.dat", "a.txt"])
@pytest.mark.parametrize(
    "text",
    [
        *(top + ROWS for top in TOPS),
        f"4\n{ROWS}\n\n2284\n",
        f"4\nflows\n{ROWS}\nEOF\n",
        "4\n" + textwrap.fill(ROWS, 20),
        textwrap.fill(f"4 {ROWS}", 20),
        " ".join(f"4 {ROWS}".split()),
        "\n".join(f"4 {ROWS}".split()),
    ],
    ids=range(11),
)
def test_values_and_wrapping_change_nothing(read, text, name):
    assert read(text, name=name).same_as(from_qap(FIRST, SECOND))


@pytest.mark.parametrize("missing", [1, 2])
@pytest.mark.parametrize("top", TOPS)
def test_a_file_that_lacks_its_last_numbers_is_refused(read, top, missing):
    with pytest.raises(InputError, match="cut off"):
        read(top + ROWS.rsplit(" ", missing)[0], name="a.dat")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS, "the size is missing"),
        (f"4\n{ROWS}\n" + "1 2 3 4\n" * 3, "has more"),
        ("4\n7 " + "\n".join(ROWS.rsplit(" ", 1)), "has more"),
        ("\n".join(f"4 99 {ROWS}".split()), "has more"),
    ],
    ids=range(4),
)
def test_other_counts_are_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name="a.dat")
