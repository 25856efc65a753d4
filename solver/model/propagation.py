"""Propagation: fix each variable that one row forces, until no row forces another."""

from dataclasses import dataclass, field

import numpy as np

from solver.model.subproblem import Subproblem


@dataclass
class Propagated:
    """The subproblem with all that its rows force.

    `steps` has, in the order in which they were found, each row with the variables that it fixed to 1 and
    those that it fixed to 0. `broken` is a row that cannot hold after that, if there is one.
    """

    subproblem: Subproblem
    steps: list[tuple[int, list[int], list[int]]] = field(default_factory=list)
    broken: int | None = None


def propagate(subproblem: Subproblem) -> Propagated:
    """A cardinality alone is not propagated: it forces nothing until a node has a single solution."""
    done = Propagated(subproblem)
    while subproblem.problem.constraints.has_rows:
        rows, numbers = subproblem.inequalities
        if len(broken := np.flatnonzero(rows.slacks < 0)):
            done.broken = int(numbers[broken].min())
            break
        # A coefficient above its row's slack leaves its variable one value: the one that lowers the row.
        forcing = np.flatnonzero(np.abs(rows.coefficients) > rows.slacks[rows.owners])
        forcing = np.sort(forcing[np.unique(rows.variables[forcing], return_index=True)[1]])
        if not len(forcing):
            break
        ones, zeros = subproblem.ones.tolist(), subproblem.zeros.tolist()
        for entries in np.split(forcing, np.flatnonzero(np.diff(rows.owners[forcing])) + 1):
            variables, to_one = subproblem.free[rows.variables[entries]], rows.coefficients[entries] < 0
            step = (
                int(numbers[rows.owners[entries[0]]]),
                variables[to_one].tolist(),
                variables[~to_one].tolist(),
            )
            done.steps.append(step)
            ones, zeros = ones + step[1], zeros + step[2]
        subproblem = done.subproblem = Subproblem(subproblem.problem, ones, zeros)
    return done
