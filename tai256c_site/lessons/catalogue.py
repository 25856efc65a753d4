"""The lessons in order, each with the torus that it starts on and the largest that answers at once."""

from dataclasses import dataclass

from solver.errors import InputError
from solver.search.options import whole_number

SMALLEST_SIDE = 3


@dataclass(frozen=True)
class Torus:
    rows: int
    columns: int
    m: int

    @property
    def instance(self) -> str:
        return f"grey:{self.rows}x{self.columns}:{self.m}"


@dataclass(frozen=True)
class Lesson:
    slug: str
    title: str
    summary: str
    start: Torus
    largest_side: int

    def torus(self, rows: str, columns: str, m: str) -> Torus:
        """What a student asked for, within this lesson's limits."""
        sides = [whole_number(rows, "the rows", 0), whole_number(columns, "the columns", 0)]
        if not all(SMALLEST_SIDE <= side <= self.largest_side for side in sides):
            raise InputError(
                f"in this lesson the torus has {SMALLEST_SIDE} to {self.largest_side} rows and columns, "
                "so that it answers at once; a job takes any size"
            )
        most = sides[0] * sides[1] // 2
        if not 3 <= (dark := whole_number(m, "m", 0)) <= most:
            raise InputError(f"on this torus m runs from 3 to {most}; beyond half, dark and light swap roles")
        return Torus(sides[0], sides[1], dark)


LESSONS = {
    lesson.slug: lesson
    for lesson in (
        Lesson(
            "problem",
            "The problem",
            "Spread dark cells over a torus, and see why a QAP comes down to that.",
            Torus(5, 5, 6),
            6,
        ),
        Lesson(
            "symmetry",
            "Symmetry and orbits",
            "Move a pattern at no cost. Fix cells, and watch the orbits split.",
            Torus(6, 6, 9),
            16,
        ),
        Lesson(
            "branching",
            "Orbit branching by hand",
            "Grow a tree until it closes, and count what symmetry saved.",
            Torus(4, 4, 7),
            5,
        ),
        Lesson(
            "bracketing",
            "Newton-bracketing",
            "Trap a bound between two numbers, and stop as soon as you know enough.",
            Torus(5, 5, 7),
            5,
        ),
        Lesson(
            "penalty",
            "The penalty",
            "Trade the constraint for a price, and raise it until nobody cheats.",
            Torus(5, 5, 7),
            5,
        ),
        Lesson(
            "cuts",
            "Why cuts close the gap",
            "Catch the relaxation in a lie, and pass every published bound.",
            Torus(16, 16, 92),
            16,
        ),
    )
}
