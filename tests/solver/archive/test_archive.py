"""An archive holds the whole search, and a damaged one is refused whatever the damage."""

import copy
import dataclasses
import gzip
import io
import math
import random
import tracemalloc

import pytest

import solver
from solver.archive import lines as archive_lines
from solver.archive.certificate import untrusted_certificate
from solver.archive.reader import whole_archive
from solver.archive.visits import CODECS, read_visit, visit_record
from solver.bounds.relaxation import Bracket
from solver.search.node import Visit
from tests.archiving import archive_of, lines_of, packed

PROBLEM = "grey:4x4:7"
OPTIONS = {"method": "paper", "isomorphism": True}
ODD = [None, True, -1, 2.5, 10**600, math.nan, "", "x\ud800", [], [[]], [0], [10**6], {}]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return archive_of(solver.load(PROBLEM), tmp_path_factory.mktemp("made"), **OPTIONS)


def verdict(data, problem=PROBLEM):
    archive = whole_archive(io.BytesIO(data))
    header = archive.header
    assert len(list(archive.visits())) == header.nodes
    chunks = untrusted_certificate(header.context, header.bound, header.best, archive.proofs())
    return solver.verify(io.BytesIO(b"".join(chunks)), problem, workers=1)


def test_it_holds_the_search_and_its_proof(made):
    result, data = made
    header = whole_archive(io.BytesIO(data)).header
    assert (header.nodes, header.seconds) == (result.nodes, result.seconds)
    assert header.history[-1][1:] == [result.nodes, result.bound, result.best_value]
    assert header.context.problem.to_bytes() == solver.load(PROBLEM).to_bytes()
    assert (verdict(data).optimal, verdict(data).bound) == (True, result.bound)


def test_every_field_of_a_visit_is_kept(made):
    assert {field.name for field in dataclasses.fields(Visit)} == {*CODECS, "node", "proof"}
    visit, _ = next(whole_archive(io.BytesIO(made[1])).visits())
    odd = {"brackets": (Bracket(-math.inf, math.inf), Bracket(0.1, 1e280)), "failure": "two\nlines"}
    visit = dataclasses.replace(visit, group_order=math.factorial(2048), **odd)
    (record,) = lines_of(packed([visit_record(visit, 1.5)]))
    assert read_visit(record, visit.node, solver.load(PROBLEM)) == visit


def test_a_resumed_search_gives_the_whole_tree(tmp_path, made):
    options = OPTIONS | {"checkpoint": tmp_path / "state"}
    assert solver.solve(solver.load(PROBLEM), workers=1, node_limit=4, **options).nodes == 4
    result, data = archive_of(solver.load(PROBLEM), tmp_path, **options)
    assert whole_archive(io.BytesIO(data)).header.nodes == result.nodes > 4
    assert verdict(data).optimal


@pytest.mark.parametrize("options", [{"stop": lambda: True}, {"node_limit": 2}, {"target": 1}], ids=list)
def test_a_search_that_ends_early_has_one_too(tmp_path, options):
    result, data = archive_of(solver.load(PROBLEM), tmp_path, **OPTIONS, **options)
    assert verdict(data).bound == result.bound


