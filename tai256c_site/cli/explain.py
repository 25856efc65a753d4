"""The command that says why a model is infeasible."""

from typing import Annotated, Any

import typer

import solver
from tai256c_site.cli import arguments as arg
from tai256c_site.cli import terminal


@arg.taking(arg.LOADING)
def explain(
    instance: arg.Instance,
    time_limit: Annotated[
        str | None,
        typer.Option(metavar="SECONDS", help="Then give the set so far, which may not be minimal."),
    ] = None,
    json: arg.Json = False,
    **given: Any,
) -> None:
    """Name constraints that cannot hold together, each of them needed. Ctrl-C gives the set so far."""
    loaded = arg.load_instance(instance, given)
    with terminal.stop_on_interrupt() as stop, terminal.progress_line() as show:
        found = solver.explain(
            loaded,
            time_limit=time_limit,
            stop=stop,
            progress=lambda now: show(f"{len(now.rows):,} constraints left"),
        )
    if json:
        terminal.print_json(found.to_json() | {"reading": loaded.reading, "notes": list(loaded.notes)})
        return
    print(found.sentence)
    for name, row in zip(found.conflict or (), found.rows, strict=True):
        print(terminal.printable(f"  {name.removesuffix(f' ({row})')}: {row}"))
