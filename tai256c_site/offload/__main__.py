"""Answer calls in a process of a pool, until the web server ends."""

import os
import pickle
import sys
import threading
import traceback
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from typing import Any

import django
import psutil
from django.db import connection

from tai256c_site import storage
from tai256c_site.access.rules import Refusal
from tai256c_site.offload.process import OpenFile

MOST_BYTES = 600 * 2**20  # a process that stays larger after a call is ended, which gives the memory back


def _end_with_web_server() -> None:
    os.read(0, 1)
    os._exit(0)


def _portable(error: Exception) -> Exception:
    """Return the error with its traceback as a note, or a substitute if it would not survive pickling."""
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
        return pickle.dumps((answer, error, psutil.Process().memory_info().rss > MOST_BYTES))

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
