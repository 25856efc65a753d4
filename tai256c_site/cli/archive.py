"""The commands that take a job's archive: bundle, report and trim."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Annotated

import typer

from solver.errors import InputError
from solver.output import Chunks, check_outputs, write_output
from tai256c_site.cli import arguments as arg
from tai256c_site.cli import terminal

Archive = Annotated[Path, typer.Argument(help="A file from solve --archive, or from the site.")]
BUNDLE, REPORT = "proof.zip", "report.html"
_output = partial(typer.Option, "--output", "-o", metavar="FILE", help="Where to write it.")


def bundle(
    file: Annotated[Path, typer.Argument(help="An archive with its proof, or a certificate.")],
    output: Annotated[Path | None, _output(show_default=BUNDLE)] = None,
) -> None:
    """Pack a proof for a referee, with a check.py that needs only Python and numpy."""
    from tai256c_site.archives.bundle import bundle_of_file

    _convert(file, output or Path(BUNDLE), "the bundle", bundle_of_file, named=output is not None)


def report(
    archive: Archive,
    output: Annotated[Path | None, _output(show_default=REPORT)] = None,
    verify: Annotated[
        bool, typer.Option(help="Check its proof first; else its claim stays unchecked.")
    ] = True,
    workers: arg.Workers = None,
) -> None:
    """Write the report of an archived job, as one HTML file. The exit status is 1 if its proof is refused."""
    from tai256c_site.launcher import preflight

    refusal = None

    def written(file: IO[bytes]) -> list[str]:
        nonlocal refusal
        with tempfile.TemporaryDirectory(prefix="tai256c-report-") as folder:
            os.environ.pop("DATABASE_URL", None)  # the job passes through a database of its own
            preflight.set_up_django(Path(folder))
            from tai256c_site.archives.reporting import report_of

            with preflight.reaching_database(), terminal.progress_line() as show:
                preflight.migrate()
                text, refusal = report_of(
                    file, verify, workers, lambda nodes: show(f"{nodes:,} nodes checked")
                )
        return [text]

    _convert(archive, output or Path(REPORT), "the report", written, named=output is not None)
    if refusal:
        terminal.print_notes([f"{refusal} The report says so."])
        raise typer.Exit(1)


def trim(archive: Archive, output: Annotated[Path, _output()]) -> None:
    """Copy an archive without its proof. The copy is small, and can be explored but not checked."""
    from solver.archive.reader import whole_archive
    from solver.archive.writer import archive_chunks

    def trimmed(file: IO[bytes]) -> Iterator[bytes]:
        reader = whole_archive(file)
        return archive_chunks(replace(reader.header, has_proof=False), reader.visits(), ())

    _convert(archive, output, "the copy", trimmed)


def _convert(
    source: Path, output: Path, what: str, chunks: Callable[[IO[bytes]], Chunks], *, named: bool = True
) -> None:
    """Write what `chunks` makes of the source. Only an output that the user `named` may replace a file."""
    if not named and os.path.lexists(output):
        raise InputError(f"{output} exists; give -o with another name, or -o {output} to replace it")
    check_outputs({what: output}, [("the input", source)])
    with seekable(source) as file:
        write_output(output, chunks(file), what, replace=named)


@contextmanager
def seekable(path: Path) -> Iterator[IO[bytes]]:
    """Open the file, or a temporary copy of a pipe, for a command that reads it twice."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(path.open("rb"))
            if not file.seekable():
                piped, file = file, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(piped, file)
                file.seek(0)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        yield file
