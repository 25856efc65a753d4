"""Clones: variables that can be swapped while all others stay. Merging them makes the group quick to find."""

import numpy as np

from solver.arrays import Array


def clone_classes(colours: Array, kinds: Array) -> list[Array]:
    """The variables, parted into classes of clones. `colours` has a zero diagonal, and no zero elsewhere."""
    size = len(colours)
    # A row's hash, less the term of the other's column, is the same for two clones. Sums wrap around.
    random = np.random.default_rng(0)
    terms = random.integers(2**63, size=colours.max() + 1)[colours] * random.integers(2**63, size=size)
    np.fill_diagonal(terms, 0)
    without = terms.sum(axis=1)[:, None] - terms
    alike = (without == without.T) & (kinds[:, None] == kinds)
    classes, left = [], np.ones(size, dtype=bool)
    for first in range(size):
        if left[first]:
            members = np.flatnonzero(alike[first] & left)
            differs = colours[members] != colours[first]
            differs[:, first] = differs[np.arange(len(members)), members] = False
            classes.append(members[~differs.any(axis=1)])
            left[classes[-1]] = False
    return classes


def swaps(classes: list[Array], size: int) -> Array:
    """Each class's first member swapped with each other: generators of the moves within classes."""
    pairs = np.array([(members[0], other) for members in classes for other in members[1:]], dtype=int)
    pairs = pairs.reshape(-1, 2)
    rows = np.tile(np.arange(size, dtype=np.int16), (len(pairs), 1))
    np.put_along_axis(rows, pairs, pairs[:, ::-1].astype(np.int16), axis=1)
    return rows


def lifted(generators: Array, classes: list[Array], size: int) -> Array:
    """Permutations of the classes as permutations of their members, in order."""
    rows = np.empty((len(generators), size), dtype=np.int16)
    for row, generator in zip(rows, generators, strict=True):
        row[np.concatenate(classes)] = np.concatenate([classes[image] for image in generator])
    return rows
