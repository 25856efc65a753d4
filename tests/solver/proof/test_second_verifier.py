"""A second verifier, which follows docs/proof.md and uses Python's integers alone."""

import gzip
import json
import math
from fractions import Fraction

import numpy as np
import pytest

import solver
from tests.brute_force import max_cut, random_problem, torus_problem

BITS = 40


def least(matrix, normal):
    """A lower bound on v'Mv where h'v = 0."""
    rough, h = matrix.astype(float), normal.astype(float)
    tilt = rough @ h / (h @ h or 1)
    tilt = np.array([int(entry) for entry in tilt - h * (h @ tilt) / (2 * h @ h or 1)], dtype=object)
    matrix = matrix - np.outer(normal, tilt) - np.outer(tilt, normal)
    values, vectors = np.linalg.eigh(matrix.astype(float))
    factor = np.vectorize(int, otypes=[object])(vectors * np.sqrt(values - values[0]) * 2.0**BITS)
    rest = matrix * 4**BITS - factor @ factor.T
    return Fraction(rest.trace() - abs(rest - np.diag(rest.diagonal())).sum(), 4**BITS)


def leaf_bound(weights, cardinality, ones, free, sets, given):
    size, scale = len(free) + 1, Fraction(2) ** given["shift"]
    unit = np.eye(size, dtype=int).astype(object)
    spin = dict(zip(free, unit[1:], strict=True))
    twice_x = dict.fromkeys(ones, 2 * unit[0]) | {variable: unit[0] + s for variable, s in spin.items()}
    own = weights[np.ix_(free, free)] + np.diag([2 * sum(weights[i, j] for j in ones) for i in free])
    forms = np.array([twice_x[variable] for variable in free])
    matrix = forms.T @ (own * scale // 1) @ forms - np.diag(np.array(given["diagonal"], dtype=object))
    assert min(given["multipliers"] + given["literal_multipliers"], default=0) >= 0
    for (first, *terms), multiplier in zip(given["cuts"], given["multipliers"], strict=True):
        cut = first * unit[0] + sum(spin[term] if term > 0 else -spin[-term] for term in terms)
        assert cut.sum() % 2
        used = np.flatnonzero(cut)
        matrix[np.ix_(used, used)] -= multiplier * np.outer(cut[used], cut[used])
    for members, a, multiplier in zip(sets, given["literals"], given["literal_multipliers"], strict=True):
        room = 2 * (len(members) - 1) * unit[0] - sum(twice_x.get(member, 0) for member in members)
        literal = unit[0] + (spin[a] if a > 0 else -spin[-a])
        for place in np.flatnonzero(literal):
            matrix[place] -= multiplier * literal[place] * room
            matrix[:, place] -= multiplier * literal[place] * room
    normal = 0 * unit[0]
    if cardinality is not None:
        normal = np.array([len(free) - 2 * (cardinality - len(ones))] + [1] * len(free), dtype=object)
    return (sum(given["multipliers"]) + sum(given["diagonal"]) + least(matrix, normal)) / (4 * scale)


def proved(file):
    """The least bound of any leaf, and the header's claim."""
    with gzip.open(file) as opened:
        lines = map(json.loads, opened)
        header = next(lines)
        size, cardinality, permutations = header["size"], header["cardinality"], [None]
        weights = np.array([[0] * (size + 1)] + [[0, *next(lines)["row"]] for _ in range(size)], dtype=object)

        def image(witness, settled):
            return {permutations[witness["by"]][variable] for variable in settled[witness["twin"]]}

        def more_zeros(witnesses, ones, settled):
            assert all(image(witness, settled) - ones == {witness["zero"]} for witness in witnesses)
            return {witness["zero"] for witness in witnesses}

        def walk(ones, zeros, settled):
            while "permutation" in (node := next(lines)):
                images = [0, *node["permutation"]]
                assert sorted(images) == list(range(size + 1))
                assert (weights[np.ix_(images, images)] == weights).all()
                permutations.append(images)
            zeros = zeros | more_zeros(node.get("forced", []), ones, settled)
            if variable := node.get("branch"):
                left = walk(ones | {variable}, zeros, settled)
                settled = settled | {node["node"] + "L": ones | {variable}}
                zeros = zeros | {variable} | more_zeros(node.get("orbit", []), ones, settled)
                return min(left, walk(ones, zeros, settled))
            if node["close"] in ("image", "flip"):
                assert image(node, settled) <= (ones if node["close"] == "image" else zeros)
                assert node["close"] == "image" or (cardinality is None and not weights.sum(axis=1).any())
                return math.inf
            free = sorted(set(range(1, size + 1)) - ones - zeros)
            if node["close"] == "multipliers":
                sets = [image(witness, settled) for witness in node["excluded"]]
                bound = leaf_bound(weights, cardinality, ones, free, sets, next(lines))
                return bound + sum(weights[i, j] for i in ones for j in ones)
            remaining = 0 if cardinality is None else cardinality - len(ones)
            if not 0 <= remaining <= len(free):
                return math.inf
            assert remaining == len(free) or (remaining == 0 and cardinality is not None)
            chosen = [*ones, *free[:remaining]]
            return sum(weights[i, j] for i in chosen for j in chosen)

        step = math.gcd(*(2 * weights - np.diag(weights.diagonal())).flat)
        return math.ceil(Fraction(walk(set(), set(), {})) / step) * step, header["bound"]


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (solver.load("grey:6x6:11"), {}),
        (solver.load("tai64c"), {}),
        (torus_problem(2, 4, 4, 7), {"method": "paper", "isomorphism": True}),
        (max_cut(np.abs(random_problem(1, 9).weights)), {"cuts": False}),
    ],
)
def test_the_documented_format_is_enough_to_check_an_optimum(problem, options, tmp_path):
    result = solver.solve(problem, workers=1, certificate=tmp_path / "a.cert", **options)
    reached, claimed = proved(tmp_path / "a.cert")
    assert problem.value(reached) == problem.value(claimed) == result.best_value