def test_no_cut_and_no_changed_byte_goes_unnoticed(made):
    data, chance = made[1], random.Random(0)
    for place in [0, 1, len(data) - 1, *chance.sample(range(len(data)), 40)]:
        changed = data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :]
        with pytest.raises(solver.InputError, match="archive"):
            whole_archive(io.BytesIO(data[:place]))
        try:
            whole_archive(io.BytesIO(changed))
        except solver.InputError:
            continue
        assert gzip.decompress(changed) == gzip.decompress(data)  # gzip's own time stamp, say


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: lines[0].update(version=2), "has version 2, and this program reads 1"),
        (lambda lines: lines[0].update(format="tai256c-certificate"), "it is a certificate"),
        (lambda lines: lines[0].update(bound=lines[0]["bound"] + 10**6), "better than its bound"),
        (lambda lines: lines[0].update(solution_cost=0), "mispriced"),
        (lambda lines: lines[0]["history"][0].__setitem__(2, 1e9), "bound beyond its final one"),
        (lambda lines: lines[0]["history"][0].__setitem__(3, 1), "better than its solution's"),
        (lambda lines: lines[0].update(history=lines[0]["history"][:1] * 1001), "more than 1,000 points"),
        (lambda lines: lines[1]["problem"].update(size=10**6), "line 2.*from 0 to 2,048"),
        (lambda lines: lines[1]["problem"].update(unit="1e999999999"), "p or p/q"),
        (lambda lines: lines[2].update(orbit=[17]), "line 3.*from 1 to 16"),
        (lambda lines: lines[3].update(zeros=[9]), "line 4.*that its parent gave it"),
        (lambda lines: lines.insert(3, lines[2]), "line 4.*no open child"),
        (lambda lines: next(v for v in lines if v.get("decision") == "pruned").update(bound=0), "weaker"),
        (lambda lines: lines[-2].update(proof="RRRRRRRRRR"), "not those of the nodes"),
        (lambda lines: lines.pop(), "cut off"),
        (lambda lines: lines.append({}), "goes on after its end"),
    ],
)
def test_a_refusal_names_its_cause(made, change, words):
    change(lines := lines_of(made[1]))
    with pytest.raises(solver.InputError, match=words):
        whole_archive(io.BytesIO(packed(lines)))


@pytest.mark.slow
def test_no_odd_value_does_worse_than_get_refused(tmp_path):
    lines = lines_of(archive_of(solver.load("grey:2x3:2"), tmp_path, method="paper", node_limit=1)[1])
    places = [lines[0], lines[0]["options"], lines[1]["problem"], lines[2], lines[3]]
    refused = 0
    for place, key, odd in [(part, key, odd) for part in places for key in part for odd in ODD]:
        before, place[key] = place[key], copy.deepcopy(odd)
        try:
            whole_archive(io.BytesIO(packed(lines)))
        except solver.InputError:
            refused += 1
        place[key] = before
    assert refused > 500


def test_its_limits_hold_to_the_byte(made, monkeypatch):
    text = gzip.decompress(made[1])
    whole_archive(io.BytesIO(made[1]), len(text))
    with pytest.raises(solver.InputError, match="unpacks to more than"):
        whole_archive(io.BytesIO(made[1]), len(text) - 1)
    monkeypatch.setattr(
        archive_lines, "LONGEST_LINE", longest := max(map(len, text.splitlines(keepends=True)))
    )
    whole_archive(io.BytesIO(made[1]))
    monkeypatch.setattr(archive_lines, "LONGEST_LINE", longest - 1)
    with pytest.raises(solver.InputError, match="longer than"):
        whole_archive(io.BytesIO(made[1]))


@pytest.mark.parametrize("item", [b"[],", b"{},", b"0.5,", b'"ab",', b" "])
@pytest.mark.parametrize("line", [0, 1, 2, -2])
def test_a_line_out_of_proportion_is_refused_before_it_fills_the_memory(made, line, item):
    lines = lines_of(made[1])
    flood = gzip.compress(item * (2**20 // len(item))) * 200
    data = packed(lines[:line]) + gzip.compress(b'{"a":[') + flood + gzip.compress(b"0]}\n")
    tracemalloc.start()
    with pytest.raises(solver.InputError, match=r"too long for a problem of this size|damaged at its start"):
        whole_archive(io.BytesIO(data))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 2**20


@pytest.mark.parametrize(("at_least", "status"), [(3, "optimal"), (4, "infeasible")])
def test_it_holds_constraints_and_any_qap(tmp_path, at_least, status):
    problem = solver.load(io.StringIO("3\n\n0 1 2\n1 0 4\n2 4 0\n\n0 5 7\n5 0 9\n7 9 0\n"), at_least=at_least)
    result, data = archive_of(problem, tmp_path)
    assert whole_archive(io.BytesIO(data)).header.context.problem.to_bytes() == problem.to_bytes()
    found = verdict(data, problem)
    assert (result.status, found.valid, found.infeasible) == (status, True, status == "infeasible")
    (lines := lines_of(data))[0].update(solution=[1, 2, 3], solution_cost=problem.cost([0, 1, 2]))
    with pytest.raises(solver.InputError, match="its solution breaks a constraint"):
        whole_archive(io.BytesIO(packed(lines)))
