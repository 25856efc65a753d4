import gzip

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from tai256c_site.jobs.running.submission import launch
from tests.pages import MARKUP, refused_once, traces

PENTAGON = "5 5\n1 2 1.5\n2 3 1.5\n3 4 1.5\n4 5 1.5\n5 1 1.5\n"


def post(client, **fields):
    return client.post("/api/problems", fields, content_type="application/json")


@pytest.mark.slow
def test_an_edge_list_is_asked_about_previewed_solved_and_used_again(page):
    page.goto("/problems/new/")
    file = {
        "name": "pentagon.txt.gz",
        "mimeType": "text/plain",
        "buffer": gzip.compress(PENTAGON.encode("utf-16")),
    }
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_role("button", name="Read and preview").click()
    expect(page.locator("#upload-error")).to_contain_text("give its format")
    refused_once(page)
    page.get_by_role("button", name="Graph, for its largest cut").click()
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("#variables, #sense, #cardinality, #order")).to_have_text(
        ["5", "maximise", "any number", "10"]
    )
    assert traces(page, "#heat")[0]["z"][0] == [3, -1.5, 0, 0, -1.5]
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#verdict")).to_contain_text(
        "The optimum is 6: a solution has this value, and none is higher"
    )
    page.goto("/")
    page.get_by_label("Or a stored problem").select_option(label=MARKUP)
    page.get_by_label("Method").select_option("paper")
    page.get_by_role("button", name="Launch").click()
    expect(page.locator("#verdict")).to_contain_text("The optimum is 6")


@pytest.mark.slow
def test_a_matrix_is_pasted_and_a_grey_pattern_is_made(page):
    page.goto("/problems/new/")
    page.get_by_label("Or paste it").fill("1;2,5\n0;3")
    page.get_by_role("button", name="Read and preview").click()
    expect(page.locator(".notice.warning").last).to_contain_text("triangular")
    page.goto("/problems/new/")
    page.get_by_label("Or paste it").fill("2\n1 1\n1 1 5\n2 1\n1 2 3\n")
    page.get_by_role("button", name="Read and preview").click()
    expect(page.locator("#upload-error")).to_contain_text("holds 2 problems")
    refused_once(page)
    page.get_by_label("Which problem").fill("2")
    page.get_by_role("button", name="Read and preview").click()
    expect(page.get_by_text("Read as an OR-Library QUBO: 2 variables, maximise")).to_be_visible()
    page.goto("/problems/new/")
    page.get_by_role("button", name="Make and preview").click()
    expect(page.locator(".stats")).to_contain_text("10 and 26")
    expect(page.locator("#order")).to_have_text("288")
    page.goto("/problems/")
    expect(page.get_by_role("link", name="grey:6x6:10")).to_be_visible()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "give one of these"),
        ({"instance": "/etc/hostname"}, "there is no instance"),
        ({"text": "1 2\n3"}, "line 2"),
        ({"text": "1", "cardinality": 2}, "from 0 to 1"),
        ({"text": "1", "maximize": "perhaps"}, "true or false"),
        ({"text": "1", "name": "two\nlines"}, "one line"),
        ({"text": "1", "colour": 1}, "no field 'colour'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(client, db, fields, cause):
    response = post(client, **fields)
    assert (response.status_code, cause in response.json()["detail"]) == (400, True)


def test_the_upload_limit_holds_for_what_a_file_unpacks_to(client, db, settings):
    settings.MAX_UPLOAD_BYTES = 2**16
    response = client.post(
        "/api/problems", {"file": SimpleUploadedFile("a.gz", gzip.compress(b"0 " * 2**20))}
    )
    assert (response.status_code, "larger than the limit" in response.json()["detail"]) == (400, True)


def test_deleting_a_problem_keeps_its_jobs(client, db):
    used, unused = (post(client, text=text).json()["id"] for text in ("1", "2"))
    job = launch({"problem": used})
    assert [client.delete(f"/api/problems/{pk}").status_code for pk in (used, unused)] == [204, 204]
    assert client.get("/api/problems").json() == []
    assert [client.get(path).status_code for path in (f"/jobs/{job.pk}/", f"/problems/{unused}/")] == [
        200,
        404,
    ]


def test_only_its_owner_deletes_a_problem(client, db, settings, django_user_model):
    settings.ACCOUNTS = True
    origin = {"Origin": "http://testserver"}
    first, second = (django_user_model.objects.create(username=name) for name in ("one", "other"))
    client.force_login(first)
    pk = client.post("/api/problems", {"text": "1"}, headers=origin).json()["id"]
    client.force_login(second)
    assert client.delete(f"/api/problems/{pk}", headers=origin).status_code == 403


def test_a_file_beside_pasted_text_gets_advice_about_those_two(page):
    page.goto("/problems/new/")
    page.get_by_label("Or paste it").fill("0 1\n1 0")
    file = {"name": "a.txt", "mimeType": "text/plain", "buffer": b"0 2\n2 0"}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Read and preview").click()
    expect(page.locator("#upload-error")).to_have_text("Give either a file or pasted text, not both")
    refused_once(page)
