"""numpy's .npy, and the .npz of scipy's `save_npz`. Neither is ever unpickled."""

import io
import warnings

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.text.cells import shown
from solver.formats.text.grids import require_small_zip
from solver.model.weights import square


def read_array(source: Source, is_square: bool = True) -> Array:
    try:
        with warnings.catch_warnings(action="ignore"):
            matrix = square(_loaded(source)) if is_square else np.atleast_2d(np.asarray(_loaded(source)))
    except InputError:
        raise
    except Exception as error:  # numpy and scipy pass on whatever their parsers and zipfile raise
        raise InputError(
            f"the array is damaged or cut off, or holds no real numbers ({error!s:.80})"
        ) from None
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the array must hold real numbers, not {matrix.dtype}")
    for row, column in np.argwhere(~np.isfinite(matrix))[:1]:
        raise InputError(f"row {row + 1}, column {column + 1}: {matrix[row, column]} is not a finite number")
    are_whole = matrix.dtype.kind == "f" and float(np.abs(matrix).max()) <= 2**52 and not (matrix % 1).any()
    return matrix.astype(np.int64) if are_whole else matrix  # integers take a quicker way


def _loaded(source: Source) -> object:
    found = np.load(stream := io.BytesIO(source.data), allow_pickle=False)
    if isinstance(found, np.ndarray):
        if stream.read(1):
            raise InputError("the .npy file holds more than one array")
        return found
    require_small_zip(source.data, source.limit, ".npz file")
    if len(found.files) == 1:
        return found[found.files[0]]
    if "format" not in found.files:
        raise InputError(
            f"the .npz file holds several arrays ({shown(', '.join(found.files))}); save only one"
        )
    from scipy.sparse import load_npz

    if hasattr(matrix := load_npz(io.BytesIO(source.data)), "check_format"):
        matrix.check_format(full_check=True)  # toarray trusts the indices
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its rows overlap")
    return matrix
