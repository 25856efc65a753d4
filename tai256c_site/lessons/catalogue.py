"""The lessons in order: where each starts, what it accepts, and its place in a class of 90 minutes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solver.errors import InputError
from tai256c_site.lessons.board import Board, Torus, read_graph, read_torus

State = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Lesson:
    """A lesson's entry in the catalogue.

    `start` is its first board, and `largest_side` that of the largest torus that answers at once. `asks` has
    the keys of the page's state that the solver needs, with their first values. An address that has a state
    and leaves out a size means that of `implied`, if there is one. `job_part` is the id of the part of its
    job's page that shows what it taught, if that is not the top.
    """

    slug: str
    title: str
    summary: str
    start: Torus
    largest_side: int
    minutes: int
    aim: str
    plan: str
    asks: dict[str, str] = field(default_factory=dict)
    graphs: bool = False
    implied: Torus | None = None
    job_part: str = ""

    def board(self, fields: Mapping[str, str]) -> Board:
        """Read the board that a student asked for, and refuse one beyond this lesson's limits."""
        if not fields.get("graph"):
            return read_torus(fields, self.largest_side)
        if not self.graphs:
            raise InputError("this lesson is played on a torus only")
        return read_graph(fields)

    def state(self, fields: Mapping[str, str]) -> State:
        return tuple((key, fields.get(key, "")) for key in self.asks)

    @property
    def first_state(self) -> State:
        return self.state(self.asks)


LESSONS = {
    lesson.slug: lesson
    for lesson in (
        Lesson(
            "problem",
            "The problem",
            "Spread dark cells over a torus, and see why a QAP comes down to that.",
            Torus(5, 5, 6),
            largest_side=6,
            minutes=8,
            aim="Price a pattern by hand, and write the task as a BQOP.",
            plan="Let the room compete for the cheapest pattern. Then ask the winner how they know that "
            "nothing is cheaper. Many forget that the edges touch.",
            asks={"cells": ""},
        ),
        Lesson(
            "symmetry",
            "Symmetry and orbits",
            "Move a pattern at no cost. Fix cells, and watch the orbits split.",
            Torus(6, 6, 9),
            largest_side=16,
            minutes=12,
            aim="Find the symmetries that survive some fixed cells, and the orbits that they make.",
            plan="Before you fix the first cell, take guesses at the number of orbits. Repeat on "
            "Petersen’s graph, where the drawing hides most of the symmetry.",
            asks={"cells": "1,2,3,7,9", "ones": "", "zeros": ""},
            graphs=True,
        ),
        Lesson(
            "branching",
            "Orbit branching by hand",
            "Grow a tree until it closes, and try to beat the paper’s rule.",
            Torus(4, 4, 7),
            largest_side=5,
            minutes=20,
            aim="Branch on an orbit, and argue that the two children lose no cost.",
            plan="Do two splits together, and ask why the right child may make the whole orbit light. "
            "Then give pairs ten minutes to grow the smallest tree that they can.",
            asks={"moves": ""},
            graphs=True,
        ),
        Lesson(
            "isomorphism",
            "Isomorphism pruning",
            "Spot a node that you have already searched, in disguise.",
            Torus(4, 4, 7),
            largest_side=5,
            minutes=12,
            aim="Find a moved copy of an earlier node, and say why it must be an earlier one.",
            plan="Vote on each round before anyone clicks. Ask what goes wrong if two nodes excuse "
            "each other.",
            asks={"node": ""},
            graphs=True,
        ),
        Lesson(
            "bracketing",
            "Newton-bracketing",
            "Trap a bound between two numbers, and stop as soon as you know enough.",
            Torus(4, 4, 4),
            largest_side=5,
            minutes=10,
            aim="Take a Newton step on g(y), and decide a node from a bracket.",
            plan="Have the room place the first tangent before you draw it. Stress that only the lower "
            "end is proved, and only the lower end ever prunes.",
            asks={"step": "0"},
            implied=Torus(5, 5, 7),
            job_part="live",
        ),
        Lesson(
            "penalty",
            "The penalty",
            "Trade the constraint for a price, and raise it until nobody cheats.",
            Torus(5, 5, 7),
            largest_side=5,
            minutes=7,
            aim="Explain why a penalty gives a lower bound, and when that bound is exact.",
            plan="Take guesses at λ, then let the table of best patterns settle it. Leave this lesson "
            "out if time is short: no later one needs it.",
        ),
        Lesson(
            "cuts",
            "Why cuts close the gap",
            "Catch the relaxation in a lie, and pass every published bound.",
            Torus(16, 16, 92),
            largest_side=16,
            minutes=9,
            aim="Derive a cut from the fact that a count is a whole number.",
            plan="Vote on the best shape before you tick any. A larger block is not always a stronger cut.",
            asks={"cuts": ""},
        ),
        Lesson(
            "proof",
            "What a proof is",
            "Walk a tiny certificate, forge it, and watch the verifier refuse.",
            Torus(4, 4, 5),
            largest_side=4,
            minutes=12,
            aim="Say what a certificate must hold, and what its reader has to trust.",
            plan="Walk the first nodes together, then let the room forge. Close with the change that is "
            "accepted, and ask why it is no forgery.",
            graphs=True,
        ),
    )
}
