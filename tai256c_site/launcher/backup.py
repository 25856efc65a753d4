"""`tai256c backup`: a copy of the database as it was at one moment. Call once Django is set up."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from django.conf import settings
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from solver.archive.claims import holds_proof
from solver.errors import InputError
from solver.output import File, check_outputs, is_standard_output, write_output
from tai256c_site.data_folder import DATABASE_FILES, SECRET_KEY

WHAT = "the backup"
BLOCK_BYTES = 2**20


def write(file: Path) -> File:
    """Write the backup, and return its file. An older one of that name stays until the new one is whole."""
    names = (*DATABASE_FILES, SECRET_KEY)
    check_outputs({WHAT: file}, [(f"the site's {name}", settings.DATA_DIR / name) for name in names])
    os.umask(0o077)  # it holds everyone's problems, and the hashes of their passwords
    if file.is_file() and not holds_proof(file):
        with suppress(PermissionError):  # another user's file, who has chosen its readers
            file.chmod(0o600)
    database = settings.DATABASES["default"]
    if database["ENGINE"].endswith("sqlite3"):
        return _copy_sqlite(Path(database["NAME"]), file)
    return write_output(file, _dump_postgresql(), WHAT)


def _copy_sqlite(database: Path, file: Path) -> File:
    """Copy one snapshot by VACUUM INTO. SQLite's own `.backup` starts again whenever a worker writes."""
    if not database.exists() or not database.stat().st_size:
        raise InputError(f"no site has used the data folder {database.parent}; name yours with --data-dir")
    target = Path(os.path.realpath(file))
    plain = not is_standard_output(file) and (file.is_file() or not file.exists()) and not holds_proof(file)
    beside = plain and os.access(target.parent, os.W_OK)
    try:
        with tempfile.TemporaryDirectory(prefix=".tai256c-", dir=target.parent if beside else None) as folder:
            copy = Path(folder, database.name)
            with closing(sqlite3.connect(database, timeout=60)) as source:
                source.execute("VACUUM INTO ?", [str(copy)])
            with copy.open("rb") as content:
                if beside:  # which needs half the room of copying it again
                    os.fsync(content.fileno())
                    copy.replace(target)
                    return file
                return write_output(file, iter(partial(content.read, BLOCK_BYTES), b""), WHAT)
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"{WHAT} failed: {error}") from None


def _dump_postgresql() -> Iterator[bytes]:
    if (program := shutil.which("pg_dump")) is None:
        raise InputError(
            "backing up PostgreSQL needs pg_dump; on Debian or Ubuntu, install postgresql-client"
        )
    given = conninfo_to_dict(os.environ["DATABASE_URL"])
    # Every user of the machine can read a command's arguments.
    secret = {"PGPASSWORD": str(given.pop("password"))} if "password" in given else {}
    command = [program, "--format=custom", "--compress=0", "--no-password", "-d", make_conninfo("", **given)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | secret) as dump:
        assert dump.stdout is not None
        yield from iter(partial(dump.stdout.read, BLOCK_BYTES), b"")
    if dump.returncode:
        raise InputError(f"{WHAT} failed; see pg_dump's message above")
