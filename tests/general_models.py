"""Small random models with integers, products, quadratic rows, indicators and SOS1, and their answers.

The enumeration and the LP text here use none of the solver's code.
"""

import math
import random
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

import solver
from tests.constrained import RELATIONS

RANGES = [(0, 1), (0, 1), (0, 2), (0, 3), (-2, 2), (1, 3), (-1, 0), (-3, -1)]


def total(terms, values):
    return sum(weight * math.prod(values[name] for name in key) for key, weight in terms.items())


@dataclass
class Drawn:
    """Terms are by tuples of names. A row is (terms, relation, side, condition).

    With `definition`, the objective has a further 2 t, where t is continuous and equals those terms.
    """

    bounds: dict
    objective: dict
    sense: str
    rows: list = field(default_factory=list)
    sets: list = field(default_factory=list)
    definition: dict | None = None

    def holds(self, values):
        active = (row for row in self.rows if row[3] is None or values[row[3][0]] == row[3][1])
        rows = all(RELATIONS[relation](total(terms, values), side) for terms, relation, side, _ in active)
        return rows and all(sum(values[name] != 0 for name in members) <= 1 for members in self.sets)

    def solutions(self):
        """Each solution's value and assignment, best first."""
        found = []
        for point in product(*(range(low, high + 1) for low, high in self.bounds.values())):
            if self.holds(values := dict(zip(self.bounds, point, strict=True))):
                values |= {"t": total(self.definition, values)} if self.definition else {}
                found.append((total(self.objective, values) + 2 * values.get("t", 0), values))
        return sorted(found, key=lambda pair: pair[0], reverse=self.sense == "max")

    def in_python(self):
        """It must have no condition, set or definition."""
        objective = {(name,): 0 for name in self.bounds} | self.objective
        rows = {f"r{number}": row[:3] for number, row in enumerate(self.rows)}
        return solver.Problem(objective, bounds=self.bounds, constraints=rows, sense=self.sense)

    def as_lp(self):
        """It must have no product of three."""
        objective = (
            {(name,): 0 for name in self.bounds} | self.objective | ({("t",): 2} if self.definition else {})
        )
        lines = [f"{self.sense}imize", f" value: {expression(objective, 2)}", "subject to"]
        for number, (terms, relation, side, condition) in enumerate(self.rows):
            switch = "{} = {} -> ".format(*condition) if condition else ""
            lines.append(f" r{number}: {switch}{expression(terms, 1)} {relation} {side}")
        if self.definition:
            relation = "=" if len(self.rows) % 2 else "<=" if self.sense == "min" else ">="
            lines.append(f" defined: {expression(self.definition | {('t',): -1}, 1)} {relation} 0")
        lines += ["bounds", *(f" {low} <= {name} <= {high}" for name, (low, high) in self.bounds.items())]
        lines += [*([" t free"] if self.definition else []), "generals", " " + " ".join(self.bounds), "sos"]
        for number, members in enumerate(self.sets):
            lines.append(f" s{number}: S1:: " + " ".join(f"{name}:{at}" for at, name in enumerate(members)))
        return "\n".join([*lines, "end\n"])

    def loaded(self, folder):
        """The problem from Python if it has longer products, and else from an LP file. With its instance."""
        if any(len(key) > 2 for terms in (self.objective, *(row[0] for row in self.rows)) for key in terms):
            return (problem := self.in_python()), problem
        (file := folder / "drawn.lp").write_text(self.as_lp())
        return solver.load(file), file


def expression(terms, factor):
    linear = " ".join(f"{float(weight):+} {key[0]}" for key, weight in terms.items() if len(key) == 1)
    pairs = [
        f"{float(factor * weight):+} {key[0]} " + ("^2" if key[0] == key[1] else f"* {key[1]}")
        for key, weight in terms.items()
        if len(key) == 2
    ]
    return f"{linear} + [ {' '.join(pairs)} ]{' / 2' if factor == 2 else ''}" if pairs else linear


def drawn(seed, *, size=5, degree=None, symmetric=None, binary=False, logic=None):
    """A `symmetric` model is kept by turning its variables round."""
    chance = random.Random(seed)
    degree = degree or chance.choice([2, 2, 3, 4])
    symmetric = chance.random() < 0.4 if symmetric is None else symmetric
    logic = degree == 2 if logic is None else logic
    names, choices = [f"v{number}" for number in range(size)], RANGES[:1] if binary else RANGES
    shared = chance.choice(choices[:5])
    bounds = {name: shared if symmetric else chance.choice(choices) for name in names}
    point = {name: chance.randint(*ends) for name, ends in bounds.items()}
    turns = range(size if symmetric else 1)

    def turned(name, turn):
        return names[(names.index(name) + turn) % size]

    def terms(count, most, closed=False):
        found = {}
        for _ in range(count):
            key, weight = (
                chance.choices(names, k=chance.randint(1, most)),
                chance.choice([-1, 1]) * chance.randint(1, 9),
            )
            for turn in turns if closed else [0]:
                moved = tuple(sorted(turned(name, turn) for name in key))
                found[moved] = found.get(moved, 0) + weight
        return found

    model = Drawn(bounds, terms(3 if symmetric else 3 * size, degree, True), chance.choice(["min", "max"]))
    switches = [name for name, ends in bounds.items() if ends == (0, 1)]
    for _ in range(chance.randint(1, 3)):
        is_whole, relation = chance.random() < 0.5, chance.choice(["<=", "<=", ">=", ">=", "="])
        is_indicator = logic and switches and chance.random() < 0.3
        condition = (chance.choice(switches), chance.randint(0, 1)) if is_indicator else None
        left = terms(chance.randint(2, 2 * size if is_whole else 4), 1 if condition else degree, is_whole)
        side = total(left, point) + {"<=": 1, ">=": -1, "=": 0}[relation] * chance.randint(-1, 12)
        for turn in turns if condition or not is_whole else [0]:
            moved = {
                tuple(sorted(turned(name, turn) for name in key)): weight for key, weight in left.items()
            }
            model.rows.append(
                (moved, relation, side, condition and (turned(condition[0], turn), condition[1]))
            )
    if logic and chance.random() < 0.4:
        members = chance.sample(names, chance.randint(2, 3))
        model.sets = [[turned(name, turn) for name in members] for turn in turns]
    if logic and chance.random() < 0.3:
        model.definition = {key: Fraction(weight, 4) for key, weight in terms(4, 2, True).items()}
    return model
