"""Arguments that several commands share, and the flags that are made from declared options."""

from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, signature
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import solver
from solver.formats import loading
from solver.model.restrictions import RESTRICTING
from solver.search.declaration import Option
from tai256c_site.cli import terminal

if TYPE_CHECKING:
    from solver.model.problem import Problem

Command = TypeVar("Command", bound=Callable[..., None])

Instance = Annotated[str, typer.Argument(help="tai256c, tai64c, grey:ROWSxCOLS:M, or a file.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

Workers = Annotated[int | None, typer.Option(min=1, max=1024, help="Processes.", show_default="one a core")]
Ones = Annotated[
    str, typer.Option(metavar="LIST", help="Fix these variables to 1, by label or number, as in 1,17.")
]
Zeros = Annotated[str, typer.Option(metavar="LIST", help="Fix these variables to 0.")]


def _loading(name: str, keyword: loading.Keyword) -> Any:
    panel = "Adding constraints" if name in RESTRICTING else "Reading a file"
    flag = typer.Option(flag_of(name), help=keyword.meaning, metavar=keyword.metavar, rich_help_panel=panel)
    return Annotated[keyword.kind | None, flag]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


# The keywords of `solver.load`. Every command that reads an instance has these flags.
LOADING = {name: _loading(name, keyword) for name, keyword in loading.LOADING.items()}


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
    problem = solver.load(instance, **picked(given, LOADING))
    terminal.print_reading(problem.reading, problem.notes)
    return problem
