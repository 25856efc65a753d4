"""Certificates of formats 2 and 3, for the steps that each added. Never make these files again."""

from fractions import Fraction
from pathlib import Path

import pytest

import solver

OPTIMA = {
    "enumeration": "-9.752001256097029812",
    "ties": "4.46696895186804921",
    "tilt": "89978999999986",
    "products": "-8437135947.6284630605664133688571118",
    "penalty": "-3000000000000000032",
    "cases": "-640000000000051",
}


@pytest.mark.parametrize("step", OPTIMA)
def test_it_verifies(step):
    verdict = solver.verify(Path(__file__).parent / f"1.1.0/certificate-{step}.gz", workers=1)
    assert (verdict.optimal, verdict.bound) == (True, Fraction(OPTIMA[step]))


@pytest.mark.parametrize(
    ("step", "bound"), [("constraints", -246), ("elimination", 6154153), ("infeasible", None)]
)
def test_one_of_format_3_verifies(step, bound):
    verdict = solver.verify(Path(__file__).parent / f"1.3.0/certificate-{step}.gz", workers=1)
    assert (verdict.valid, verdict.bound, verdict.infeasible) == (True, bound, bound is None)
