"""numpy's .npy, and the .npz of scipy's `save_npz`. Neither is ever unpickled."""

import io
import tokenize
import warnings
import zipfile

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import NPY, Source
from solver.formats.text.grids import require_small_zip
from solver.formats.text.rows import shown
from solver.model.problem import MAX_VARIABLES


def read_array(source: Source) -> Array:
    matrix = _read_npy(source.data) if source.data.startswith(NPY) else _read_npz(source)
    if not (finite := np.isfinite(matrix)).all():
        row, column = np.argwhere(~finite)[0]
        raise InputError(f"row {row + 1}, column {column + 1}: {matrix[row, column]} is not a finite number")
    exact_up_to = 2 ** min(np.finfo(matrix.dtype).nmant, 52) if matrix.dtype.kind == "f" else 0
    whole = exact_up_to and np.abs(matrix).max() <= exact_up_to and not (matrix % 1).any()
    return matrix.astype(np.int64) if whole else matrix


def _read_npy(data: bytes) -> Array:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = np.lib.format.read_magic(stream) == (1, 0)
            header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            shape, by_columns, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError):
        raise InputError("the .npy file's header is damaged or cut off") from None
    _check(shape, dtype)
    if (spare := len(data) - stream.tell() - shape[0] ** 2 * dtype.itemsize) != 0:
        raise InputError("the .npy file " + ("is cut off" if spare < 0 else "holds more than one array"))
    return np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if by_columns else "C")


def _read_npz(source: Source) -> Array:
    from scipy.sparse import load_npz

    try:
        require_small_zip(source.data, source.limit, ".npz file")
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if len(names := archive.namelist()) == 1:
                return _read_npy(archive.read(names[0]))
        if "format.npy" not in names:
            raise InputError(
                f"the .npz file holds several arrays ({shown(', '.join(names))}); save only the matrix"
            )
        with warnings.catch_warnings(action="ignore"):
            matrix = load_npz(io.BytesIO(source.data))
            _check(matrix.shape, matrix.dtype)
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)  # toarray trusts the indices
                if (np.diff(matrix.indptr) < 0).any():
                    raise ValueError("its rows overlap")
            return matrix.toarray()
    except InputError:
        raise
    except Exception as error:  # scipy passes on whatever zipfile and numpy raise
        raise InputError(f"the .npz file is damaged or cut off ({shown(str(error))})") from None


def _check(shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        raise InputError(f"the array must hold real numbers, not {dtype}")
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 1:
        raise InputError(f"the matrix must be square and not empty, but its shape is {shape}")
    if shape[0] > MAX_VARIABLES:
        raise InputError(f"the file claims {shape[0]:,} variables; the limit is {MAX_VARIABLES:,}")
