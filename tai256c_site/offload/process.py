"""One process of a pool, as the web server sees it. `__main__` is the other end."""

import io
import subprocess
import sys
from collections.abc import Callable
from multiprocessing import Pipe
from multiprocessing.reduction import send_handle
from typing import Any

from tai256c_site.access.rules import Refusal


class OpenFile:
    """Stands for an argument that is an open file, whose descriptor follows the call."""


def _is_file(argument: object) -> bool:
    return isinstance(argument, io.IOBase)


class Process:
    def __init__(self, niceness: int) -> None:
        self._pipe, theirs = Pipe()
        with theirs:
            command = [sys.executable, "-P", "-m", __package__, str(theirs.fileno()), str(niceness)]
            self._child = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[theirs.fileno()])

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def call(self, seconds: float, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        try:
            self._pipe.send((function, [OpenFile if _is_file(arg) else arg for arg in args], kwargs))
            for file in filter(_is_file, args):
                send_handle(self._pipe, file.fileno(), self._child.pid)
            if not self._pipe.poll(seconds):
                self.end()
                raise Refusal(f"That took more than {seconds:g} s, and was stopped.", 503)
            answer, error, bloated = self._pipe.recv()
        except (EOFError, OSError):
            self.end()
            raise Refusal("The process that worked on this died, perhaps for lack of memory.", 503) from None
        if bloated:
            self.end()
        if error is not None:
            raise error
        return answer

    def end(self) -> None:
        self._child.kill()
        self._child.communicate()
        self._pipe.close()
