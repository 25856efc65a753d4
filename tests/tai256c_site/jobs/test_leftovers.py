"""Nodes that a later solution closes, held against the bounds of the frontier."""

from tai256c_site.jobs.display import serializers
from tests.brute_force import random_problem
from tests.working import launch_problem, take_turn


def unvisited(client, job, decision):
    found = client.get(f"/api/jobs/{job.pk}/tree/search?decision={decision}").json()
    assert found["count"] == len(found["nodes"])
    return {node["path"] for node in found["nodes"]}


def test_at_every_moment_the_counts_and_the_explorer_agree_with_the_bounds(db, client, short_slices):
    problem = random_problem(3, size=7, cardinality=3)
    job, seen = launch_problem(problem, method="paper", heuristic=False, order="depth"), set()
    while take_turn(job):
        costs = dict(job.frontier.values_list("path", "cost"))
        closed = {path for path, cost in costs.items() if job.best and cost >= job.best_cost}
        summary, levels = serializers.summary(job), serializers.levels(job)
        assert (summary["open"], summary["closed_later"]) == (len(costs), len(closed))
        assert sum(level["open"] for level in levels) == len(costs)
        assert [depth for depth, level in enumerate(levels) for _ in range(level["closed_later"])] == sorted(
            map(len, closed)
        )
        assert unvisited(client, job, "closed_later") == closed
        seen |= {job.state} if closed else set()
    assert (seen, summary["status"], summary["open"]) == ({"running", "finished"}, "optimal", len(closed))

    node = f"/api/jobs/{job.pk}/tree/nodes/{min(closed, key=len)}"
    assert client.get(node).json()["reason"].startswith("Closed by a later solution: the bound ")
    assert client.get(node, {"step": job.visited - 1}).json()["decision"] == "open"
    counts = client.get(f"/api/jobs/{job.pk}/tree?open_counts=true").json()["open_counts"]
    assert [count for _, count in (counts[0], counts[1], counts[-1])] == [1, 2, 0]


def test_a_node_that_a_stopped_search_left_waits_for_no_worker(run_job, client, django_assert_num_queries):
    job = run_job(instance="grey:4x4:7", method="paper", node_limit=1)
    node = client.get(f"/api/jobs/{job.pk}/tree/nodes/L").json()
    assert (node["decision"], "stopped before" in node["reason"]) == ("open", True)
    assert serializers.summary(job)["open"] == 2
    with django_assert_num_queries(0):
        serializers.summary(job)
