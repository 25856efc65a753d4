"""Write a file that the user named: through symbolic links, and straight into pipes and devices."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from solver.errors import InputError

File = str | os.PathLike[str]
STANDARD_STREAMS = (1, 2)


def write_output(file: File, chunks: Iterable[bytes] | Iterable[str], what: str) -> None:
    """Write text as UTF-8. `what` names the content in an error, as in "the certificate".

    An older file of that name keeps its content until the new one is whole, and its permissions after that.
    """
    require_writable(file, what)
    try:
        if (stream := _standard_stream(file)) is not None:
            # Opened anew, a file that the shell has redirected to would be emptied or written over.
            with open(stream, "wb", closefd=False) as output:
                _write(output, chunks)
        elif (target := _replaceable(file)) is None:
            with open(file, "wb") as output:
                _write(output, chunks)
        else:
            _replace(target, chunks)
    except OSError as error:
        raise InputError(f"{what} cannot be written to {file}: {error.strerror}") from None


def require_writable(file: File, what: str) -> None:
    """Refuse an unwritable file before hours of work. It is not opened, as that would end a pipe's reader."""
    try:
        if _standard_stream(file) is not None:
            return
        if os.path.exists(file):
            writable = not os.path.isdir(file) and os.access(file, os.W_OK)
        else:
            writable = not os.fspath(file).endswith(os.sep) and _replaceable(file) is not None
    except (OSError, ValueError):
        writable = False
    if not writable:
        raise InputError(f"{what} cannot be written to {file}: give a file in a folder you can write to")


def require_distinct(**files: File | None) -> None:
    """Refuse two names for one regular file, by any link. Each keyword says what its file holds."""
    seen: dict[object, str] = {}
    for what, file in files.items():
        if file is None or (os.path.exists(file) and not os.path.isfile(file)):
            continue
        identity = _identity(os.stat(file)) if os.path.exists(file) else os.path.realpath(file)
        if (other := seen.setdefault(identity, what)) != what:
            raise InputError(f"the {other} and the {what} need a file each")


def is_standard_output(file: File | None) -> bool:
    """Whether the file is our standard output, in which case the command must print nothing else there."""
    return file is not None and _standard_stream(file) == 1


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def _standard_stream(file: File) -> int | None:
    for stream in STANDARD_STREAMS:
        try:
            if _identity(os.stat(file)) == _identity(os.fstat(stream)):
                return stream
        except OSError:
            continue
    return None


def _replaceable(file: File) -> Path | None:
    """The real path of the file if a new one can be renamed onto it; None if it must be written in place."""
    target = Path(os.path.realpath(file))
    try:
        status = os.stat(file)
    except FileNotFoundError:
        pass
    else:
        if not stat.S_ISREG(status.st_mode) or status.st_nlink != 1:
            return None
    return target if target.parent.is_dir() and os.access(target.parent, os.W_OK) else None


def _replace(target: Path, chunks: Iterable[bytes] | Iterable[str]) -> None:
    partial = target.with_name(f".tai256c-{os.urandom(6).hex()}.part")
    try:
        with partial.open("xb") as output:
            if target.exists():
                partial.chmod(stat.S_IMODE(target.stat().st_mode))
            _write(output, chunks)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _write(output: IO[bytes], chunks: Iterable[bytes] | Iterable[str]) -> None:
    output.writelines(chunk.encode() if isinstance(chunk, str) else chunk for chunk in chunks)
