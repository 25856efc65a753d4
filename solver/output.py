"""Write the files that commands and `solve` produce, and lose none that is there.

Call `check_outputs` before the work, and `write_output` after it. Outputs go through symbolic links, and
straight into pipes and devices.
"""

import logging
import os
import shutil
import stat
import tempfile
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import IO

from solver.errors import InputError

File = str | os.PathLike[str]
Chunks = Iterable[bytes] | Iterable[str]
STANDARD_STREAMS = (1, 2)

log = logging.getLogger("solver")


def check_outputs(outputs: Mapping[str, File | None], inputs: Iterable[tuple[str, File | None]] = ()) -> None:
    """Refuse an output that cannot be written, or that is the same file as an input or another output.

    Each file comes with its name in a message, as in "the certificate". None stands for no file.
    """
    taken = {identity: what for what, file in inputs if (identity := _identity(file))}
    for what, file in outputs.items():
        if file is None:
            continue
        _require_writable(file, what)
        if (identity := _identity(file)) and (other := taken.setdefault(identity, what)) != what:
            raise InputError(f"{other} and {what} need a file each, but both are {file}")


def write_output(file: File, chunks: Chunks, what: str, *, replace: bool = True) -> str:
    """Write bytes, or text as UTF-8, and return the file that holds them. `what` names them in a message.

    An older file of that name keeps its content until the new one is whole, and its permissions after that.
    It stays for good if it is a proof that shows more, or if `replace` is false. The output then gets a
    numbered name beside it, and a warning is logged.
    """
    _require_writable(file, what)
    try:
        if (stream := _standard_stream(file)) is not None:
            # Opened anew, a file that the shell has redirected to would be emptied or written over.
            with open(stream, "wb", closefd=False) as output:
                _write(output, chunks)
        elif _replaceable(file) or os.path.isfile(os.path.realpath(file)):
            return _write_whole(file, chunks, what, replace)
        else:
            with open(file, "wb") as output:
                _write(output, chunks)
    except OSError as error:
        raise InputError(f"{what} cannot be written to {file}: {error.strerror}") from None
    return os.fspath(file)


def is_standard_output(file: File | None) -> bool:
    """Whether the file is our standard output, in which case the command must print nothing else there."""
    return file is not None and _standard_stream(file) == 1


def _require_writable(file: File, what: str) -> None:
    """Refuse a file that cannot be written. It is not opened, as that would end a pipe's reader."""
    try:
        if _standard_stream(file) is not None:
            return
        if os.path.exists(file):
            writable = not os.path.isdir(file) and os.access(file, os.W_OK)
        else:
            writable = not os.fspath(file).endswith(os.sep) and _replaceable(file)
    except (OSError, ValueError):
        writable = False
    if not writable:
        raise InputError(f"{what} cannot be written to {file}: give a file in a folder you can write to")


def _identity(file: File | None) -> object:
    """Return what all names of one regular file share, by any link. Pipes and devices give None."""
    if file is None:
        return None
    if not os.path.exists(file):
        return os.path.realpath(file)
    status = os.stat(file)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _standard_stream(file: File) -> int | None:
    for stream in STANDARD_STREAMS:
        try:
            if os.path.samestat(os.stat(file), os.fstat(stream)):
                return stream
        except OSError:
            continue
    return None


def _replaceable(file: File) -> bool:
    """Whether a new file can be renamed onto this one. If not, it must be written in place."""
    try:
        status = os.stat(file)
    except FileNotFoundError:
        pass
    else:
        if not stat.S_ISREG(status.st_mode) or status.st_nlink != 1:
            return False
    folder = Path(os.path.realpath(file)).parent
    return folder.is_dir() and os.access(folder, os.W_OK)


def _write_whole(file: File, chunks: Chunks, what: str, replace: bool) -> str:
    """Write under a hidden name first, and only then decide which name the output gets."""
    from solver.archive.claims import shows_more

    target = Path(os.path.realpath(file))
    folder = target.parent if os.access(target.parent, os.W_OK) else Path(tempfile.gettempdir())
    partial = folder / f".tai256c-{os.urandom(6).hex()}.part"
    try:
        with partial.open("xb") as output:
            if folder != target.parent:
                partial.chmod(0o600)
            elif target.exists():
                shutil.copymode(target, partial)
            _write(output, chunks)
        if target.exists() and (not replace or shows_more(target, partial)):
            spare = partial.replace(_numbered(folder / target.name))
            why = "holds a proof that shows more" if replace else "exists"
            log.warning("%s %s, so it is kept, and %s is written to %s.", file, why, what, spare)
            return str(spare)
        if _replaceable(file):
            partial.replace(target)
        else:  # it has other names, or its folder is read-only
            shutil.copyfile(partial, target)
        return os.fspath(file)
    finally:
        partial.unlink(missing_ok=True)


def _numbered(file: Path) -> Path:
    """Return the first of a-2.cert, a-3.cert and so on that is free."""
    names = (file.with_stem(f"{file.stem}-{number}") for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


def _write(output: IO[bytes], chunks: Chunks) -> None:
    output.writelines(chunk.encode() if isinstance(chunk, str) else chunk for chunk in chunks)
