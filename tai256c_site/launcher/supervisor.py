"""Keep child processes running, and stop them in order."""

import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tai256c_site.launcher.child import GRACE_SECONDS, REFUSED

STARTING_SECONDS, STEADY_SECONDS = 2, 10
LONGEST_DELAY_SECONDS = 8


@dataclass
class Child:
    """Each has its own session, so that Ctrl-C reaches the launcher alone.

    One that `reports` says when it has started, as `launcher.child` does. Another has if it lives a while.
    """

    name: str
    command: Sequence[str]
    options: dict[str, Any] = field(default_factory=dict)
    reports: bool = False
    started: float = 0.0
    delay: float = 0.0
    process: subprocess.Popen[bytes] = field(init=False)
    line: socket.socket = field(init=False)

    def start(self) -> None:
        self.started = time.monotonic()
        self.line, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                self.command, stdin=theirs.fileno(), start_new_session=True, **self.options
            )

    def cannot_start(self) -> bool:
        """Whether it has ended before it had started, and not because someone ended it."""
        if self.process.poll() in (None, 0, -signal.SIGKILL, -signal.SIGTERM):
            return False
        if not self.reports:
            return time.monotonic() - self.started < STARTING_SECONDS
        with suppress(OSError):
            return not self.line.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        return True

    def failure(self) -> int:
        """Say that it did not start, below its own error, and return the launcher's exit status."""
        if (status := self.process.returncode) != REFUSED:
            print(f"tai256c: the {self.name} could not start; it ended with status {status}", file=sys.stderr)
        return REFUSED if status == REFUSED else 1

    def restart_if_due(self) -> None:
        """Start it again if it has ended. The wait grows if it keeps dying soon after its start."""
        age = time.monotonic() - self.started
        if self.process.poll() is None or age < self.delay:
            return
        print(
            f"The {self.name} ended with status {self.process.returncode}; starting it again.",
            file=sys.stderr,
        )
        self.line.close()
        self.delay = 0 if age > STEADY_SECONDS else min(2 * self.delay + 0.5, LONGEST_DELAY_SECONDS)
        self.start()


def python_child(name: str, *arguments: str, **options: Any) -> Child:
    command = [sys.executable, "-P", "-m", "tai256c_site.launcher.child", *arguments]
    return Child(name, command, options, reports=True)


class Supervisor:
    """Use in a `with` block. Groups of children stop in the reverse of the order in which they started."""

    def __init__(self) -> None:
        self.groups: list[Sequence[Child]] = []
        self.signals = 0

    def __enter__(self) -> "Supervisor":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, self._count_signal)
        return self

    def _count_signal(self, *_: object) -> None:
        self.signals += 1

    def start(self, *children: Child) -> None:
        self.groups.append(started := [])
        for child in children:
            child.start()
            started.append(child)

    def watch(self) -> int:
        """Restart children until a signal comes, or one cannot start. Returns the exit status."""
        while not self.signals:
            for child in (child for group in self.groups for child in group):
                if child.process.poll() is None:
                    continue
                if child.process.returncode == REFUSED or child.cannot_start():
                    return child.failure()
                child.restart_if_due()
            time.sleep(0.1)
        return 0

    def __exit__(self, *_: object) -> None:
        for group in reversed(self.groups):
            for child in group:
                child.process.terminate()
            deadline = time.monotonic() + GRACE_SECONDS
            while any(child.process.poll() is None for child in group):
                if self.signals > 2 or time.monotonic() > deadline:
                    break
                time.sleep(0.02)
            for child in group:
                child.process.kill()
                child.process.wait()
                child.line.close()
