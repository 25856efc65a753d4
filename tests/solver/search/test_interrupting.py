"""Ctrl-C in Python, and the first solve of an installation."""

import logging
import os
import signal
import subprocess
import time
from functools import cache

import numba
import pytest

import solver
from solver.local import compiling
from tests.brute_force import optimum, random_problem

PROBLEM = random_problem(3, 18, 8)
SLOW = {"cuts": False, "penalty": 1, "workers": 1}


def press(*_):
    signal.raise_signal(signal.SIGINT)


def test_ctrl_c_raises_with_the_result_and_still_writes_the_certificate(tmp_path):
    with pytest.raises(KeyboardInterrupt, match="is proved") as raised:
        solver.solve(PROBLEM, certificate=tmp_path / "a.cert", progress=press, **SLOW)
    result, verdict = raised.value.result, solver.verify(tmp_path / "a.cert", PROBLEM)
    assert (result.status, verdict.valid, verdict.bound) == ("stopped", True, result.bound)
    assert result.bound < optimum(PROBLEM) <= result.best_value
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("delay", [0.05, 0.1, 0.15, 0.2])
@pytest.mark.parametrize("second", [False, True], ids=["first press", "second press"])
def test_ctrl_c_within_a_kernel_is_never_a_system_error(delay, second):
    """Another process sends it, since a thread cannot run while a kernel does."""
    keyboard = []

    def start_keyboard(_):
        if not keyboard:
            keyboard.append(subprocess.Popen(["sh", "-c", f"sleep {delay}; kill -INT {os.getpid()}"]))
        if second:  # as the first press leaves it, but with the search still going
            signal.signal(signal.SIGINT, signal.default_int_handler)

    with pytest.raises(KeyboardInterrupt) as raised:
        solver.solve(solver.load("grey:10x10:37"), "paper", workers=1, progress=start_keyboard)
    keyboard[0].wait()
    assert (raised.value.result.status, raised.value.result.nodes > 0) == ("stopped", True)


def test_a_callers_own_handler_stays_in_charge():
    heard = []
    before = signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    try:
        assert solver.solve(PROBLEM, progress=press, node_limit=2, **SLOW).nodes == 2
    finally:
        signal.signal(signal.SIGINT, before)
    assert heard


def test_the_first_solve_says_that_it_compiles_and_keeps_its_time_limit(monkeypatch, caplog):
    def warm_up():
        numba.njit(lambda: 1)()
        time.sleep(1)

    solver.solve(PROBLEM, node_limit=2, **SLOW)
    caplog.clear()
    monkeypatch.setattr(compiling, "_marker", cache(lambda: numba.njit(lambda: None)))
    monkeypatch.setattr("solver.local.warm_up.warm_up", warm_up)
    assert solver.solve(PROBLEM, stop=lambda: True).nodes == 0
    assert not caplog.records
    for _ in range(2):
        assert solver.solve(PROBLEM, time_limit=1, node_limit=2, **SLOW).nodes == 2
        assert caplog.record_tuples == [("solver", logging.WARNING, compiling.NOTICE)]
