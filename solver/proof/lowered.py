"""A node's costs after presolve, with the exact steps taken, for the verifier to repeat."""

from collections.abc import Iterable
from fractions import Fraction

from solver.arrays import Array
from solver.model.subproblem import Programme, Subproblem
from solver.proof.records import LoweringStep
from solver.proof.verifier.lowering import Lowering


class Lowered(Programme):
    """Each solution of the `original` costs at least `offset` plus its cost here, where the constant is 0.

    With a `count`, it is the part of a QUBO that has that many ones among its free variables.
    """

    def __init__(
        self, original: Subproblem, count: int | None = None, steps: Iterable[LoweringStep] = ()
    ) -> None:
        super().__init__(original.problem, original.ones, original.zeros)
        self.original, self.count = original, count
        self.remaining = original.remaining if count is None else count
        self.steps: list[LoweringStep] = []
        # A penalty's least value is taken on trust here. It is checked with the rest of the evidence.
        self._lowering = Lowering(original.exact_matrix, self.remaining, lambda *_: self._trusted)
        for step in steps:
            self.apply(step)

    @property
    def twice(self) -> Array:
        """Twice the matrix, in integers: entry (i, j) is the coefficient of y_i y_j."""
        return self._lowering.twice

    @property
    def offset(self) -> int:
        return self.original.constant + self._lowering.constant

    @property
    def constant(self) -> int:
        return 0

    @property
    def matrix(self) -> Array:
        return self.twice.astype(float) / 2

    def apply(self, step: LoweringStep) -> None:
        self._trusted = Fraction(step.get("least", 0))
        self._lowering.apply(step)
        vars(self).pop("spin_matrix", None)
        if "products" in step and self.steps and "products" in self.steps[-1]:
            self.steps[-1]["products"] += step["products"]
        else:
            self.steps.append(step | {"products": list(step["products"])} if "products" in step else step)

    def copy(self) -> "Lowered":
        return Lowered(self.original, self.count, self.steps)

    def cost(self, chosen: Array) -> int:
        """The lowered cost, offset included, with these places among the free variables at 1."""
        return self.offset + int(self.twice[chosen][:, chosen].sum()) // 2
