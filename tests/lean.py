"""The Lean checker for tests. It is built once, in pytest's cache, for every process of the suite."""

import fcntl
import io
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

from solver.proof.formal import toolchain
from solver.proof.formal.rewriting.calculus import NotCovered
from solver.proof.formal.verdict import NOT_REWRITTEN, leans_verdict
from solver.proof.verifier.claim import read_claim
from solver.proof.verifier.leaf import Leaf
from solver.proof.verifier.reading import records

FOLDER = Path(__file__).parents[1] / ".pytest_cache/lean"
CACHE = {"XDG_CACHE_HOME": str(FOLDER / "cache")}  # a command with this finds the checker built


@cache
def checker():
    """The program, made as `verify --formal` makes it, but in a folder that stays for the tests to read."""
    if (lake := toolchain.find_lake()) is None:
        pytest.skip(f"Lean is not installed. {toolchain.HOW_TO_GET}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    with open(FOLDER / "lock", "w") as lock, mock.patch.dict("os.environ", CACHE):
        fcntl.flock(lock, fcntl.LOCK_EX)
        program = toolchain.build(lake, FOLDER)
        with mock.patch.object(toolchain, "build", return_value=program), toolchain.built_checker(print):
            return program


def verdict(data, instance=None):
    """Lean's own verdict on a certificate's bytes. The verifier's checks of a leaf's steps are switched off.

    The rewriting borrows those for its guesses, and they would stop a false step before Lean had seen it.
    """
    with ExitStack() as stack:
        for module in ("terms", "implied", "lowering"):
            stack.enter_context(mock.patch(f"solver.proof.verifier.{module}.require"))
        return leans_verdict(checker(), io.BytesIO(data), instance, 1, lambda text: None)


def assert_no_false_claim_passes(data):
    """A refused proof may be of a true claim, and convince Lean. Enumeration must then agree with it."""
    accepted = False
    with suppress(NotCovered, *NOT_REWRITTEN):
        accepted = verdict(data).valid
    if accepted:
        claim = read_claim(records(io.BytesIO(data)))
        least = Leaf(claim.weights, claim.cardinality, [], [], claim.constraints).enumerated_bound()
        assert least is None or least >= claim.bound
