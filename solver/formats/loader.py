"""From what a person names as an instance to a Problem."""

import os
from functools import partial
from numbers import Integral
from typing import Any

from solver.errors import InputError
from solver.formats.declarations import format_named
from solver.formats.graphs import problems as graphs
from solver.formats.graphs.objects import graph_name, graph_of
from solver.formats.readers import File, naming, open_source, read
from solver.formats.source import Source
from solver.instances.catalogue import is_name, named
from solver.model.problem import Problem


def load(
    instance: Any,
    *,
    format: str | None = None,
    cardinality: int | None = None,
    maximize: bool = False,
    problem: int | None = None,
    distances: Any = None,
    costs: Any = None,
    place: Any = None,
    forbid: Any = None,
    at_most: int | None = None,
    at_least: int | None = None,
    ones: Any = None,
    zeros: Any = None,
) -> Problem:
    """Load tai256c, tai64c, grey:ROWSxCOLS:M, a path, an open file or a graph; see docs/formats.md.

    The keywords say what a file does not; `problem` picks one of several, from 1. The next four are for
    a QAP: its other files, and pins and bans as for `qap`. The last four add
    constraints, as in `Problem.restricted`. The problem's `reading` says how the input was understood, and
    its `notes` what had to be assumed.
    """
    if problem is not None and (isinstance(problem, bool) or not isinstance(problem, Integral)):
        raise InputError(f"the problem must be a whole number from 1, not {problem!r:.40}")
    said = {"cardinality": cardinality, "maximize": maximize, "number": problem}
    rows = {"at_most": at_most, "at_least": at_least, "ones": ones, "zeros": zeros}
    if hasattr(instance, "read") or (isinstance(instance, str | os.PathLike) and is_file(instance)):
        found = _of_files(
            instance,
            format,
            said,
            {"distances": distances, "costs": costs},
            rows | {"place": place, "forbid": forbid},
        )
    elif distances is not None or costs is not None:
        raise InputError("distances and costs go with a file of flows; give arrays or DataFrames to `qap`")
    elif hasattr(instance, "is_directed") and not (place or forbid):
        found = _of_graph(instance, format, said, rows)
    elif isinstance(instance, str):
        found = _of_name(instance, said, place, forbid).restricted(**rows)
    else:
        raise InputError("load takes a name, a path, an open file or a graph; give data to Problem")
    found.log_notes(found.notes)
    return found


def _of_files(
    instance: File, format: str | None, said: dict[str, Any], tables: dict[str, Any], more: dict[str, Any]
) -> Problem:
    tables, sources = {role: file for role, file in tables.items() if file is not None}, dict[str, Any]()
    for role, file in tables.items():
        if not (isinstance(file, str | os.PathLike) or hasattr(file, "read")):
            raise InputError(f"the {role} must be a file; give arrays or DataFrames to `qap`", role)
        with naming(file):
            sources[role] = open_source(file)
    with naming(None if tables else instance):  # an error then says which table it is about
        found = read(open_source(instance, **said), format, **sources, **more)
    paths = (
        getattr(file, "name", None) if hasattr(file, "read") else file
        for file in (instance, *tables.values())
    )
    found.files = tuple(os.path.realpath(path) for path in paths if isinstance(path, str | os.PathLike))
    return found


def _of_name(name: str, said: dict[str, Any], place: Any, forbid: Any) -> Problem:
    found, cardinality, problem = named(name, place, forbid), said["cardinality"], said["number"]
    if cardinality not in (None, found.cardinality):
        raise InputError(f"the cardinality of {found.name} is {found.cardinality}, not {cardinality}")
    if said["maximize"]:
        raise InputError(f"{found.name} is to be minimised, so it cannot be maximised")
    if problem not in (None, 1):
        raise InputError(f"there is no problem {problem}, since {found.name} is one")
    return found


def _of_graph(graph: Any, format: str | None, said: dict[str, Any], rows: dict[str, Any]) -> Problem:
    if format is None or (format := format_named(format).name) not in graphs.PURPOSES:
        raise InputError(f"a graph may mean several problems; give its format: {', '.join(graphs.PURPOSES)}")
    limited = (rows["at_most"], rows["at_least"]) != (None, None)
    source = Source(graph_name(graph), b"", limited=limited, **said)
    return graphs.read_for(format, source, partial(graph_of, graph)).restricted(**rows)


def is_file(instance: str | os.PathLike[str]) -> bool:
    """Tell whether the instance is a file, and not a name. A name wins over a file of that name."""
    if isinstance(instance, str) and is_name(instance):
        return False
    if not os.path.exists(instance):
        raise InputError(
            f"there is no instance or file {os.fspath(instance)[:200]!r}; "
            "give tai256c, tai64c, grey:ROWSxCOLS:M (as in grey:8x8:13), or the path of a file"
        )
    return True
