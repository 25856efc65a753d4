"""From what a person sends to a Problem: an uploaded file, pasted text, or the name of an instance."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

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
from tai256c_site.jobs.running.restricting import name_with_added, restricted
from tai256c_site.problems.file_kinds import refuse_misplaced

FIELDS = {"text", "instance", "name", *LOADING}
SWITCH = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


def receive(
    fields: Mapping[str, Any], file: UploadedFile | None
) -> tuple[Problem, Loading | None, list[Any]]:
    """Return the problem and, if it has a file, how that was read and an excerpt of it."""
    from solver.formats.excerpt import excerpt
    from solver.formats.readers import read
    from solver.formats.source import Source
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
    loading: Loading | None = None
    if "instance" in given:
        problem = restricted(named(str(given["instance"])), restricting(said))
    else:
        if file is None:
            filename, data = "pasted", str(given["text"]).encode(errors="replace")
        else:
            check_upload_size(file.size)
            refuse_misplaced(file, "a problem")
            filename, data = PurePath(file.name).name, file.read()
        reading = said.get("cardinality"), said.get("maximize", False), said.get("problem")
        source = Source(filename, data, *reading, settings.MAX_UPLOAD_BYTES)
        problem = read(source, said.get("format"), **restricting(said))
        problem.name = name_with_added(problem.name, problem)
        flags = {key: value for key, value in said.items() if key not in RESTRICTING}
        loading = {"said": flags, "open": sorted(source.left_open)}
        lines = excerpt(source)
    problem.name = name or problem.name
    return problem, loading, lines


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
    return said
