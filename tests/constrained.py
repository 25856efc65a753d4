"""Small random problems with each kind of linear constraint, and their answers by enumeration.

A maker takes a random generator and returns a matrix and triples, with variables from 1.
"""

import operator
from fractions import Fraction
from itertools import combinations, product

import numpy as np

SIZE = 10
RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}


def by_enumeration(matrix, triples):
    """The least value, or None. It uses the triples as they were given, and none of the solver's code."""
    x = np.array(list(product((0, 1), repeat=len(matrix))), dtype=object)
    for terms, relation, side in triples:
        x = x[
            RELATIONS[relation](sum((value * x[:, i - 1] for i, value in terms.items()), 0 * x[:, 0]), side)
        ]
    return min(((x @ matrix.astype(object)) * x).sum(axis=1), default=None)


def dense(random, size=SIZE):
    return random.integers(-20, 21, (size, size))


def circulant(random):
    return np.array([np.roll(row, shift) for row in [dense(random)[0]] for shift in range(SIZE)])


def terms(values):
    return dict(enumerate(np.array(values, dtype=object).tolist(), 1))


def group(variables):
    return dict.fromkeys(map(int, variables), 1)


def through_a_point(random, values, relation, room=0):
    """A row that some random solution meets with the given room."""
    point = random.integers(2, size=len(values)).tolist()
    return terms(values), relation, sum(map(operator.mul, terms(values).values(), point)) + room


def limits(random):
    everything = group(range(1, SIZE + 1))
    return dense(random), [(everything, "<=", 4), (everything, ">=", int(random.integers(5)))]


def knapsacks(random):
    rows = random.integers(1, 30, (random.integers(1, 4), SIZE))
    return dense(random) - 10, [(terms(row), "<=", int(row.sum() * 0.4)) for row in rows]


def coverings(random):
    return dense(random) + 10, [(group(1 + random.permutation(SIZE)[:3]), ">=", 1) for _ in range(8)]


def conflicts(random):
    pairs = [pair for pair in combinations(range(1, SIZE + 1), 2) if random.random() < 0.3]
    return dense(random) - 10, [(group(pair), "<=", 1) for pair in pairs]


def one_hot(random):
    return dense(random), [(group(part), "=", 1) for part in np.array_split(range(1, SIZE + 1), 3)]


def assignment(random):
    grid = np.arange(1, 10).reshape(3, 3)
    return dense(random, 9), [(group(line), "=", 1) for line in (*grid, *grid.T)]


def mixed_signs(random):
    relations = random.choice(list(RELATIONS), 3).tolist()
    return dense(random), [through_a_point(random, random.integers(-4, 5, SIZE), r) for r in relations]


def cardinality_and_more(random):
    matrix, triples = knapsacks(random)
    return matrix, [(group(range(1, SIZE + 1)), "=", 4), *triples, ({1: 1, 2: -1}, "<=", 0), ({3: 1}, "=", 1)]


def redundant(random):
    matrix, triples = knapsacks(random)
    return matrix, [*triples, *triples, (group(range(1, 5)), "<=", 9), ({}, "<=", 0), ({1: 0}, "=", 0)]


def dependent(random):
    rows, point = random.integers(-2, 3, (2, SIZE)), random.integers(2, size=SIZE)
    rows = [*rows, rows[0] + rows[1], -3 * rows[0]]
    return dense(random), [(terms(row), "=", int(row @ point)) for row in rows]


def contradictory(random):
    """No single row shows it."""
    left, right, both = group(range(1, 6)), group(range(6, 11)), group(range(1, 11))
    odd_cycle = [(group([i, i % 5 + 1]), "=", 1) for i in range(1, 6)]
    ways = [
        [(left, "=", 2), (right, "=", 2), (both, "=", 5)],
        [(left, "<=", 2), (right, "<=", 2), (both, ">=", 5)],
        odd_cycle,
        [(terms([2] * SIZE), "=", 7)],
        [(terms([2] * 9 + [1]), "=", 7), ({10: 1}, "=", 0)],
    ]
    return dense(random), ways[random.integers(len(ways))]


def nearly_tight(random):
    """The side misses a solution, or admits it, by the last of its 13 digits."""
    values = random.integers(10**11, 10**12, SIZE)
    return dense(random) - 10, [through_a_point(random, values, "<=", int(random.integers(-1, 1)))]


def huge_equality(random):
    values = 10**12 * random.integers(1, 4, SIZE) + random.integers(3, size=SIZE)
    return dense(random), [through_a_point(random, values, "=", int(random.integers(2)))]


def big_m(random):
    huge = [10**12, 10**30][random.integers(2)]
    return dense(random) - 5, [
        (group(range(2, 7)) | {1: -huge}, "<=", 1),
        (group(range(6, 10)) | {10: huge}, "<=", huge + 1),
    ]


def long_decimals(random):
    values = [Fraction(str(value)) for value in random.random(SIZE)]
    return dense(random) - 10, [(terms(values), "<=", sum(values) / 3)]


def keeps_symmetry(random):
    cycle = [(i, i % SIZE + 1, (i + 2) % SIZE + 1) for i in range(1, SIZE + 1)]
    rows = [({i: 2, j: 1, k: 1}, "<=", 3) for i, j, k in cycle] + [
        (group([i, k]), "<=", 1) for i, _, k in cycle
    ]
    return circulant(random) - 8, rows[: SIZE * random.integers(1, 3)]


def spoils_symmetry(random):
    spoilers = [
        ({1: 1, 2: 1}, "<=", 1),
        ({1: 1, 6: -1}, "=", 0),
        ({1: 2, 6: 1, 3: 1}, "<=", 2),
        ({4: 1}, "=", 1),
    ]
    return circulant(random) - 3, [spoilers[random.integers(4)], (group(range(1, SIZE + 1)), "<=", 6)]


def spoils_the_flip(random):
    adjacency = np.triu(random.integers(4, size=(SIZE, SIZE)), 1)
    adjacency += adjacency.T
    return adjacency - np.diag(adjacency.sum(axis=1)), [(group(range(1, 7)), "<=", 2)]


def clones(random):
    kinds = np.arange(SIZE) // 4
    return dense(random, 3)[np.ix_(kinds, kinds)] - 8, [
        through_a_point(random, 1 + np.arange(SIZE) // 2 % 3, "<=")
    ]


def no_objective(random):
    return np.zeros((SIZE, SIZE), dtype=int), mixed_signs(random)[1]


KINDS = [
    limits,
    knapsacks,
    coverings,
    conflicts,
    one_hot,
    assignment,
    mixed_signs,
    cardinality_and_more,
    redundant,
    dependent,
    contradictory,
    nearly_tight,
    huge_equality,
    big_m,
    long_decimals,
    keeps_symmetry,
    spoils_symmetry,
    spoils_the_flip,
    clones,
    no_objective,
]
