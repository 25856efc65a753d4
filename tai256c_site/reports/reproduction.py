"""The commands that repeat a job and check its certificate. They hold no text of a user's."""

import hashlib
import json

from solver.errors import InputError
from solver.estimate.survey import SAMPLING
from solver.instances import catalogue
from solver.model.numbers import decimal_text, exact
from solver.model.problem import Problem
from solver.search.options import OPTIONS
from tai256c_site.jobs.models import Job

FILE = "FILE"
START = "start.json"


def catalogue_name(problem: Problem) -> str | None:
    """Return the problem's name if it is that instance of the catalogue, by its data, and else None."""
    try:
        named = catalogue.named(problem.name)
    except InputError:
        return None
    return named.name if named.same_as(problem) else None


def commands(job: Job) -> dict[str, str]:
    """Write the commands `run` and `verify`. FILE stands for a problem that is not in the catalogue."""
    instance = catalogue_name(job.context.problem) or FILE
    flags = _flags(job)
    run = " ".join(["tai256c", job.kind, instance, *flags])
    if f"--start {START}" in flags:
        run = f"echo '{json.dumps({'solution': job.context.options.start})}' > {START} && {run}"
    return {
        "run": run,
        "verify": f"tai256c verify {job.file_stem}.cert --instance {instance}",
    }


def matrix_sha256(problem: Problem) -> str:
    """The hash of the matrix that `tai256c verify` prints."""
    weights = problem.weights
    small = abs(weights).sum() < 2**60
    return hashlib.sha256(
        weights.astype("<i8").tobytes() if small else str(weights.tolist()).encode()
    ).hexdigest()


def _flags(job: Job) -> list[str]:
    options, sampling = job.context.options, job.parameters.get("sampling", {})
    unusual = {name: value for name, value in sampling.items() if value != SAMPLING[name].default}
    flags = []
    for name, value in ({"method": options.method} | options.departures() | unusual).items():
        flag = name.replace("_", "-")
        if sampling and not (OPTIONS | SAMPLING)[name].estimate_flag:
            continue
        if name == "start":
            flags.append(f"--start {START}")
        elif isinstance(value, bool):
            flags.append(f"--{'' if value else 'no-'}{flag}")
        else:
            flags.append(f"--{flag} {value if isinstance(value, str) else decimal_text(exact(value))}")
    return flags
