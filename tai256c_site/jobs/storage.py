"""How much room the database takes, and how much is left."""

import shutil
from pathlib import Path

from django.conf import settings
from django.db import connection

POSTGRESQL_DISK_FULL, SQLITE_FULL = "53100", 13


def used_bytes() -> int:
    sqlite = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    with connection.cursor() as cursor:
        cursor.execute(
            sqlite if connection.vendor == "sqlite" else "SELECT pg_database_size(current_database())"
        )
        return cursor.fetchone()[0]


def free_bytes() -> int | None:
    """None for PostgreSQL, whose disk we cannot see."""
    return shutil.disk_usage(Path(settings.DATA_DIR)).free if connection.vendor == "sqlite" else None


def nearly_full() -> bool:
    free = free_bytes()
    return free is not None and free < settings.MIN_FREE_BYTES


def means_full(error: BaseException) -> bool:
    """Whether a database error was caused by a full disk."""
    cause = error.__cause__
    code = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorcode", None)
    return code in (POSTGRESQL_DISK_FULL, SQLITE_FULL)
