import statistics

import pytest

import solver
from solver.estimate.estimator import estimate
from solver.estimate.survey import Sampling, Survey
from solver.search.context import Context
from solver.search.node import Decision
from solver.search.options import Options
from solver.search.slices import run_slice

TARGET = 1_850_000
SMALL = {"whole_until": 8, "sample_from": 6, "sample_size": 4}


@pytest.fixture(scope="module")
def context():
    return Context(solver.load("tai64c"), Options.of("paper", target=TARGET))


@pytest.fixture(scope="module")
def tree(context):
    return run_slice(context, [context.root], seconds=float("inf"), descend=True).visits


def surveyed(branched, sampling, seed=0):
    survey = Survey.start(sampling, seed)
    while survey.wanted:
        survey = Survey.from_json(survey.to_json())
        survey.advance(survey.wanted & branched, 0.5 * len(survey.wanted))
    return survey.summary(workers=2)


@pytest.mark.slow
def test_it_is_exact_when_it_samples_nothing(context, tree):
    found = estimate(context, Sampling(), workers=1)
    assert (found["status"], found["exact"], found["estimated_nodes"]) == ("estimated", True, len(tree))
    assert 0 < found["estimated_seconds"] <= found["seconds"]


def test_it_is_right_on_average_over_seeds(tree):
    branched = {visit.node.path for visit in tree if visit.decision == Decision.BRANCHED}
    runs = [surveyed(branched, Sampling(**SMALL), seed) for seed in range(400)]
    totals = [run["estimated_nodes"] for run in runs]
    assert max(run["sampled_nodes"] for run in runs) < len(tree)
    assert 0 < (error := statistics.stdev(totals) / 20) < 0.05 * len(tree)
    assert statistics.fmean(totals) == pytest.approx(len(tree), abs=3 * error)


def test_the_real_run_draws_the_samples_that_its_seed_names(context, tree):
    branched = {visit.node.path for visit in tree if visit.decision == Decision.BRANCHED}
    sampling = Sampling(**SMALL, repeats=3)
    found = estimate(context, sampling, workers=1)
    assert found["repeat_nodes"] == surveyed(branched, sampling)["repeat_nodes"]
    assert (found["exact"], found["standard_deviation"] > 0) == (False, True)


def test_the_papers_numbers_take_whole_levels_up_to_1000_and_then_100():
    class Complete(set):
        def __rand__(self, paths):
            return {path for path in paths if len(path) < 16}

    found = surveyed(Complete(), Sampling())
    assert found["sampled_nodes_per_depth"] == [2**depth for depth in range(10)] + [100, 200, 400] * 2 + [100]
    assert (found["estimated_nodes"], found["estimated_seconds"]) == (2**17 - 1, (2**17 - 1) / 4)


def test_a_false_target_is_refuted_and_a_stop_is_marked(context):
    false = Context(context.problem, Options.of("paper", target=2_000_000))
    assert estimate(false, Sampling(), workers=1)["status"] == "target_refuted"
    depths = []
    stopped = estimate(context, Sampling(), 1, depths.append, lambda: len(depths) == 3)
    assert (stopped["status"], stopped["complete"], stopped["sampled_nodes"]) == ("stopped", False, 5)
