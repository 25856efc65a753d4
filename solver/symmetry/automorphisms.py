"""The automorphisms of a symmetric matrix, seen as a graph with coloured edges, through igraph's BLISS."""

import numpy as np

from solver.arrays import Array


def automorphisms(matrix: Array, marks: Array) -> tuple[Array, int]:
    """Generators and order of the group that keeps the matrix and the marks. Entries compare exactly.

    A few colours usually pin the group down, and make a far smaller graph than all of them. So colours are
    added until every generator keeps the whole matrix, at which point the two groups are the same.
    """
    size = len(matrix)
    colours = np.unique(matrix, return_inverse=True)[1].reshape(size, size)
    signatures = np.column_stack([marks, colours.diagonal(), np.sort(colours, axis=1)])
    numbers: dict[bytes, int] = {}
    kinds = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in signatures])
    if len(numbers) == size:
        return np.empty((0, size), dtype=np.int16), 1
    np.fill_diagonal(colours, 0)
    counts = np.bincount(colours[np.triu_indices(size, 1)], minlength=colours.max() + 1)
    codes = np.zeros(len(counts), dtype=np.int64)  # 0 for a colour that is left out
    while True:
        generators, order = _layered_search(codes[colours], kinds)
        broken = np.zeros(len(counts), dtype=bool)
        for generator in generators:
            moved = np.flatnonzero(generator != np.arange(size))
            before, after = colours[moved], colours[generator[moved]][:, generator]
            broken[before[before != after]] = True
        if not broken.any():
            return generators, order
        wanted = np.flatnonzero(broken & (codes == 0))
        used = int(codes.max())
        # The rarest first, for a sparse graph; among equals the largest entries, which tend to be local.
        wanted = wanted[np.lexsort((-wanted, counts[wanted]))][: 3 * used + 3]
        codes[wanted] = used + 1 + np.arange(len(wanted))


def _layered_search(codes: Array, kinds: Array) -> tuple[Array, int]:
    """BLISS colours vertices only, so each bit of the edge codes gets a layer of its own."""
    import igraph

    size = len(kinds)
    layers = max(1, int(codes.max()).bit_length())
    edges: list[Array] = [
        np.argwhere(np.triu(codes >> layer & 1, 1)) + layer * size for layer in range(layers)
    ]
    edges.append(np.arange((layers - 1) * size)[:, None] + [0, size])
    graph = igraph.Graph(n=layers * size, edges=np.concatenate(edges).tolist())
    colouring = (kinds + size * np.arange(layers)[:, None]).ravel().tolist()
    generators = np.array(graph.automorphism_group(color=colouring), dtype=np.int64).reshape(
        -1, layers * size
    )
    return generators[:, :size].astype(np.int16), graph.count_automorphisms(color=colouring)
