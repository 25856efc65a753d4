"""What a certificate leaves unproved about an imported list: that its classes differ, and their sizes."""

from dataclasses import replace

import numpy as np

from solver.archive.header import Header
from solver.errors import InputError
from solver.search.context import Context
from solver.symmetry.classes import key

DAMAGED = "the archive's list is damaged"


def require_true_classes(header: Header) -> None:
    """Work out each class again. Otherwise one listed twice could pass for the two best."""
    context, seen = header.context, set[bytes]()
    for rank, found in enumerate(header.best.classes if header.best else (), 1):
        orbit = context.classifier.orbit(np.isin(np.arange(context.problem.size), found.ones))
        if key(orbit.first) in seen:
            raise InputError(f"{DAMAGED}: its class {rank:,} is an earlier one again")
        if orbit.size() != found.images:
            raise InputError(f"{DAMAGED}: its class {rank:,} has another size than it states")
        seen.add(key(orbit.first))
    if seen and not context.options.symmetry:
        _require_all_images(header, seen)


def _require_all_images(header: Header, listed: set[bytes]) -> None:
    """Without symmetry, an image of a listed solution must be listed too. A certificate would excuse it."""
    assert header.best is not None
    problem = header.context.problem
    symmetric = Context(problem, replace(header.context.options, symmetry=True))
    for rank, found in enumerate(header.best.classes, 1):
        if found.cost < header.bound:
            x = np.isin(np.arange(problem.size), found.ones)
            images = [*x[symmetric.whole_group.generators], *([~x] if symmetric.flip_symmetric else [])]
            if not listed.issuperset(map(key, images)):
                raise InputError(f"{DAMAGED}: it lacks an image of its solution {rank:,}")
