"""Wait for a lock on either database, so that what a person asks for gets ahead of the workers.

Neither database serves those who wait in order, so a pause could lose to a crowd of workers again and again.
On PostgreSQL, workers first take the job's `JOB_LINE`, so only one of them at a time competes for its row.
SQLite has one lock, for which everyone polls; there, whoever goes ahead polls a hundred times as often.
"""

import math
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.db import OperationalError, connection, transaction

QUOTA, JOB_LINE = 256, 257  # classes of advisory locks, which keep ours apart from other programs'
LOCK_TIMEOUT = "55P03"

# One thread polls at a time. A crowd of them would keep the GIL from the thread that holds the database.
_polling = threading.Lock()


def take(kind: int, key: int) -> None:
    """Hold an advisory lock until the transaction ends. On SQLite, the transaction alone shuts others out."""
    if connection.vendor == "postgresql":
        _execute(f"SELECT pg_advisory_xact_lock({kind}, {key % 2**31})")


def limit_wait(seconds: float) -> None:
    """Limit each wait for the rest of the transaction. For SQLite, see `limit_sqlite_wait`."""
    if connection.vendor == "postgresql":
        _execute(f"SET LOCAL lock_timeout = {math.ceil(seconds * 1000)}")


def limit_sqlite_wait(seconds: float) -> None:
    """Limit each wait for SQLite's lock until the connection closes, in place of the settings' timeout."""
    if connection.vendor == "sqlite":
        _execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")


def means_timeout(error: BaseException) -> bool:
    return getattr(error.__cause__, "sqlstate", None) == LOCK_TIMEOUT


@contextmanager
def atomic_ahead() -> Iterator[None]:
    """Like `transaction.atomic`, but try for SQLite's lock each millisecond, not ten times a second."""
    with ExitStack() as stack:
        if connection.vendor == "sqlite" and not connection.in_atomic_block:
            _begin_eagerly(stack)
        else:
            stack.enter_context(transaction.atomic())
        yield


def _begin_eagerly(stack: ExitStack) -> None:
    with connection.cursor() as cursor:
        patience = cursor.execute("PRAGMA busy_timeout").fetchone()[0] / 1000
    deadline = time.monotonic() + patience
    limit_sqlite_wait(0)
    try:
        with _polling:
            while True:
                try:
                    return stack.enter_context(transaction.atomic())
                except OperationalError as error:
                    code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF  # less its extension
                    if code != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                        raise
                time.sleep(0.001)
    finally:
        limit_sqlite_wait(patience)


def _execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
