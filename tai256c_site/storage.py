"""What differs between the databases: the room that they take and have left, and how they hold locks."""

import math
import os
import shutil
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, InternalError, OperationalError, connection

# PostgreSQL's code, and SQLite's. It reports an exceeded quota or file size as a failed write.
FULL = ("53100", sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)
# Errors after which a new connection may do. A transaction that idled too long ends in an InternalError.
OUTAGES = (OperationalError, InterfaceError, InternalError)
DISK_FULL = "The disk is full. Make room, and try again."
RESERVE_BYTES = 2**22
PAGES_AT_A_TIME = 1024


def used_bytes() -> int:
    sqlite = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    with connection.cursor() as cursor:
        cursor.execute(
            sqlite if connection.vendor == "sqlite" else "SELECT pg_database_size(current_database())"
        )
        return cursor.fetchone()[0]


def free_bytes() -> int | None:
    """Return the room left on SQLite's disk, or None for PostgreSQL, whose disk we cannot see."""
    return shutil.disk_usage(Path(settings.DATA_DIR)).free if connection.vendor == "sqlite" else None


def nearly_full() -> bool:
    free = free_bytes()
    return free is not None and free < settings.MIN_FREE_BYTES


def tend_reserve(*, needed: bool = False) -> None:
    """Keep a file that holds some room back, or delete it so that a full disk can still record a pause."""
    reserve = Path(settings.DATA_DIR, "reserve")
    with suppress(OSError):
        if needed or nearly_full():
            reserve.unlink()
        elif connection.vendor == "sqlite" and not reserve.exists():
            reserve.write_bytes(os.urandom(RESERVE_BYTES))  # zeros would take no room where files compress


def shrink() -> None:
    """Give the pages of deleted jobs back to the disk, in steps small enough for a disk that is full."""
    if connection.vendor != "sqlite":
        return
    until = time.monotonic() + settings.HEARTBEAT_SECONDS / 5
    while _pragma("freelist_count") > PAGES_AT_A_TIME and _pragma("auto_vacuum") and time.monotonic() < until:
        with connection.wrap_database_errors:  # `execute` would free one page only
            connection.connection.executescript(
                f"PRAGMA incremental_vacuum({PAGES_AT_A_TIME}); PRAGMA wal_checkpoint(PASSIVE)"
            )


def _pragma(name: str) -> int:
    with connection.cursor() as cursor:
        return cursor.execute(f"PRAGMA {name}").fetchone()[0]


def means_full(error: BaseException) -> bool:
    """Whether a database error was caused by a full disk."""
    cause = error.__cause__
    code = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorcode", None)
    return code in FULL


def set_timeouts(connection: Any, **_: Any) -> None:
    """Have PostgreSQL end a session that hangs in a transaction or stops reading, and so free its locks."""
    if connection.vendor == "postgresql":
        lease = math.ceil(settings.LEASE_SECONDS * 1000)
        with connection.cursor() as cursor:
            cursor.execute(
                f"SET idle_in_transaction_session_timeout = {lease}; SET tcp_user_timeout = {lease}; "
                f"SET lock_timeout = {4 * lease}"
            )


def close_failed_cursors(connection: Any, **_: Any) -> None:
    """Have SQLite's cursors closed as soon as a statement fails. Django leaves that of a `BEGIN` open.

    On Python 3.11 an open one keeps its statement, and the garbage collector needs the cursor's connection to
    free it. If the collecting thread has the lock for which that connection waits, both wait for the timeout.
    """
    if connection.vendor == "sqlite" and _close_on_failure not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _close_on_failure)  # `execute_wrapper` pops the last one


def _close_on_failure(
    execute: Callable[..., Any], sql: str, parameters: Any, many: bool, context: dict[str, Any]
) -> Any:
    try:
        return execute(sql, parameters, many, context)
    except DatabaseError:
        context["cursor"].close()
        raise
