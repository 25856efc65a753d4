"""SQLite's lock among the threads of one process, on a file as the site has it."""

import gc
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import ConnectionHandler, OperationalError, connection, connections, transaction

from tai256c_site.jobs.running import locks


@pytest.fixture
def database(tmp_path, settings, django_db_blocker):
    """A connection of Django's to a new file. The tests' usual database is in memory, and never waits."""
    configuration = settings.DATABASES["default"] | {"NAME": tmp_path / "db.sqlite3"}
    database = ConnectionHandler({"default": configuration})["default"]
    database.inc_thread_sharing()
    with django_db_blocker.unblock(), closing(database):
        database.connect()
        yield database


@pytest.fixture
def garbage_stays():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("atomic", [transaction.atomic, locks.atomic_ahead])
def test_the_lock_holder_may_collect_the_garbage_of_a_thread_that_waits(database, garbage_stays, atomic):
    waiting = threading.Event()

    def fail_and_then_wait():
        connections["default"] = database
        locks.limit_sqlite_wait(0.01)
        with pytest.raises(OperationalError, match="locked"), atomic():
            pass
        locks.limit_sqlite_wait(30)
        database.connection.set_trace_callback(lambda _: waiting.set())
        with transaction.atomic():
            return connection.in_atomic_block

    holder = sqlite3.connect(database.settings_dict["NAME"], isolation_level=None)
    with ThreadPoolExecutor(1) as thread, closing(holder):
        holder.execute("BEGIN IMMEDIATE")
        got_the_lock = thread.submit(fail_and_then_wait)
        assert waiting.wait(60), got_the_lock.result()
        gc.collect()
        holder.commit()
        assert got_the_lock.result()


def test_connecting_again_adds_no_work_to_each_statement(database):
    before = list(database.execute_wrappers)
    database.close()
    database.connect()
    assert database.execute_wrappers == before
