"""Problems as releases stored them. Never remake the files."""

import gzip
import hashlib
import zlib
from pathlib import Path

import solver

FOLDER = Path(__file__).parent / "1.1.0"


def test_a_graph_and_a_model_of_spins_open_whole():
    graph, spins = (
        solver.Problem.from_bytes((FOLDER / f"{name}.problem").read_bytes()) for name in ("graph", "spins")
    )
    assert (graph.labels, graph.graph, graph.edges()) == (
        ("ann", "bo", "cy"),
        "maxcut",
        [(0, 1, 1.5), (1, 2, -2)],
    )
    assert (spins.assignment([1]), spins.value(spins.cost([1]))) == ({0: -1, 5: 1}, -3)
    assert spins.reading.startswith("Read as dimod's COO: 2 spins, minimise")


def test_an_instance_is_stored_as_in_1_0_0_so_that_old_and_new_jobs_share_it():
    stored = zlib.decompress(solver.load("tai64c").to_bytes())
    assert hashlib.sha256(stored).hexdigest()[:16] == "9f7a16426dacc795"


def test_a_problem_with_constraints_opens_and_its_checkpoint_resumes(tmp_path):
    folder, state = FOLDER.with_name("1.3.0"), tmp_path / "state"
    problem = solver.Problem.from_bytes((folder / "rows.problem").read_bytes())
    assert problem.subject_to == "1 one-hot group, 1 conflict, 1 knapsack, 1 other inequality"
    state.write_bytes(gzip.decompress((folder / "checkpoint.gz").read_bytes()))
    options = {"workers": 1, "enumeration": False, "cuts": False, "checkpoint": state}
    assert solver.solve(problem, stop=lambda: True, **options).nodes == 2
    assert solver.solve(problem, **options).bound == -246
