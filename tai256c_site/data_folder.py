"""Find the data folder, and keep what lives in it from the machine's other users. Needs no Django."""

import hashlib
import os
import secrets
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from solver.errors import InputError

DATABASE_FILES = ("db.sqlite3", "db.sqlite3-wal", "db.sqlite3-shm", "db.sqlite3-journal")
SECRET_KEY, ACCESS_TOKEN = "secret-key", "access-token"
PRIVATE = (*DATABASE_FILES, SECRET_KEY, ACCESS_TOKEN, "redis", "redis.log", "studies")
WITHOUT_SECRETS = ("lock", "compiling", "reserve")
LONGEST_SOCKET_PATH = 100


def prepare() -> Path:
    """Return the data folder, made if need be, with everything of ours in it closed to other users.

    The folder itself is closed only if it holds nothing else, since it may be one that people share.
    """
    folder = Path(os.environ.get("TAI256C_DATA_DIR") or user_data_path("tai256c")).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if set(os.listdir(folder)) <= {*PRIVATE, *WITHOUT_SECRETS}:
            _close(folder)
        for name in (*PRIVATE, *WITHOUT_SECRETS):
            _close(folder / name)
        for name in PRIVATE:
            with suppress(FileNotFoundError):
                _require_private(folder / name)
    except OSError as error:
        raise InputError(
            f"cannot use {folder} as the data folder: {error.strerror}; name another with --data-dir"
        ) from None
    return folder


def _close(path: Path) -> None:
    with suppress(OSError):  # it is missing, or `_require_private` says what to do
        if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
            path.chmod(mode & ~0o077)


def _require_private(path: Path) -> None:
    folder, file = path.parent.stat(), path.stat()
    if folder.st_mode & stat.S_IWOTH and file.st_uid not in (os.geteuid(), folder.st_uid):
        raise InputError(f"{path} belongs to another user; name a folder of your own with --data-dir")
    if folder.st_mode & stat.S_IXOTH and file.st_mode & (stat.S_IROTH | stat.S_IWOTH):
        raise InputError(
            f"other users can open {path}, and its permissions cannot be changed; have its owner run "
            "`chmod go=` on it, or move the data to a folder of your own and name that with --data-dir"
        )


def private_file(path: Path) -> Path:
    """Make the file empty and private if it is missing. Its program would make it readable by everyone."""
    with suppress(OSError):  # it exists, or its program will say why it cannot
        path.touch(mode=0o600, exist_ok=False)
    return path


def secret_key(folder: Path) -> str:
    """Return the folder's key, which is made on first use."""
    path = folder / SECRET_KEY
    try:
        return path.read_text().strip() if path.exists() else new_secret(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def new_secret(path: Path) -> str:
    """Write a random secret to a private file, and return it. It has its name only once it is whole."""
    secret = secrets.token_urlsafe(48)
    try:
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
            file.write(secret)
        os.replace(file.name, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return secret


def embedded_socket(folder: Path) -> Path:
    """Return where this folder's embedded Redis listens: in it, or in /tmp if that path is too long."""
    if len(bytes(path := folder / "redis" / "socket")) <= LONGEST_SOCKET_PATH:
        return path
    elsewhere = Path("/tmp", f"tai256c-{os.getuid()}-{hashlib.sha256(bytes(folder)).hexdigest()[:12]}")
    if os.path.lexists(elsewhere) and elsewhere.lstat().st_uid != os.getuid():
        raise InputError(f"{elsewhere} belongs to another user; name a shorter folder with --data-dir")
    return elsewhere / "socket"
