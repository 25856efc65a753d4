import json
import os
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from solver import InputError
from solver.model.numbers import exact
from tai256c_site.access.rules import Refusal
from tai256c_site.offload.pool import Pool


@pytest.mark.slow
def test_a_pool_answers_and_raises_and_outlives_calls_that_hang_or_die(monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tai256c_site.settings")
    pool = Pool(size=1, seconds=90, remembered=1)
    assert pool.run(os.getpid) == os.getpid()
    pool.open()
    try:
        first = pool.run(os.getpid)
        with pytest.raises(InputError, match="the price must be a number"):
            pool.run(exact, "x", what="the price")
        assert pool.run(os.getpid) == first != os.getpid()
        with ThreadPoolExecutor(8) as threads:
            assert len(set(threads.map(lambda _: pool.cached(os.urandom, 16), range(8)))) == 1
        with monkeypatch.context() as patch, pytest.raises(Refusal, match=r"more than 0\.1 s"):
            patch.setattr(pool, "seconds", 0.1)
            pool.run(time.sleep, 1000)
        with pytest.raises(ProcessLookupError):
            os.kill(first, 0)
        with pytest.raises(Refusal, match="died"):
            pool.run(signal.raise_signal, signal.SIGKILL)
        with tempfile.TemporaryFile() as file:
            file.write(b"0.5")
            file.seek(0)
            assert pool.run(json.load, file) == 0.5
    finally:
        pool.close()
