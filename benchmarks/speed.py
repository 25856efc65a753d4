"""The solver's speed, through the command, so that start-up counts.

python -m benchmarks.speed goals            the short runs on tai64c and tai256c
python -m benchmarks.speed proof FILE.dat   the whole proof of tai256c, verified against QAPLIB's file
python -m benchmarks.speed general          other grey patterns
"""

import hashlib
from pathlib import Path

import typer

from benchmarks.measuring import Run, command, unit_e

app = typer.Typer(add_completion=False, help=__doc__)


def _row(what: str, run: Run, unit: float) -> None:
    found = run.answer
    print(
        f"{what}: {found['status']}, bound {found['bound']:,}, gap {found['gap']:.3%}, "
        f"{found['nodes']:,} nodes; search {found['seconds']:.2f} s, command {run.wall:.2f} s, "
        f"{run.cpu:.1f} core-s = {run.cpu / unit:,.0f} E, {run.megabytes:.0f} MB",
        flush=True,
    )


def _unit() -> float:
    command("solve", "tai64c")  # so that every kernel is compiled
    print(f"E = {1000 * (unit := unit_e()):.2f} ms")
    return unit


@app.command()
def goals(repeats: int = 3) -> None:
    unit = _unit()
    for line in (
        "tai256c --target 44650000",
        "tai64c --workers 1",
        "tai64c --method paper",
        "tai256c --method paper --target 44100000 --node-limit 100 --workers 1",
    ):
        runs = sorted((command("solve", *line.split()) for _ in range(repeats)), key=lambda run: run.wall)
        _row(line, runs[repeats // 2], unit)


@app.command()
def proof(qaplib_file: Path, certificate: Path = Path("tai256c.cert"), seed: int = 0) -> None:
    _row("tai256c", command("solve", "tai256c", "--seed", seed, "--certificate", certificate), _unit())
    with certificate.open("rb") as file:
        print(
            f"{certificate.stat().st_size:,} bytes, SHA-256 {hashlib.file_digest(file, 'sha256').hexdigest()}"
        )
    check = command("verify", certificate, "--instance", qaplib_file)
    print(f"verified in {check.wall:.1f} s, {check.cpu:.1f} core-s: {check.answer}")
    raise typer.Exit(0 if check.answer["optimal"] else 1)


@app.command()
def general(seconds: int = 60) -> None:
    unit = _unit()
    for dark in (20, 50, 80, 110, 128):
        _row(name := f"grey:16x16:{dark}", command("solve", name, "--time-limit", seconds), unit)
    _row("grey:32x32:368, the root", command("solve", "grey:32x32:368", "--node-limit", 1), unit)


if __name__ == "__main__":
    app()
