import hashlib
from itertools import combinations, permutations

import numpy as np
import pytest

import solver
from solver.instances.catalogue import best_known_solution, best_known_value
from solver.instances.grey import grey_qap
from solver.model.clones import encoded, from_qap, marked_places, permutation
from solver.model.qap import Qap, Table


@pytest.mark.parametrize(
    ("name", "shape", "classes", "digest", "best"),
    [
        ("tai64c", (8, 8, 13), [13, 51], "005f79f4229c4673", 1_855_928),
        ("tai256c", (16, 16, 92), [92, 164], "23681536960d29a8", 44_759_294),
    ],
)
def test_the_generated_instances_are_qaplibs(name, shape, classes, digest, best):
    problem, qap = solver.load(name), Qap(*map(Table, grey_qap(*shape)))
    assert hashlib.sha256(qap.distances.entries.astype("<i8").tobytes()).hexdigest().startswith(digest)
    assert [len(members) for members in problem.clones.classes] == classes
    assert (
        qap.value(np.array(permutation(problem, best_known_solution(problem))))
        == best
        == best_known_value(problem)
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_qap_with_two_classes_has_the_values_of_its_bqop(seed):
    chance = np.random.default_rng(seed)
    kinds = chance.permutation([0, 0, 1, 1, 1])
    flows = chance.integers(-5, 6, (2, 2))[np.ix_(kinds, kinds)]
    np.fill_diagonal(flows, chance.integers(-5, 6, 2)[kinds])
    qap = Qap(*[Table(flows), Table(chance.integers(-9, 10, (5, 5)))][:: 1 if seed % 2 else -1])
    problem = encoded(qap)
    values = {ones: problem.value(problem.cost(ones)) for ones in combinations(range(5), problem.cardinality)}
    assert set(values.values()) == {qap.value(np.array(places)) for places in permutations(range(5))}
    assert all(qap.value(np.array(permutation(problem, ones))) == value for ones, value in values.items())


@pytest.mark.parametrize("seed", range(8))
def test_a_qap_with_more_classes_has_the_values_of_its_assignments(seed):
    chance = np.random.default_rng(seed)
    kinds = chance.permutation([0, 0, 1, 2, 2 + seed % 2])
    flows = chance.integers(-50, 60, (4, 4))[np.ix_(kinds, kinds)]
    np.fill_diagonal(flows, chance.integers(-5, 6, 4)[kinds])
    qap = Qap(*[Table(flows), Table(chance.integers(-9, 10, (5, 5)))][:: 1 if seed < 4 else -1])
    problem = encoded(qap)
    assert problem.size == 5 * len(set(kinds))
    for places in map(np.array, permutations(range(5))):
        ones = marked_places(problem, places)
        assert not problem.faults(ones)
        assert problem.value(problem.cost(ones)) == qap.value(places)
        assert qap.value(np.array(permutation(problem, ones))) == qap.value(places)


def test_a_qap_is_taken_up_to_the_limit_on_locations():
    first, second = np.random.default_rng(0).integers(0, 99, (2, 257, 257))
    assert from_qap(first[1:, 1:], second[1:, 1:]).size == 256**2
    with pytest.raises(solver.InputError, match="257 locations; the limit is 256"):
        from_qap(first, second)
    kinds = np.arange(257) % 3
    assert from_qap(first[kinds][:, kinds], second).size == 3 * 257


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("tai65c", "no instance or file"),
        ("grey:4x4", "no instance"),
        ("grey:4x4:17", "0 to 16"),
        ("grey:99x99:1", "2,048"),
    ],
)
def test_a_bad_name_is_refused_with_its_cause(name, cause):
    with pytest.raises(solver.InputError, match=cause):
        solver.load(name)
