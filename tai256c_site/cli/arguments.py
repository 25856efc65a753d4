"""Arguments that several commands share, and the flags that are made from declared options."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from inspect import Parameter, Signature, signature
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import solver
from solver.errors import InputError
from solver.formats import loading
from solver.model.restrictions import RESTRICTING
from solver.search.declaration import Option
from tai256c_site.cli import terminal

if TYPE_CHECKING:
    from solver.model.problem import Problem

Command = TypeVar("Command", bound=Callable[..., None])

Instance = Annotated[
    str, typer.Argument(help="tai256c, tai64c, grey:ROWSxCOLS:M, a file, or a job's archive.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

Workers = Annotated[int | None, typer.Option(min=1, max=1024, help="Processes.", show_default="one a core")]
Ones = Annotated[
    str, typer.Option(metavar="LIST", help="Fix these variables to 1, by label or number, as in 1,17.")
]
Zeros = Annotated[str, typer.Option(metavar="LIST", help="Fix these variables to 0.")]


def _loading(name: str, keyword: loading.Keyword) -> Any:
    panel = "Adding constraints" if name in RESTRICTING else "Reading a file"
    panel = "A QAP" if name in loading.QAP_LOADING else panel
    flag = typer.Option(flag_of(name), help=keyword.meaning, metavar=keyword.metavar, rich_help_panel=panel)
    return Annotated[keyword.kind | None, flag]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


# The keywords of `solver.load`. Every command that reads an instance has these flags.
LOADING = {name: _loading(name, keyword) for name, keyword in (loading.LOADING | loading.QAP_LOADING).items()}


def flags(options: Mapping[str, Option]) -> dict[str, Any]:
    """Make a flag for each option. Values stay text, for the option's own check to read."""
    made: dict[str, Any] = {}
    for name, one in options.items():
        usual = one.default if isinstance(one.default, int) else None
        flag = typer.Option(
            help=one.meaning,
            metavar=None if one.is_switch else "|".join(one.choices) or one.metavar,
            rich_help_panel=one.group or None,
            show_default="as the method" if one.presets else one.words(usual),
        )
        made[name] = Annotated[(bool if one.is_switch else str) | None, flag]
    return made


def taking(more: Mapping[str, Any], without: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Give a command these flags. They arrive in its `**given`, as None unless they were given.

    A parameter that the command spells out itself keeps its own meaning.
    """

    def extended(command: Command) -> Command:
        *own, _ = signature(command).parameters.values()
        skipped = {*without, *(parameter.name for parameter in own)}
        added = {name: kind for name, kind in more.items() if name not in skipped}
        own += [
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=added[name]) for name in added
        ]
        command.__signature__ = Signature(own)  # type: ignore[attr-defined]
        command.__annotations__ |= added
        return command

    return extended


def picked(given: Mapping[str, Any], names: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of a command's flags that were given and are among the names."""
    return {name: value for name, value in given.items() if name in names and value is not None}


def load_instance(instance: str, given: Mapping[str, Any]) -> "Problem":
    """Read the instance, and say how it was understood."""
    said = picked(given, LOADING)
    problem = archived(instance, said) if is_archive(instance) else solver.load(instance, **said)
    terminal.print_reading(problem.reading, problem.notes)
    return problem


def is_archive(instance: str) -> bool:
    """Tell whether the instance is a job's archive. A pipe is not looked into, since it is read only once."""
    from solver.instances.catalogue import is_name
    from tai256c_site.problems.file_kinds import FileKind, kind_of

    if is_name(instance) or not os.path.isfile(instance):
        return False
    with suppress(OSError), open(instance, "rb") as file:  # the reader says why it cannot be opened
        return kind_of(file) is FileKind.ARCHIVE
    return False


def archived(path: str, said: Mapping[str, Any]) -> "Problem":
    """Read the problem of a job's archive, and add the constraints that were given."""
    from solver.archive.reader import whole_archive
    from solver.formats.readers import naming

    if unfit := [name for name in said if name not in RESTRICTING]:
        raise InputError(
            f"{path} is a job's archive, which holds its whole problem; drop {flag_of(unfit[0])}"
        )
    with naming(path), open(path, "rb") as file:
        problem = whole_archive(file).header.context.problem.restricted(**said)
    problem.files = (os.path.realpath(path),)
    return problem
