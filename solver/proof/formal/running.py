"""Feed a proof to the Lean checker, and read what it prints."""

import os
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from solver.errors import InputError


class Outcome(NamedTuple):
    """What Lean has proved, in costs; or its `refusal`."""

    refusal: str | None = None
    bound: int | None = None
    attained: int | None = None
    infeasible: bool = False
    listed: tuple[int, ...] | None = None  # the costs of the solutions to which `bound` does not apply


def run(checker: Path, format: str, instance: Path, lines: Iterable[str], workers: int) -> Outcome:
    """A line is asked for when Lean has read the one before, so the two programs work side by side."""
    command, threads = [str(checker), format, str(instance)], {"LEAN_NUM_THREADS": str(workers)}
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=os.environ | threads, text=True
    ) as lean:
        assert lean.stdin is not None
        try:
            with suppress(BrokenPipeError):  # it stops reading once it has refused
                for line in lines:
                    lean.stdin.write(line)
                    lean.stdin.flush()
            printed, complaint = lean.communicate()
        finally:
            lean.kill()
            with suppress(BrokenPipeError):
                lean.stdin.close()
    if lean.returncode == 1 and complaint.startswith("uncaught exception: "):
        return Outcome(complaint.removeprefix("uncaught exception: ").strip())
    bound = _number(r"no solution costs less than (-?\d+)", printed)
    attained, listed = _number(r"a solution costs (-?\d+)", printed), None
    if bound is None:
        bound = _number(
            r"a symmetry takes each solution that costs less than (-?\d+) to one of these \d+", printed
        )
        listed = tuple(map(int, re.findall(r"^  [01]+ costs (-?\d+)$", printed, re.MULTILINE))) or None
    infeasible = "Proved: there is no solution" in printed.splitlines()
    if lean.returncode or (bound is None and not infeasible):
        raise InputError(
            f"the Lean checker ended with status {lean.returncode} and no verdict. {complaint}".strip()
        )
    return Outcome(None, bound, attained, infeasible, listed)


def _number(sentence: str, printed: str) -> int | None:
    """The number in one of the sentences of `Claim.inWords`."""
    found = re.search(f"^Proved: {sentence}$", printed, re.MULTILINE)
    return int(found[1]) if found else None
