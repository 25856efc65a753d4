"""From a run on the command line to a referee's verdict, with the real site and a browser between."""

import gzip
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

import solver
from solver.archive.reader import whole_archive
from tai256c_site.cli import main
from tests.archiving import bare_python, claiming_optimality, run_check, unpack
from tests.live import COMMAND
from tests.pages import marks, refused_once

OPTIMUM = 1_575_000
SOLVE = ("solve", "grey:4x4:7", "--method", "paper", "--workers", "1")


def command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, timeout=300, **options)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    file = tmp_path_factory.mktemp("cluster") / "run.archive"
    assert command(*SOLVE, "--archive", file).returncode == 0
    return file


@pytest.mark.slow
def test_a_run_is_imported_explored_verified_and_checked_by_a_referee(page, live_site, archive, tmp_path):
    page.goto("/import/")
    page.get_by_label("Archive").set_input_files(
        {"name": "cut", "mimeType": "application/gzip", "buffer": archive.read_bytes()[:-20]}
    )
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("alert")).to_contain_text("cut off")
    refused_once(page)
    page.get_by_label("Archive").set_input_files(archive)
    page.get_by_role("button", name="Import").click()
    expect(page.locator("[data-origin]")).to_contain_text("Imported, unchecked")
    expect(page.locator("#state")).to_have_text("unchecked")
    expect(page.locator("#verdict")).to_contain_text(f"Claimed, unchecked: the optimum is {OPTIMUM:,}")
    address = page.url

    page.get_by_role("link", name="Explore the tree").click()
    assert {"", "L", "R"} <= marks(page)
    expect(page.locator("[data-origin]")).to_contain_text("Imported, unchecked")

    page.goto(address)
    page.get_by_role("button", name="Verify").click()
    expect(page.locator("#state")).to_have_text("optimal")
    expect(page.locator("[data-origin]")).to_contain_text("Imported, and checked")

    with page.expect_download() as saved:
        page.get_by_role("link", name="proof.zip").click()
    bundle = saved.value.path().read_bytes()
    assert command("bundle", archive, "-o", "/dev/stdout").stdout == bundle
    python, folder = bare_python(tmp_path / "bare"), unpack(bundle, tmp_path / "proof")
    assert subprocess.run([python, "-I", "-c", "import scipy"], capture_output=True).returncode == 1
    done = run_check(python, folder)
    assert (done.returncode, f"below {OPTIMUM}" in done.stdout) == (0, True)

    certificate = folder / "certificate.gz"
    page.goto("/check/")
    form = page.get_by_role("form", name="Verify a certificate")
    form.get_by_label("Certificate").set_input_files(certificate)
    form.get_by_label("Or your own file").set_input_files(folder / "instance.dat")
    form.get_by_role("button", name="Verify").click()
    expect(page.locator("#verdict")).to_contain_text(f"The optimum is {OPTIMUM:,}")

    text = gzip.decompress(certificate.read_bytes())
    changed = re.sub(rb'("diagonal":\[-?\d+,-?\d+)', rb"\g<1>0", text, count=1)
    certificate.write_bytes(gzip.compress(changed))
    done = run_check(python, folder)
    assert (changed != text, done.returncode, done.stdout[:13]) == (True, 1, "REFUSED: node")


@pytest.mark.slow
def test_the_command_writes_a_report_that_says_only_what_it_has_checked(archive, tmp_path, monkeypatch):
    monkeypatch.setenv("TAI256C_DATA_DIR", str(tmp_path / "data"))
    done = command("report", "/dev/stdin", "-o", "/dev/stdout", input=archive.read_bytes())
    assert (done.returncode, f"The optimum is {OPTIMUM:,}." in done.stdout.decode()) == (0, True)

    poor = {"heuristic": False, "start": range(1, 8), "node_limit": 1, "workers": 1}
    solver.solve(solver.load("grey:4x4:7"), "paper", archive=(false := tmp_path / "false"), **poor)
    false.write_bytes(claiming_optimality(false.read_bytes()))
    done = command("report", false, cwd=tmp_path)
    assert (done.returncode, b"certificate was refused" in done.stderr) == (1, True)
    assert "This refused import claims that the optimum is" in (tmp_path / "report.html").read_text()
    assert not (tmp_path / "data").exists()


def test_trim_drops_the_proof_and_never_writes_over_its_input(archive, tmp_path, monkeypatch, capsys):
    for output, status in ((tmp_path / "small", "0"), (archive, "2")):
        monkeypatch.setattr(sys, "argv", ["tai256c", "trim", str(archive), "-o", str(output)])
        with pytest.raises(SystemExit, match=status):
            main()
    assert "need a file each" in capsys.readouterr().err
    with archive.open("rb") as whole, (tmp_path / "small").open("rb") as small:
        whole, small = whole_archive(whole), whole_archive(small)
        assert (list(small.visits()), list(small.proofs())) == (list(whole.visits()), [])
