"""What a pool's process runs: it answers calls until the web server ends."""

import os
import pickle
import resource
import sys
import threading
import traceback
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path
from typing import Any

import django
from django.db import connection

from tai256c_site import storage
from tai256c_site.access.rules import Refusal
from tai256c_site.offload.process import OpenFile

MOST_BYTES = 600 * 2**20  # a process that stays larger after a call is ended, which gives the memory back


def _end_with_web_server() -> None:
    os.read(0, 1)
    os._exit(0)


def _resident_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux that peak is inherited from the web server.
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def _portable(error: Exception) -> Exception:
    """The error with its traceback as a note, or a stand-in if it would not survive pickling."""
    if storage.means_full(error):  # its cause says so, and a cause is not pickled
        return Refusal(storage.DISK_FULL, 507)
    story = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(story)
    error.add_note(story)
    return error


def _answer(call: bytes, pipe: Connection) -> bytes:
    def reply(answer: Any, error: Exception | None) -> bytes:
        return pickle.dumps((answer, error, _resident_bytes() > MOST_BYTES))

    try:
        function, args, kwargs = pickle.loads(call)
        with ExitStack() as files:
            args = [files.enter_context(open(recv_handle(pipe), "rb")) if a is OpenFile else a for a in args]
            return reply(function(*args, **kwargs), None)
    except Exception as error:
        return reply(None, _portable(error))
    finally:
        connection.close()


def main(descriptor: int, niceness: int) -> None:
    threading.Thread(target=_end_with_web_server, daemon=True).start()
    os.nice(niceness)
    django.setup()
    pipe = Connection(descriptor)
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes(), pipe))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
