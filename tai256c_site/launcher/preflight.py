"""What has to hold before anything starts. Each failure is an InputError that says what to do."""

import errno
import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.core.management import call_command
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from redis import RedisError

from solver.errors import InputError


def set_up_django(data_dir: Path | None) -> None:
    """Set Django up through the environment, so that child processes get the same settings."""
    if data_dir is not None:
        os.environ["TAI256C_DATA_DIR"] = str(data_dir.expanduser().resolve())
    os.environ["DJANGO_SETTINGS_MODULE"] = "tai256c_site.settings"
    django.setup()


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Lock the data folder. The system drops the lock when the process ends, so a crash leaves none."""
    try:
        lock = (folder / "lock").open("a+")
    except OSError as error:
        raise InputError(f"cannot use {folder} as the data folder: {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another tai256c is already serving the data folder {folder}; stop it, or choose another "
                "folder with --data-dir"
            ) from None
        yield


def listen(host: str, port: int) -> socket.socket:
    """Open the site's socket. The launcher keeps it, so requests wait while the web server restarts."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is already in use; choose another with --port") from None
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None


@contextmanager
def reaching_database() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        raise InputError(f"the database cannot be used: {' '.join(str(error).split())}") from None
    finally:
        connection.close()


def migrate() -> None:
    loader = MigrationLoader(connection)
    applied, known = set(loader.applied_migrations), set(loader.disk_migrations)
    if any(app in loader.migrated_apps for app, _ in applied - known):
        raise InputError("the database was written by a later version of tai256c; install that version")
    if not applied and connection.vendor == "sqlite":  # lets the file shrink again; see `storage.shrink`
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA auto_vacuum=INCREMENTAL")
            cursor.execute("VACUUM")
    if known - applied:
        call_command("migrate", verbosity=0, skip_checks=True)


def reach_redis() -> None:
    try:
        from tai256c_site.jobs.running.broker import client

        client.ping()
    except (RedisError, ValueError) as error:
        raise InputError(f"Redis cannot be used; check REDIS_URL, or start the site first: {error}") from None
