import networkx as nx
import numpy as np
import pytest

import solver
from solver.model.problem import Problem
from tai256c_site.jobs.display.drawing import drawing_of
from tai256c_site.jobs.display.graph_layout import layout
from tai256c_site.jobs.models import StoredProblem
from tests.brute_force import random_problem


def drawn(problem):
    return drawing_of(StoredProblem.objects.store(problem))


@pytest.mark.parametrize(
    ("format", "emphasis", "cardinality"), [("maxcut", "cut", None), ("kcluster", "cluster", 2)]
)
def test_a_graph_has_its_edges_with_their_signs(db, tmp_path, format, emphasis, cardinality):
    (file := tmp_path / "graph.txt").write_text("4 3\n1 2 5\n2 3 -2\n1 4 1\n")
    drawing = drawn(solver.load(file, format=format, cardinality=cardinality))
    assert (drawing["emphasis"], drawing["edges"]) == (emphasis, [(1, 2, 1), (1, 4, 1), (2, 3, -1)])


def test_a_matrix_is_drawn_as_a_graph_only_if_its_objective_is_a_cut_or_counts_edges(db):
    path = nx.to_numpy_array(nx.path_graph(3), dtype=int)
    laplacian = np.diag(path.sum(axis=0)) - path
    problems = (
        Problem(laplacian, sense="max"),
        Problem(path, 2, sense="max"),
        random_problem(0, sense="max"),
    )
    assert [drawn(problem).get("emphasis") for problem in problems] == ["cut", "cluster", None]


def test_the_34_members_of_zacharys_club_have_room_for_their_numbers():
    places = layout(34, list(map(list, nx.karate_club_graph().edges)))
    distances = np.linalg.norm(places[:, None] - places, axis=2) + 99 * np.eye(34)
    assert distances.min() > 0.09 * np.ptp(places, axis=0).max()


def test_petersens_graph_is_a_pentagon_around_a_pentagram():
    graph = nx.petersen_graph()
    radii = np.linalg.norm(layout(10, list(map(list, graph.edges))), axis=1)
    outer = np.flatnonzero(radii > radii.mean())
    assert (len(set(radii.round(9))), nx.is_isomorphic(graph.subgraph(outer), nx.cycle_graph(5))) == (2, True)


@pytest.mark.parametrize("size", [1, 2, 3, 9, 40])
@pytest.mark.parametrize("density", [0, 0.15, 1])
def test_any_graph_gets_distinct_places_and_always_the_same(size, density):
    edges = list(map(list, nx.gnp_random_graph(size, density, seed=size).edges))
    places = layout(size, edges)
    assert np.isfinite(places).all()
    assert len(np.unique(places.round(3), axis=0)) == size
    assert np.array_equal(places, layout(size, edges))


@pytest.mark.parametrize(
    "graph",
    [nx.random_labeled_tree(500, seed=1), pytest.param(nx.grid_2d_graph(45, 45), marks=pytest.mark.slow)],
    ids=["tree", "grid"],
)
def test_a_large_sparse_graph_is_unfolded(graph):
    edges = np.array(nx.convert_node_labels_to_integers(graph, ordering="sorted").edges)
    places = layout(len(graph), edges.tolist())
    lengths = np.linalg.norm(np.diff(places[edges], axis=1), axis=2)
    assert np.median(lengths) < 0.03 * np.ptp(places, axis=0).max()
