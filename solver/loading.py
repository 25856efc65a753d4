"""From what a person names as an instance to a Problem."""

import os

from solver.instances.catalogue import named
from solver.problem import Problem


def load(
    instance: str | os.PathLike[str],
    *,
    format: str | None = None,
    cardinality: int | None = None,
    maximize: bool = False,
) -> Problem:
    return named(str(instance))
