"""The `tai256c` command. Command modules import what is heavy inside their functions, to start fast."""

import logging
import os
import sys
from collections.abc import Callable

import typer

from solver import long_steps
from solver.errors import InputError
from tai256c_site.cli import archive, estimate, explain, files, serve, solve, study

COMMANDS: list[Callable[..., None]] = [serve.serve, serve.worker, serve.account, serve.backup]
COMMANDS += [solve.solve, solve.verify, explain.explain, estimate.estimate, study.study, study.atlas]
COMMANDS += [archive.bundle, archive.report, archive.trim, files.inspect, files.evaluate, files.convert]


def build() -> typer.Typer:
    app = typer.Typer(
        help="Solve binary quadratic problems with symmetry, QAPLIB's tai256c among them.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for command in COMMANDS:
        app.command()(command)
    return app


def main() -> None:
    # Work is spread over processes, so a pool of BLAS threads in each would only get in the way.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    logging.getLogger("solver.notes").setLevel(logging.ERROR)  # the commands print them
    try:
        build()(prog_name="tai256c")
    except InputError as error:
        print(f"tai256c: {error}", file=sys.stderr)
        sys.exit(2)


def main_of_process() -> None:
    """`main`, as all that a process does. It does not wait for a step that a stopped search has given up."""
    try:
        main()
    except SystemExit as end:
        if long_steps.any_running() and isinstance(end.code, int):
            sys.stdout.flush()
            os._exit(end.code)
        raise
