"""A refutation that is built from the outside in: fixed variables and lemmas, and then what closes it."""

from collections.abc import Mapping, Sequence

from solver.proof.formal.rewriting import calculus
from solver.proof.formal.rewriting.calculus import ASSUMED, Form, Refutation
from solver.proof.formal.rewriting.facts import Fact, Linear, refuted_by


class Argument:
    """It follows Lean's `Node`: `fixed` has the variables' values, and `facts` counts what is proved."""

    def __init__(self, facts: int, fixed: Mapping[int, bool] | None = None) -> None:
        self.facts, self.fixed = facts, dict(fixed or {})
        self._around: list[tuple[Refutation, Refutation]] = []  # the parts before and after the rest
        self._early: Refutation | None = None

    def within(self) -> "Argument":
        """The start of a lemma's proof, in which `ASSUMED` cites the lemma's negation."""
        return Argument(self.facts, self.fixed)

    def lemma(self, poly: str, proof: Refutation) -> str:
        """Returns the new fact's citation."""
        self._around.append((proof, [f"3 {poly}"]))
        self.facts += 1
        return calculus.proved(self.facts - 1)

    def linear_lemma(self, form: Form, proof: Refutation) -> Linear:
        return Linear(form, self.lemma(calculus.poly(form), proof))

    def fix(self, variable: int, value: bool, reasons: Sequence[Fact]) -> None:
        """Branch, and refute the other value by one of these facts."""
        if self.fixed.get(variable) == value:
            return
        was_free = variable not in self.fixed
        self.fixed[variable] = not value
        why = self.broken(reasons)
        if was_free:
            self.fixed[variable], branch = value, f"2 {variable}"
            self._around.append(([], [*why, branch]) if value else (why, [branch]))
        else:  # it has the other value already, so there is nothing left to refute
            self._early = self.closed(why)

    def price_out(self, ones: list[int], prices: list[list[int]], zeros: list[int]) -> None:
        """Fix the `zeros`, which these prices show to be too dear once the `ones` are placed."""
        lists = calculus.listed([calculus.listed(each) for each in prices])
        self._around.append(([], [f"6 {calculus.listed(ones)} {lists} {calculus.listed(zeros)}"]))
        if any(map(self.fixed.get, zeros)):  # one is 1 already, so Lean looks no further
            self._early = self.closed(calculus.conflict())
        self.fixed |= dict.fromkeys(zeros, False)

    def assume_all(self, values: Mapping[int, bool]) -> None:
        """Fix these variables, in the proof of the lemma `not_all(values)`."""
        assumed = [Linear(calculus.not_all(values).times(-1).plus(-1), ASSUMED)]
        for variable, value in values.items():
            self.fix(variable, value, assumed)

    def broken(self, facts: Sequence[Fact]) -> Refutation:
        """The refutation by the one of these facts that cannot hold here."""
        worst = facts[0] if len(facts) == 1 else min(facts, key=lambda fact: fact.most(self.fixed))
        return refuted_by(worst, worst.linear_part(self.fixed))

    def closed(self, last: Refutation) -> Refutation:
        before = [part for parts, _ in self._around for part in parts]
        return self._early or [
            *before,
            *last,
            *(part for _, parts in reversed(self._around) for part in parts),
        ]
