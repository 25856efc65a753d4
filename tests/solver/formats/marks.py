import pytest


def slow_but(quick, cases):
    """The cases as parameters, all marked slow but the `quick` ones."""
    return [case if case in quick else pytest.param(case, marks=pytest.mark.slow) for case in cases]
