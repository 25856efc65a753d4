from fractions import Fraction

import pytest

from benchmarks.forecast import replay
from solver.search.options import Options
from tai256c_site.archives import recording
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import forecast, totals


def running(order="best", **fields):
    options = Options.of(order=order).to_json()
    levels = [totals.EMPTY_LEVEL | {"branched": 10}] * 10
    return Job(
        levels=levels, **{"state": "running", "options": options, "visited": 100, "seconds": 50.0} | fields
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_progress_is_the_share_of_the_way_to_the_cutoff(sign):
    job = running(history=[[1, 1, sign * 30.0, None], [9, 100, sign * 79.0, None]])
    shares = [forecast.progress(job, Fraction(sign * cutoff)) for cutoff in (100, 60, 30, 10**400)]
    assert shares == [0.7, 1, 0, 0]


def test_on_the_recorded_proof_the_range_mostly_holds():
    """Four in five is the mean over many runs, which the benchmark measures."""
    assert replay(recording.FILE) > 2 / 3


@pytest.mark.parametrize("order", ["best", "breadth"])
def test_a_range_spans_at_most_a_factor_of_five_and_shrinks_with_the_open_nodes(order):
    many, few = (forecast.remaining_range(running(order), nodes, 0.8) for nodes in (20, 2))
    assert few[1] < many[0] < many[1] <= 5 * many[0]


@pytest.mark.parametrize(
    ("job", "open_nodes"),
    [
        (running(visited=19), 3),
        (running(), 95),
        (running("breadth"), 50),
        (running("depth"), 3),
        (running(state="paused"), 3),
        (running("depth", parameters={"expected_nodes": 200}), 3),
    ],
)
def test_there_is_no_range_until_it_can_be_trusted(job, open_nodes):
    assert forecast.remaining_range(job, open_nodes, 0.5) is None


def test_an_estimate_of_the_tree_speaks_before_the_trend_can():
    least, most = forecast.remaining_range(running(parameters={"expected_nodes": 1100}), 95, 0.1)
    assert least * most == pytest.approx(500**2)
