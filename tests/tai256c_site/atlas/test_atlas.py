import copy
import json
import re
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import solver
from tai256c_site.atlas import record
from tai256c_site.atlas.gallery import Plate
from tai256c_site.atlas.wallpaper import kept_group
from tai256c_site.cli import build
from tai256c_site.jobs.models import Job


def command(*arguments):
    return CliRunner().invoke(build(), list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """Real studies: a short one that proves neither pattern, and a whole one of a pattern and a stranger."""

    def study(*arguments):
        folder = tmp_path_factory.mktemp("study")
        ran = command("study", *arguments, "--verify", "--json", "--workers", 1, "--folder", folder)
        return json.loads(ran.stdout)

    short = study("grey:8x8:32", "tai64c", "--method", "paper", "--node-limit", 1, "--penalty", 1000)
    return short, study("grey:8x8:32", "grey:3x3:2")


@pytest.fixture
def merge(tmp_path, monkeypatch):
    """Makes the atlas that the site shows from these studies, and returns the command's result."""
    monkeypatch.setattr(record, "FILE", tmp_path / "atlas.json")

    def run(*studies):
        files = [tmp_path / f"{number}.json" for number in range(len(studies))]
        for file, study in zip(files, studies, strict=True):
            file.write_text(json.dumps(study))
        return command("atlas", *files, "-o", record.FILE)

    return run


def plate(client, side, dark):
    page = client.get("/atlas/").content.decode()
    return re.search(rf'<article[^>]*id="grey-{side}-{dark}".*?</article>', page, re.DOTALL)[0]


def test_studies_merge_to_the_best_of_each_in_any_order(studies, merge):
    short, whole = studies
    assert "8 x 8: 0 proved, 2 with a gap, 29 not run" in merge(short).stdout
    ran = merge(short, whole)
    assert "8 x 8: 1 proved, 1 with a gap, 29 not run\n16 x 16: 0 proved, 0 with a gap, 126" in ran.stdout
    assert "grey:3x3:2 is left out, since it is none of the atlas's patterns" in ran.stderr
    merged = record.read(record.FILE)
    assert [(pattern.dark, pattern.bound) for pattern in merged] == [
        (13, short["jobs"][1]["bound"]),
        (32, whole["jobs"][0]["bound"]),
    ]
    assert [cell + 1 for cell in merged[0].dark_cells] == short["jobs"][1]["solution"]
    merge(whole, short)
    assert record.read(record.FILE) == merged


def test_a_study_is_added_to_an_atlas_in_place(studies, merge, tmp_path):
    short, whole = studies
    merge(short, whole)
    at_once = record.FILE.read_text()
    merge(short)
    (study := tmp_path / "whole.json").write_text(json.dumps(whole))
    command("atlas", record.FILE, study, "-o", record.FILE)
    assert record.FILE.read_text() == at_once
    with pytest.raises(solver.InputError, match="study and the atlas need a file each"):
        command("atlas", record.FILE, study, "-o", study)
    assert json.loads(study.read_text()) == whole


@pytest.mark.parametrize(("release", "kept"), [("1.2.0", False), ("1.100.0", True)])
def test_of_two_proofs_the_later_release_is_shown(studies, merge, release, kept):
    merge(studies[1])
    earlier = json.loads(record.FILE.read_text())
    earlier["patterns"][0]["run"] |= {"release": release, "seconds": 1000 if kept else 0}
    merge(earlier, studies[1])
    assert record.read(record.FILE)[0].run.release == (release if kept else studies[1]["version"])


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda atlas: atlas.update(version=2), "reads atlases of version 1, not 2"),
        (lambda atlas: atlas["patterns"][0].update(value=1), "do not have the stated number and value"),
        (lambda atlas: atlas["patterns"][0].update(dark=31), "do not have the stated number and value"),
        (lambda atlas: atlas["patterns"][0].update(side=9), "grey:9x9:32 is none of the atlas's patterns"),
        (lambda atlas: atlas["patterns"][0].update(bound=10**9), "has a bound of 1,000,000,000"),
        (lambda atlas: atlas["patterns"][0].pop("run"), "nor an atlas's data file"),
    ],
)
def test_a_doubtful_atlas_is_refused(studies, merge, damage, cause):
    merge(studies[1])
    before = record.FILE.read_text()
    damage(atlas := json.loads(before))
    with pytest.raises(solver.InputError, match=cause):
        merge(atlas)
    assert record.FILE.read_text() == before


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda job: job.update(verified=None, verdict=None), "give the study --verify"),
        (lambda job: job.update(verified=False), "was refused"),
        (lambda job: job["verdict"].update(valid=False), "was refused"),
        (lambda job: job.update(solution=list(range(1, 33))), "not the one that its certificate has"),
        (lambda job: job["solution"].append(65), "not the one that its certificate has"),
        (lambda job: job["verdict"].update(bound=10**9), "has a bound of 1,000,000,000, but a pattern of"),
        (lambda job: job.pop("state"), "is not what `tai256c study --verify --json` prints"),
        (lambda job: job["verdict"].update(matrix_sha256="0"), "none of the atlas's patterns"),
        (lambda job: job.update(state="paused"), "none of the atlas's patterns"),
        (lambda job: job.update(solution=None), "none of the atlas's patterns"),
    ],
)
def test_nothing_is_written_from_a_doubtful_study(studies, merge, damage, cause):
    study = copy.deepcopy(studies[1])
    damage(study["jobs"][0])
    with pytest.raises(solver.InputError, match=cause):
        merge(study)
    assert not record.FILE.exists()


