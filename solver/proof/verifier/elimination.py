"""The least y'Ay of a sparse matrix, by eliminating one variable after another: dynamic programming.

Variables go in ascending order. To eliminate v, take the terms that contain it, and tabulate the least of
their sum over y_v, for each choice of the other variables in them: v's *scope*. That table replaces those
terms, and keeps the least value of the whole. The tables stay small if the matrix's graph has low treewidth.
"""

import numpy as np

from solver.proof.verifier.reading import Array, Poll, never_stop, require

MOST_ENTRIES = 2**38  # in all tables together
MOST_BYTES = 2**28  # in the tables that wait at one time
RUN = 10  # trailing axes that a sum always has in full, since numpy is slow on short rows


class Elimination:
    """The plan for a symmetric matrix. Raises `Refused` if its tables would be too large.

    A table has one axis for each variable of its scope, in descending order. So the variable that is
    eliminated next is on the last axis.
    """

    def __init__(self, matrix: Array) -> None:
        size, reason = len(matrix), "its tables would be too large for an elimination"
        total = int(abs(matrix).sum())  # no entry of a table can be larger
        require(total < 2**63, reason)
        self.matrix = matrix.astype(np.min_scalar_type(-total - 1))
        scopes = [set((np.flatnonzero(matrix[v, v + 1 :]) + v + 1).tolist()) for v in range(size)]
        self.sources: list[list[int]] = [[] for _ in range(size)]  # the tables that contain each variable
        waiting = 0
        for variable, scope in enumerate(scopes):
            waiting += 2 ** len(scope) - sum(2 ** len(scopes[source]) for source in self.sources[variable])
            require(waiting * self.matrix.itemsize <= MOST_BYTES, reason)
            if scope:
                scopes[min(scope)] |= scope - {min(scope)}
                self.sources[min(scope)].append(variable)
        self.scopes = [sorted(scope, reverse=True) for scope in scopes]
        self.entries = [2 ** len(scope) for scope in scopes]
        require(sum(self.entries) <= min(256 * size**3, MOST_ENTRIES), reason)

    def least(self, poll: Poll = never_stop) -> int:
        tables: dict[int, Array] = {}
        for variable in range(len(self.matrix)):
            poll()
            self.step(variable, tables)
        return sum(map(int, tables.values()))  # those that are left have no scope

    def step(self, variable: int, tables: dict[int, Array]) -> tuple[Array, Array]:
        """Replace the variable's tables by their minimum. Returns their sums with it at 0, and at 1."""
        scope, row = self.scopes[variable], self.matrix[variable]
        at_zero = np.zeros([1] * (len(scope) - RUN) + [2] * min(len(scope), RUN), dtype=row.dtype)
        at_one = at_zero + row[variable]
        for other in scope:
            if row[other]:
                pair = np.array([0, 2 * row[other]], dtype=row.dtype)
                at_one = at_one + pair.reshape([2 if axis == other else 1 for axis in scope])
        for source in self.sources[variable]:
            table, shape = tables.pop(source), [2 if axis in self.scopes[source] else 1 for axis in scope]
            at_zero, at_one = at_zero + table[..., 0].reshape(shape), at_one + table[..., 1].reshape(shape)
        tables[variable] = np.minimum(at_zero, at_one)
        return at_zero, at_one
