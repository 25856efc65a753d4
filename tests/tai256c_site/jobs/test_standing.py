"""A job's standing, its words, and the rules for numbers."""

import json
import shutil
import subprocess
from pathlib import Path
from typing import get_args, get_origin, get_type_hints, is_typeddict

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pydantic import TypeAdapter

from tai256c_site.archives.checks import CheckJson
from tai256c_site.jobs.display import numbers, spreadsheet
from tai256c_site.jobs.display.records import JobJson, ProgressJson, VisitJson
from tai256c_site.jobs.display.standing import STATUSES, Standing, Status
from tai256c_site.jobs.models import Job
from tai256c_site.studies import table
from tai256c_site.studies.serializers import StudyJson
from tests.programs import require

FORMAT = Path(__file__).parents[3] / "static/js/figures/format.js"
NUMBERS = {
    "value": [
        *[("44759294", "44,759,294"), ("0", "0"), ("-999", "-999"), ("-1234.56789", "-1,234.56789")],
        *[("1234/7", "1234/7"), ("9007199254740993", "9,007,199,254,740,993")],
    ],
    "gap": [
        *[(0.00244, "0.244%"), (0.0024401, "0.245%"), (0, "0%"), (1e-9, "0.0000001%"), (0.07, "7%")],
        *[(0.125, "12.5%"), (0.9991, "100%"), (0.1 + 0.2, "30.1%"), (2.0, "200%")],
    ],
    "duration": [
        *[(0, "0 s"), (0.00123456, "1.23 ms"), (0.0999, "99.9 ms"), (0.1, "0.1 s"), (1.005, "1.01 s")],
        *[(12.34, "12.3 s"), (59.49, "59.5 s"), (59.5, "1 min 0 s"), (150.5, "2 min 31 s")],
        *[(3599.5, "1 h 0 min"), (4200, "1 h 10 min"), (172_769, "47 h 59 min"), (172_770, "2 days")],
        *[(63_071_999, "730 days"), (63_072_000, "2 years"), (1e12, "31,700 years")],
    ],
}
JOB = {"kind": "solve", "state": "finished", "sense": "min", "nodes": 3, "seconds": 1.0, "gap": 0.5}
JOB |= {"status": "stopped", "bound_exact": "1000", "best_value_exact": "2000", "options": {}}
IMPORT = {"claimed": {"bound_exact": "2000"}, "imported": {"recording": False}, "status": "unchecked"}


@pytest.mark.parametrize("kind", NUMBERS)
def test_python_writes_the_numbers_of_the_table(kind):
    write = getattr(numbers, f"{kind}_text")
    assert [(number, write(number)) for number, _ in NUMBERS[kind]] == NUMBERS[kind]


def test_javascript_writes_the_numbers_of_the_table():
    script = f"""import * as format from "{FORMAT.as_uri()}";
        const write = ([kind, rows]) => [kind, rows.map(([number]) => [number, format[kind](number)])];
        console.log(JSON.stringify(Object.fromEntries(Object.entries({json.dumps(NUMBERS)}).map(write))));"""
    node = require(shutil.which("node"), "Node.js", "nodejs")
    written = json.loads(subprocess.check_output([node, "--input-type=module", "-e", script]))
    assert {kind: list(map(tuple, rows)) for kind, rows in written.items()} == NUMBERS


@pytest.mark.parametrize(
    ("keys", "word", "headline"),
    [
        ({}, "stopped", "Proved so far: no solution has a value below 1,000."),
        (
            {"state": "paused", "sense": "max"},
            "paused",
            "Proved so far: no solution has a value above 1,000.",
        ),
        ({"status": "optimal", "bound_exact": "2000"}, "optimal", "The optimum is 2,000."),
        (IMPORT, "unchecked", "This unchecked import claims that the optimum is 2,000."),
        (IMPORT | {"status": "refused"}, "refused", "This refused import claims that the optimum is 2,000."),
        ({"damaged": True, "status": None, "bound_exact": None}, "damaged", ""),
    ],
)
def test_a_standing_has_its_word_and_its_sentence(keys, word, headline):
    standing = Standing.of(JOB | keys)
    assert (standing.word, standing.headline, standing.answered) == (word, headline, word == "optimal")


def test_a_verdict_counts_only_if_it_is_valid_and_about_the_stated_values():
    verdict = {"valid": True, "bound_exact": "1000", "best_value_exact": "2000"}
    assert (Standing.of(JOB).proved_by(verdict), Standing.of(JOB | IMPORT).proved_by(verdict)) == (
        True,
        False,
    )
    assert Standing.of(JOB | IMPORT).proved_by(verdict | {"bound_exact": "2000"})
    for other in ({"valid": False}, {"bound_exact": "999"}, {"best_value_exact": None}):
        assert not Standing.of(JOB).proved_by(verdict | other)


def test_a_new_status_without_a_bound_takes_one_entry(monkeypatch):
    monkeypatch.setitem(STATUSES, "no_way", Status("no way", "There is no way."))
    job = (
        JOB
        | dict.fromkeys(("bound_exact", "best_value_exact", "gap"))
        | {"status": "no_way", "instance": "a"}
    )
    standing = Standing.of(job)
    assert (standing.headline, standing.tone, standing.answered) == ("There is no way.", "proved", True)
    assert [column.text(job) for column in table.columns([job], [])] == ["a", "no way", *"–––", "3", "1 s"]
    assert "no_way" in list(spreadsheet.lines([job]))[1]
    assert (standing.proved_by({"valid": True}), standing.proved_by({"valid": False})) == (True, False)


def assert_typed(found, kind):
    """Every key that the type requires is there, and every key that it names has a value of its type."""
    assert kind.__required_keys__ <= found.keys()
    for key, hint in get_type_hints(kind).items():
        if key in found and is_typeddict(hint):
            assert_typed(found[key], hint)
        elif type(None) in get_args(hint) and is_typeddict(optional := get_args(hint)[0]):
            if found[key] is not None:
                assert_typed(found[key], optional)
        elif get_origin(hint) is list and is_typeddict(entry := get_args(hint)[0]):
            assert_typed(found[key][0], entry)
        elif key in found:
            TypeAdapter(hint).validate_json(json.dumps(found[key]), strict=True)


def test_the_api_gives_what_its_types_say(client, run_job):
    job = run_job(instance="grey:4x4:7", method="paper", node_limit=2)
    snapshot = client.get(f"/api/jobs/{job.pk}/snapshot").json()
    assert_typed(snapshot, ProgressJson)
    assert (snapshot["job"].keys(), snapshot["visits"][0].keys()) == (
        JobJson.__required_keys__,
        VisitJson.__required_keys__,
    )
    assert_typed(client.post(f"/api/jobs/{job.pk}/verify").json(), JobJson)
    assert_typed(
        client.post("/api/studies", {"instances": ["grey:3x3:2"]}, "application/json").json(), StudyJson
    )
    assert_typed(client.post("/api/checks", {"certificate": SimpleUploadedFile("a", b"x")}).json(), CheckJson)
    Job.objects.update(options={})
    assert_typed(client.get(f"/api/jobs/{job.pk}").json(), JobJson)
