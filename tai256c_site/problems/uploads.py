"""From what a person sends to a Problem: uploaded files, pasted text, or the name of an instance."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile

from solver.errors import InputError
from solver.formats.loading import LOADING, restricting
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING
from solver.search.options import whole_number
from tai256c_site.access.limits import check_upload_size
from tai256c_site.jobs.models.problem import Loading
from tai256c_site.jobs.running.names import checked_name
from tai256c_site.jobs.running.restricting import PLACING, name_with_added, restricted, typed_pairs
from tai256c_site.problems.file_kinds import refuse_misplaced

if TYPE_CHECKING:
    from solver.formats.source import Source

TABLES = ("distances", "costs")  # a QAP's further files. Each may be given as text instead
FILES = ("file", *TABLES)
FIELDS = {"text", "instance", "name", *LOADING, *TABLES, *PLACING}
SWITCH = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


def receive(
    fields: Mapping[str, Any], file: UploadedFile | None, **tables: UploadedFile
) -> tuple[Problem, Loading | None, list[Any]]:
    """Return the problem and, if it has a file, how that was read and an excerpt of it.

    `tables` are the files of `TABLES`.
    """
    from solver.formats.excerpt import excerpt
    from solver.formats.readers import read
    from solver.instances.catalogue import named

    given = {key: value for key, value in fields.items() if value is not None and value != ""}
    if unknown := sorted(given.keys() - FIELDS):
        raise InputError(f"there is no field {unknown[0][:40]!r}")
    name = checked_name(given.get("name", ""))
    sources = {"a file": file, "pasted text": given.get("text"), "an instance": given.get("instance")}
    if not (offered := [words for words, source in sources.items() if source is not None]):
        raise InputError("there is nothing to read, so give one of these: a file, or pasted text")
    if len(offered) > 1:
        raise InputError(f"give either {offered[0]} or {offered[1]}, not both")
    said, lines = loading_keywords(given), []
    pairs, further = {key: said[key] for key in PLACING if key in said}, _further(given, tables)
    loading: Loading | None = None
    if "instance" in given:
        if further:
            raise InputError("distances and costs go with a file of flows, not with an instance's name")
        problem = restricted(named(str(given["instance"])), restricting(said) | pairs)
    else:
        reading = said.get("cardinality"), said.get("maximize", False), said.get("problem")
        source = _source(given["text"] if file is None else file, *reading)
        problem = read(source, said.get("format"), **further, **pairs, **restricting(said))
        problem.name = name_with_added(problem.name, problem)
        flags = {key: value for key, value in said.items() if key not in (*RESTRICTING, *PLACING)}
        loading = {"said": flags | dict.fromkeys(further, True), "open": sorted(source.left_open)}
        lines = excerpt(source)
    problem.name = name or problem.name
    return problem, loading, lines


def _further(given: Mapping[str, Any], files: Mapping[str, UploadedFile]) -> dict[str, Any]:
    """Open a QAP's distances and costs, as far as they are given."""
    sources = {}
    for table in TABLES:
        if table in given and (table in files or not isinstance(given[table], str)):
            raise InputError(f"give the {table} either as a file or as a file's text", table)
        if table in given or table in files:
            try:
                sources[table] = _source(files[table] if table in files else given[table])
            except InputError as error:
                raise InputError(f"the {table}: {error}", table) from None
    return sources


def _source(
    given: Any, cardinality: int | None = None, maximize: bool = False, number: int | None = None
) -> "Source":
    """Open an uploaded file, or pasted text."""
    from solver.formats.source import Source

    if isinstance(given, UploadedFile):
        check_upload_size(given.size)
        refuse_misplaced(given, "a problem")
        filename, data = PurePath(given.name).name, given.read()
    else:
        filename, data = "pasted", str(given).encode(errors="replace")
    return Source(filename, data, cardinality, maximize, number, settings.MAX_UPLOAD_BYTES)


def loading_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `solver.load` among the fields of a form or of JSON."""
    said = {name: given[name] for name in LOADING if given.get(name) not in (None, "")}
    for name, value in said.items():
        if LOADING[name].kind is int:
            what = f"the count for {name}" if name in RESTRICTING else f"the {name}"
            said[name] = whole_number(value, what, LOADING[name].least)
        elif LOADING[name].kind is bool:
            if str(value).lower() not in SWITCH:
                raise InputError(f"the field {name} must be true or false")
            said[name] = SWITCH[str(value).lower()]
        elif not isinstance(value, list):
            said[name] = str(value)
    return said | {name: pairs for name, pairs in typed_pairs(given).items() if pairs}
