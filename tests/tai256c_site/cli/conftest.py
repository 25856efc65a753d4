"""Running a command in this process."""

import json
import sys

import pytest

from tai256c_site.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`run("solve tai64c")` gives the exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["tai256c", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def answer(run):
    def call(line):
        status, out, err = run(line + " --json")
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return call
