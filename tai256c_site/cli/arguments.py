"""Arguments that several commands share."""

from typing import Annotated

import typer

_FILES = "Reading a file"

Instance = Annotated[str, typer.Argument(help="tai256c, tai64c, grey:ROWSxCOLS:M, or a file.")]
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        help="qaplib, matrix, qubo, maxcut, kcluster, mdplib, biqcrunch or qplib.",
        rich_help_panel=_FILES,
    ),
]
Cardinality = Annotated[
    int | None,
    typer.Option(
        "--cardinality", help="How many variables are 1, if the file does not say.", rich_help_panel=_FILES
    ),
]
Maximize = Annotated[
    bool, typer.Option("--maximize", help="Maximise, if the file does not say.", rich_help_panel=_FILES)
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
