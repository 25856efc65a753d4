"""`verify --formal` on a fresh proof of tai256c, and on the same proof with its bound raised by one step.

python -m benchmarks.formal FILE.dat   QAPLIB's file; --certificate takes a proof that was made before
"""

import gzip
import json
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import typer

from benchmarks.measuring import Run, command
from solver.proof.verifier.claim import read_claim
from solver.proof.verifier.reading import records


@contextmanager
def memory_samples() -> Iterator[list[float]]:
    """The megabytes of all our child processes together, ten times a second."""
    samples: list[float] = []
    done = threading.Event()

    def sample() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                children = psutil.Process().children(recursive=True)
                samples.append(sum(child.memory_info().rss for child in children) / 2**20)

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def measured(what: str, *arguments: object) -> Run:
    with memory_samples() as megabytes:
        run = command("verify", "--formal", "--workers", 2, *arguments)
    found = run.answer
    outcome = f"valid, bound {found['bound']:,}" if found["valid"] else found["reason"]
    print(
        f"{what}: {run.wall:.0f} s, {run.cpu:.0f} core-s, {max(megabytes):,.0f} MB in all; {outcome}",
        flush=True,
    )
    return run


def raise_bound(certificate: Path, raised: Path) -> None:
    with certificate.open("rb") as file:
        step = read_claim(records(file)).step
    with gzip.open(certificate) as lines, gzip.open(raised, "wb", compresslevel=1) as copy:
        header = json.loads(lines.readline())
        copy.write(json.dumps(header | {"bound": header["bound"] + step}).encode() + b"\n")
        shutil.copyfileobj(lines, copy)


def main(qaplib_file: Path, certificate: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command("solve", "grey:2x2:1", "--certificate", folder / "tiny.cert")
        if certificate is None:
            command("solve", "tai256c", "--certificate", certificate := folder / "tai256c.cert")
        os.environ["XDG_CACHE_HOME"] = name  # so that the checker is built anew
        measured("building the checker", folder / "tiny.cert")
        true = measured("tai256c", certificate, "--instance", qaplib_file).answer
        print(f"{true['nodes']} nodes, {true['leaves']} of them leaves")
        raise_bound(certificate, folder / "raised.cert")
        false = measured("raised by one step", folder / "raised.cert", "--instance", qaplib_file).answer
    raise typer.Exit(0 if true["optimal"] and "Lean refuses node" in (false["reason"] or "") else 1)


if __name__ == "__main__":
    typer.run(main)
