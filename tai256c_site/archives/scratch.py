"""A temporary folder that does not stay for good if its process is killed."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PREFIX = "tai256c-scratch-"
YOUNG_SECONDS = 60  # a folder is locked only just after it is made


@contextmanager
def scratch_folder() -> Iterator[str]:
    """Make a temporary folder, locked while in use. First remove those that dead workers left unlocked."""
    for left in Path(tempfile.gettempdir()).glob(PREFIX + "*"):
        with suppress(OSError):
            status = left.lstat()
            if status.st_uid == os.getuid() and time.time() - status.st_mtime > YOUNG_SECONDS:
                with _opened(left) as descriptor:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    shutil.rmtree(left)
    with tempfile.TemporaryDirectory(prefix=PREFIX) as folder, _opened(Path(folder)) as descriptor:
        with suppress(OSError):  # where there are no locks, nothing is removed above either
            fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield folder


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
