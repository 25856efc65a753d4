"""Find Lean, and build the checker with it once, in the user's cache."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from solver.errors import InputError

PROJECT = Path(__file__).parent / "checker"
VERSION = (PROJECT / "lean-toolchain").read_text().strip().partition(":v")[2]
HOW_TO_GET = (
    f"Install elan (https://lean-lang.org/install), which fetches Lean {VERSION} when it is first needed; "
    f"or run `conda install -c conda-forge lean4={VERSION}`. Then put its `lake` on the PATH"
)


def sources() -> dict[str, bytes]:
    """The Lean project's files by their paths, less what a build in that folder may have left."""
    patterns = ("lean-toolchain", "lakefile.toml", "*.lean", "Checker/*.lean")
    files = sorted(file for pattern in patterns for file in PROJECT.glob(pattern))
    return {file.relative_to(PROJECT).as_posix(): file.read_bytes() for file in files}


def find_lake() -> str | None:
    """Lean's build tool. A shell that was open while elan was installed does not have it on its PATH yet."""
    return shutil.which("lake") or shutil.which("lake", path=os.path.expanduser("~/.elan/bin"))


def build(lake: str, folder: Path) -> Path:
    """Copy the project into the folder and build it, which checks every proof. Returns the program."""
    for name, content in sources().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    found = _run(lake, "--version", folder)
    if f"(Lean version {VERSION})" not in found:
        raise InputError(f"--formal needs Lean {VERSION}, and {lake} is {found.strip()}. {HOW_TO_GET}")
    _run(lake, "build", folder)
    return folder / ".lake/build/bin/checker"


def _run(lake: str, command: str, folder: Path) -> str:
    path = os.pathsep.join([os.path.dirname(lake), *os.get_exec_path()])  # conda's Lean has its own compiler
    done = subprocess.run([lake, command], cwd=folder, env=os.environ | {"PATH": path}, capture_output=True)
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace").strip()
        raise InputError(f"the Lean checker could not be built; `lake {command}` said:\n{said[-2000:]}")
    return done.stdout.decode(errors="replace")


@contextmanager
def built_checker(progress: Callable[[str], object]) -> Iterator[Path]:
    """The program for these sources and this Lean. Where no cache can be written, it lasts for one use."""
    if (lake := find_lake()) is None:
        raise InputError(f"--formal needs Lean {VERSION}, which is not installed. {HOW_TO_GET}")
    lake = os.path.abspath(lake)
    digest = hashlib.sha256(repr((os.path.realpath(lake), sources())).encode()).hexdigest()
    kept = user_cache_path("tai256c") / f"checker-{digest[:32]}"
    if os.access(kept, os.X_OK):
        yield kept
        return
    progress("Building the Lean checker. This is done once, and takes a minute or so.")
    with tempfile.TemporaryDirectory(prefix="tai256c-lean-") as folder:
        program = build(lake, Path(folder))
        with suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            Path(shutil.copy(program, kept.with_suffix(f".{os.getpid()}"))).replace(
                kept
            )  # whole, or not at all
        yield program