def test_the_page_tells_proved_from_open_from_not_run(studies, merge, client, db):
    merge(*studies)
    page = client.get("/atlas/").content.decode()
    counts = ["1 of 31 proved", "1 with a", "29 not run", "0 of 126 proved", "126 not run"]
    assert re.findall(r"\d+ (?:of \d+ proved|with a|not run)", page) == counts
    assert page.count("<article") == 2
    proved, unproved = plate(client, 8, 32), plate(client, 8, 13)
    assert re.search(r">proved<.*Optimum.*p4m, of order 256.*Prove it again", proved, re.DOTALL)
    assert re.search(r"tai64c.*gap [\d.]+%.*Value.*1,855,928.*Try for 1 minute", unproved, re.DOTALL)
    assert not re.search("proved|Optimum", unproved.replace("unproved", ""))


def test_a_button_launches_an_ordinary_job(studies, merge, client, db):
    merge(*studies)
    for dark, time_limit in ((32, None), (13, 60)):
        fields = dict(re.findall(r'name="(\w+)" value="(.*?)"', plate(client, 8, dark)))
        assert client.post("/", fields).status_code == 302
        job = Job.objects.latest("pk")
        assert (job.name, job.context.options.time_limit, job.best) == (f"grey:8x8:{dark}", time_limit, None)


def test_a_visitor_gets_no_buttons(client, db, settings):
    settings.ACCOUNTS = settings.VISITORS = True
    page = client.get("/atlas/").content.decode()
    assert ("Sign in</a> to run" in page, 'name="instance"' in page) == (True, False)


@pytest.mark.parametrize(("bound", "text"), [(10**9 - 1, "0.0000001%"), (987_990_000, "1.21%"), (0, "100%")])
def test_a_gap_is_rounded_up(bound, text):
    pattern = replace(record.read(record.FILE)[0], value=10**9, bound=bound)
    assert Plate(8, 2, pattern).gap_text == text


def test_the_shipped_patterns_have_their_values_and_groups():
    tori = {side: solver.load(f"grey:{side}x{side}:2") for side in record.FAMILIES}
    patterns = record.read(record.FILE)
    assert len({(pattern.side, pattern.dark) for pattern in patterns}) == len(patterns) >= 31
    for pattern in patterns:
        torus, cells = tori[pattern.side], pattern.dark_cells
        assert pattern.bound <= pattern.value == torus.value(torus.cost(cells))
        assert len(cells) == pattern.dark in record.FAMILIES[pattern.side]
        assert pattern.group == kept_group(pattern.side, cells)
