"""Changing a problem in its preview, and the way from a labelled CSV to its checked certificate."""

from itertools import combinations, product

import pytest
from playwright.sync_api import expect

import solver
from solver.formats.loading import LOADING
from tai256c_site.jobs.display.flags import unflagged
from tai256c_site.jobs.models import StoredProblem
from tai256c_site.problems.examples import EXAMPLES
from tests.pages import refused_once

TOWNS = ["Aarhus", "Bergen", "Cádiz", "Dijon", "Evora"]
DISTANCES = [
    [0, 4, 21, 9, 20],
    [4, 0, 26, 14, 23],
    [21, 26, 0, 13, 3],
    [9, 14, 13, 0, 12],
    [20, 23, 3, 12, 0],
]
CSV = "\n".join(
    ",".join(map(str, row))
    for row in [["", *TOWNS], *([a, *b] for a, b in zip(TOWNS, DISTANCES, strict=True))]
)


def values(problem):
    """The value of each solution, by its bits."""
    every = ([i for i, bit in enumerate(bits) if bit] for bits in product((0, 1), repeat=problem.size))
    return {tuple(ones): problem.value(problem.cost(ones)) for ones in every if not problem.faults(ones)}


def change(client, stored, **fields):
    answer = client.post(f"/api/problems/{stored.pk}/change", fields, "application/json")
    assert answer.status_code == 201, answer.json()
    return StoredProblem.objects.get(pk=answer.json()["id"])


@pytest.mark.parametrize(
    "make",
    [
        EXAMPLES["petersen"].problem,
        lambda: solver.Problem({("a", "b"): 0.5, ("b", "c"): -2}, linear={"a": 1}, constant=3, spins=True),
        lambda: solver.Problem(DISTANCES, constraints=[({1: 2, 2: 3, 5: 1}, "<=", 4), ({4: 1}, "=", 0)]),
    ],
)
def test_a_change_keeps_the_objective_and_the_files_constraints_and_can_be_undone(client, db, make):
    first = StoredProblem.objects.store(problem := make())
    other = {"min": "max", "max": "min"}[problem.sense]
    second = change(client, first, sense=other, at_least="1", at_most=2, zeros=[2])
    kept = {ones: value for ones, value in values(problem).items() if 1 <= len(ones) <= 2 and 1 not in ones}
    assert (values(second.load()), second.sense, second.load().names) == (kept, other, problem.names)
    third = change(client, second, cardinality=2, at_least=None)
    assert values(third.load()) == {ones: value for ones, value in kept.items() if len(ones) == 2}
    shown = client.get(f"/api/problems/{third.pk}").json()["settings"]
    assert shown == {
        "sense": other,
        "cardinality": "2",
        "at_most": "2",
        "at_least": "",
        "ones": "",
        "zeros": "b" if problem.spins else "2",
    }
    back = change(client, third, **dict.fromkeys(shown, "") | {"sense": problem.sense}).load()
    assert (back.same_as(problem), back.spins) == (True, problem.spins)
    assert change(client, first) == first


def test_a_changed_pattern_is_no_longer_the_catalogues_and_a_mistake_is_named(client, db):
    stored = StoredProblem.objects.store(solver.load("grey:3x3:4"))
    new = change(client, stored, cardinality=3).load()
    assert (new.name, new.clones, new.same_as(solver.load("grey:3x3:3"))) == (
        "grey:3x3:4, exactly 3",
        None,
        True,
    )
    for fields, cause in (
        ({"sense": "up"}, "'min' or 'max'"),
        ({"cardinality": 10}, "from 0 to 9"),
        ({"ones": "10"}, "no variable 10"),
        ({"ones": [1], "zeros": [1]}, "both 1 and 0"),
        ({"name": "a"}, "no field 'name'"),
    ):
        answer = client.post(f"/api/problems/{stored.pk}/change", fields, "application/json")
        assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)


def test_no_flag_of_a_reader_reaches_a_page():
    flags = " ".join(
        f"--{name.replace('_', '-')} {keyword.metavar or ''}" for name, keyword in LOADING.items()
    )
    assert "--" not in unflagged(flags)
    assert unflagged("pick one with --problem N, or give --format matrix") == (
        "pick one with “Which problem or sheet”, or give the format matrix"
    )


@pytest.mark.slow
def test_from_a_labelled_csv_to_its_checked_certificate(page):
    file = {"name": "towns.csv", "mimeType": "text/csv", "buffer": CSV.encode()}
    best = max(combinations(range(5), 3), key=lambda some: sum(DISTANCES[a][b] for a in some for b in some))
    optimum = sum(DISTANCES[a][b] for a in best for b in best)
    page.goto("/problems/new/")
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Read and preview").click()
    expect(page.locator("#order")).to_have_text("none")
    expect(page.get_by_role("heading", name="Orbits")).to_have_count(0)
    page.get_by_label("Objective").select_option("maximise")
    page.get_by_label("Variables at 1").fill("6")
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()
    page.get_by_role("button", name="Change").click()
    expect(page.locator("#change-error")).to_contain_text("from 0 to 5")
    refused_once(page)
    page.get_by_label("Variables at 1").fill("3")
    page.get_by_role("button", name="Change").click()
    expect(page.locator("#sense, #cardinality")).to_have_text(["maximise", "3"])

    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#verdict")).to_contain_text(f"The optimum is {optimum}")
    expect(page.locator("#chosen")).to_have_text("Chosen: " + ", ".join(TOWNS[town] for town in best))
    expect(page.locator("#verified .badge")).to_have_text("verified")
    with page.expect_download() as saved:
        page.get_by_role("link", name="proof.zip").click()
    bundle = saved.value.path()

    def check(**said):
        page.goto("/check/")
        form = page.get_by_role("form", name="Verify a certificate")
        form.get_by_label("Certificate").set_input_files(bundle)
        form.get_by_label("Or your own file").set_input_files(file)
        if said:
            form.get_by_label("Objective").select_option(said["objective"])
            form.get_by_label("Variables at 1").fill(said["ones"])
        form.get_by_role("button", name="Verify").click()
        return expect(page.locator("#verdict"))

    check().to_contain_text(
        "it maximises, and the instance minimises; it has exactly 3 at 1, and the instance any"
    )
    check(objective="maximise", ones="3").to_contain_text(f"The optimum is {optimum}")
    expect(page.locator("#verdict")).to_contain_text("is about towns.csv")


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("zeros", ({1: 1}, "=", 0)),
        ("ones", ({1: 1}, "=", 1)),
        ("at most", (dict.fromkeys(range(1, 6), 1), "<=", 2)),
    ],
)
def test_a_files_own_row_stays_whatever_it_is_called(client, db, name, row):
    problem = solver.Problem(DISTANCES, constraints={name: row})
    new = change(client, StoredProblem.objects.store(problem), zeros=[4], ones="", at_most=4)
    assert values(new.load()) == values(problem.restricted(zeros=[4], at_most=4))
