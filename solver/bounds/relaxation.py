"""What the search asks of a bounding engine. All numbers are costs (see `solver.model.problem`)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from solver.arrays import Array


class Bracket(NamedTuple):
    """The paper's [a_p, b_p] around the value of a node's relaxation."""

    lower: float
    upper: float


class Exclusions(NamedTuple):
    """Multipliers of the inequalities that keep a solution from containing a set of variables.

    Row k weighs 4 (1 + s_a)(|S| - 1 - the sum of x on S) >= 0, where S is row `sets[k]` of the excluded sets
    that the engine was given, and a is the position `literals[k]`; a negative one stands for 1 - s_a.
    """

    sets: Array
    literals: Array
    weights: Array


@dataclass(frozen=True)
class Multipliers:
    """The evidence for a lower bound, in floats. Nothing rests on it before its exact check.

    With v = (1, s) and s = 2x - 1 on the free variables, cut k says (b_k'v)^2 >= 1. Row k of `positions`
    (0 is the constant, i the i-th free variable) and of `coefficients` gives b_k, whose sum is odd; rows
    are padded with zero coefficients. For example, x_i x_j >= 0 is (1 + s_i + s_j)^2 - 1 = 8 x_i x_j.
    `Subproblem.spin_matrix` - sum weights_k b_k b_k' - Diag(diagonal) is to be positive semidefinite on
    the face h'v = 0, and the bound is then sum(weights) + sum(diagonal). `exclusions` come off it too.
    `ties` has the vectors and the weights of `ties.Ties`; the bound then leaves out their patterns.
    """

    positions: Array
    coefficients: Array
    weights: Array
    diagonal: Array
    exclusions: Exclusions | None = None
    ties: tuple[Array, Array] | None = None


class Relaxation(Protocol):
    """One subproblem being bounded. It is feasible, with two free variables or more and a choice left."""

    @property
    def iterations(self) -> int: ...

    def brackets(self, goal: float) -> Iterator[Bracket]:
        """Ever better brackets, at least one, a few a second.

        Every lower end is a valid bound. The search stops asking once one has reached `goal` and passed the
        exact check, or an upper end is below `goal`. The engine ends the sequence when more would not pay.
        """

    def multipliers(self) -> Multipliers:
        """The evidence for the last lower end."""

    def moments(self) -> tuple[Array, Array]:
        """The relaxation's x, and its X that stands for xx', on the free variables."""

    def strains(self) -> Array | None:
        """How hard the cuts and the dual press on each free variable, if the engine has cuts."""

    def warm_start(self) -> bytes:
        """State from which the engine can start any subproblem that fixes more variables."""
