"""`verify --formal`, and the same checker as a referee runs it from proof.zip."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from solver import Problem
from solver.proof.formal import toolchain
from solver.proof.formal.rewriting.leaf import Closer
from tests import lean
from tests.archiving import archive_of, bare_python, lines_of, packed, unpack
from tests.brute_force import random_problem
from tests.certificates import records_of


@pytest.fixture
def with_lean(monkeypatch):
    lean.checker()
    monkeypatch.setenv(*next(iter(lean.CACHE.items())))


@pytest.fixture
def proof(run, tmp_path):
    """A QAP in a.dat, and its proof in a.cert."""
    assert run("convert grey:4x4:7 --to qaplib -o a.dat")[0] == 0
    assert run("solve a.dat --no-enumeration --workers 1 --certificate a.cert")[0] == 0
    return lines_of((tmp_path / "a.cert").read_bytes())


@pytest.mark.slow
def test_lean_gives_the_verdict(with_lean, proof, run, answer, tmp_path):
    ordinary = answer("verify a.cert")
    assert (ordinary["formal"], ordinary["optimal"]) == (False, True)
    assert answer("verify a.cert --formal") == ordinary | {"formal": True}
    assert "own readers" in answer("verify a.cert --formal --instance grey:4x4:7")["instance_check"]
    status, out, _ = run("verify a.cert --formal --instance a.dat")
    assert (status, "1,575,000, so it is optimal" in out, "Lean read the QAPLIB file" in out) == (
        0,
        True,
        True,
    )
    status, out, _ = run("verify a.cert --formal --instance grey:4x4:6")
    assert (status, "about another problem" in out) == (1, True)
    assert run("verify a.cert --formal --instance missing.dat")[0] == run("verify missing --formal")[0] == 2

    (tmp_path / "b.cert").write_bytes(packed([proof[0] | {"bound": proof[0]["bound"] + 1}, *proof[1:]]))
    status, out, _ = run("verify b.cert --formal --instance a.dat --json")
    found = json.loads(out)
    assert (status, found["valid"], found["formal"], found["bound"]) == (1, False, True, None)
    assert re.match(r"Lean refuses node \w+; the verifier says: node \w+: its bound", found["reason"])


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["cut off", "malformed", "goes on", "text"])
def test_a_damaged_file_is_refused_in_the_verifiers_words(with_lean, proof, run, tmp_path, damage):
    files = {
        "cut off": packed(proof[:-1]),
        "malformed": packed([*proof[:-1], proof[-1] | {"cuts": None}]),
        "goes on": packed([*proof, proof[-1]]),
        "text": b"text",
    }
    (tmp_path / "b.cert").write_bytes(files[damage])
    status, out, _ = run("verify b.cert --formal")
    assert (status, out) == (1, run("verify b.cert")[1])


@pytest.mark.slow
@pytest.mark.parametrize("rewriting", [lambda *_: {}["new"], lambda closer, *_: closer.directly()])
def test_a_step_that_is_not_covered_is_neither_valid_nor_refused(
    with_lean, proof, run, monkeypatch, rewriting
):
    monkeypatch.setattr(Closer, "by_multipliers", rewriting)
    status, out, err = run("verify a.cert --formal --json")
    assert (status, out, "does not cover" in err) == (2, "", True)


def test_without_the_pinned_lean_it_says_how_to_get_it(proof, run, monkeypatch, tmp_path):
    for name in ("PATH", "HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    status, out, err = run("verify a.cert --formal")
    assert (status, out, "is not installed" in err, f"lean4={toolchain.VERSION}" in err) == (
        2,
        "",
        True,
        True,
    )
    (tmp_path / "lake").write_text("#!/bin/sh\necho 'Lake version 5.0.0 (Lean version 4.9.0)'")
    (tmp_path / "lake").chmod(0o755)
    status, _, err = run("verify a.cert --formal")
    assert (status, "4.9.0" in err, "elan" in err) == (2, True, True)
    manual = (Path(__file__).parents[3] / "docs/formal.md").read_text()
    assert set(re.findall(r"4\.\d+\.\d+", manual)) == {toolchain.VERSION}


def test_it_is_built_once_or_for_each_use_where_nothing_can_be_kept(proof, run, monkeypatch, tmp_path):
    program, builds = lean.checker(), []
    monkeypatch.setattr(toolchain, "build", lambda *_: builds.append(1) or program)
    for cache, expected in ((tmp_path, 1), (tmp_path, 1), (os.devnull, 2), (os.devnull, 3)):
        monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
        assert (run("verify a.cert --formal")[0], len(builds)) == (0, expected)


def test_a_checker_that_dies_gives_no_verdict(proof, run, monkeypatch, tmp_path):
    (program := tmp_path / "lake").write_text("#!/bin/sh\necho 'Proved: there is no solution'\nkill -9 $$")
    program.chmod(0o755)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(toolchain, "find_lake", lambda: str(program))
    monkeypatch.setattr(toolchain, "build", lambda *_: program)
    status, out, err = run("verify a.cert --formal")
    assert (status, out, "status -9 and no verdict" in err) == (2, "", True)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["qap", "binary", "model"])
def test_a_referee_runs_the_bundles_commands_with_lean_python_and_numpy(
    with_lean, proof, run, tmp_path, kind
):
    if is_qap := kind == "qap":
        run("solve grey:4x4:7 --workers 1 --certificate a.cert")
        bound = 1575000
    elif kind == "binary":
        bound = records_of(random_problem(0, sense="max"), tmp_path)[0]["bound"]
    else:
        cap, bounds = ({("a", "a"): 1, ("a", "b"): 2}, "<=", 20), {"a": (0, 5), "b": (0, 3)}
        problem = Problem({("a",): -3, ("b",): -2}, bounds=bounds, constraints=[cap])
        archive_of(problem, tmp_path, enumeration=False)
        bound = -12  # at a = 2 and b = 3, or a = 4 and b = 0; without the cap it would be -21
    assert run("bundle job.archive" if kind == "model" else "bundle a.cert")[0] == 0
    folder = unpack((tmp_path / "proof.zip").read_bytes(), tmp_path / "proof")
    shutil.copytree(lean.FOLDER / ".lake", folder / "lean/.lake")  # lake finds that these sources are built
    readme = (folder / "README.md").read_text()
    commands = re.search(r"\(cd lean.*?< proof.txt", readme, re.DOTALL)[0].replace("Audit.lean", "Main.lean")
    programs = [
        bare_python(tmp_path / "bare").parent,
        Path(toolchain.find_lake()).parent,
        *os.get_exec_path(),
    ]
    environment = {"PATH": os.pathsep.join(map(str, programs)), "HOME": os.environ["HOME"]}
    done = subprocess.run(
        ["sh", "-ec", commands], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.stdout.endswith(f"less than {bound}\nProved: a solution costs {bound}\n"), done.stderr
    assert is_qap or f"none is below {bound}." in readme
