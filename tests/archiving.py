"""Making, changing and opening archives and bundles."""

import gzip
import io
import json
import os
import subprocess
import sysconfig
import venv
import zipfile
from pathlib import Path

import numpy

import solver
from solver.model.qap import Qap, Table


def archive_of(problem, folder, **options):
    """The result, and the archive's bytes."""
    file = Path(folder, "job.archive")
    result = solver.solve(problem, workers=1, archive=file, **options)
    return result, file.read_bytes()


def lines_of(data):
    return [json.loads(line) for line in gzip.decompress(data).splitlines()]


def packed(lines):
    return gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode(), 1)


def claiming_optimality(data):
    """A stopped search, changed so that its whole tree agrees that its solution is optimal."""
    header, *rest = lines = lines_of(data)
    header["bound"] = header["solution_cost"]
    for line in rest:
        if line.get("bound") is not None:
            line["bound"] = max(line["bound"], header["bound"])
    return packed(lines)


def bare_python(folder):
    """The interpreter of a new environment that has numpy and nothing else."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": str(folder)}))
    for part in Path(numpy.__file__).parents[1].glob("numpy*"):
        (packages / part.name).symlink_to(part)
    return Path(folder, "bin", "python")


def unpack(data, folder):
    with zipfile.ZipFile(io.BytesIO(data)) as bundle:
        bundle.extractall(folder)
    return Path(folder)


def run_check(python, folder, *arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    command = [python, "check.py", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)


def with_cloned_locations(seed):
    """A QAP whose six locations are three pairs of clones, with room to spare and two pins."""
    random, kinds = numpy.random.default_rng(seed), [0, 1, 2] * 2
    distances = random.integers(1, 9, size=(3, 3))[kinds][:, kinds]
    pins = {facility: int(at) + 1 for facility, at in zip((2, 4), random.permutation(6), strict=False)}
    return Qap(Table(random.integers(9, size=(5, 5))), Table(distances)).restricted(pins)
