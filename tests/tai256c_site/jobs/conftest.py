import pytest

from tests.brute_force import torus_problem
from tests.working import launch_problem


@pytest.fixture
def short_slices(monkeypatch):
    """One node a slice."""
    monkeypatch.setattr("solver.search.slices.SLICE_SECONDS", 0)


@pytest.fixture
def job(db, short_slices):
    """A queued job with a tree of a few dozen nodes."""
    return launch_problem(torus_problem(1, 4, 4, 7), cuts=False, symmetry=False)
