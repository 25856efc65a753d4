"""The lessons' jobs, the lecturer's pages, and refusals, without a browser."""

import pytest

from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.models import Job
from tai256c_site.lessons.catalogue import LESSONS
from tai256c_site.lessons.topics.proof import LONGEST_EDIT
from tests.working import work_off

TORUS = {"rows": 3, "columns": 4, "m": 5}
PETERSEN = {"graph": "petersen", "m": 5}


def run(client, slug, **state):
    """The summary of the lesson's job once it has ended, and the scene that offered it."""
    response = client.post(f"/lessons/{slug}/job/", state)
    job = Job.objects.latest("id")
    assert (response.status_code, response.url.removesuffix("#live")) == (302, f"/jobs/{job.pk}/")
    assert job.options["time_limit"] == 60
    return serializers.summary(work_off(job)), client.get(f"/api/lessons/{slug}", state).json()


def test_each_job_is_what_its_page_shows(db, client):
    job, scene = run(client, "problem", **TORUS)
    assert (job["status"], job["best_value"]) == ("optimal", scene["optimum"])
    job, _ = run(client, "symmetry", **PETERSEN)
    assert (job["status"], Job.objects.latest("id").options["node_limit"]) == ("optimal", 200)
    for slug, way, board in (("branching", "orbits", PETERSEN), ("isomorphism", "isomorphism", TORUS)):
        job, scene = run(client, slug, **board)
        tree = client.get("/api/lessons/branching/tree", board | {"way": way}).json()
        assert (job["bound"], job["nodes"]) == (scene["target"], len(tree["nodes"]))
    for target, proved in ((890_000, True), (920_000, False)):
        job, scene = run(client, "bracketing", **TORUS, target=target)
        assert (scene["steps"][-1]["lower"] >= target) == proved == (job["status"] == "target_proved")
        (root,) = serializers.visits(Job.objects.latest("id"), 0, job["nodes"])
        assert (job["grid"], root["decision"]) == ([3, 4], "pruned" if proved else "branched")
        assert root["brackets"][-1][0] <= scene["steps"][-1]["upper"] <= root["brackets"][-1][1] + 1
    for penalty in (0, 20_000, 150_000):
        job, scene = run(client, "penalty", **TORUS, penalty=penalty)
        charges = [best["cost"] + penalty * (5 - size) ** 2 for size, best in enumerate(scene["best"])]
        assert (job["status"], job["best_value"]) == ("optimal", min(charges))
    job, scene = run(client, "cuts", rows=6, columns=6, m=13, cuts="2x2")
    assert job["bound"] >= 0.999999 * scene["bound"] - 1 > scene["plain_bound"]
    job, scene = run(client, "proof", **PETERSEN)
    assert (job["bound"], job["best_value"]) == (scene["optimum"],) * 2
    assert job["nodes"] == len(scene["nodes"])


def test_a_visitor_can_answer_but_not_launch(db, client, settings):
    settings.ACCOUNTS = settings.VISITORS = True
    assert "to run this as a real job" in client.get("/lessons/problem/").text
    marked = client.get("/api/lessons/problem/mark", TORUS | {"question": "count", "answer": "12 choose 5"})
    assert marked.json()["right"]
    assert "login" in client.post("/lessons/problem/job/", TORUS).url
    assert not Job.objects.exists()


def test_the_class_takes_90_minutes_and_only_the_lecturer_gets_the_answers(db, client):
    lecturer, worksheet = (client.get(f"/lessons/{page}/") for page in ("lecturer", "worksheet"))
    assert lecturer.context["minutes"] == 90
    for part in lecturer.context["parts"]:
        page = client.get(f"/lessons/{part['lesson'].slug}/").text
        assert 2 <= len(part["questions"]) == page.count("data-question=") <= 3
        assert "<math" in page
        for question in part["questions"]:
            assert f'data-question="{question["key"]}"' in page
            assert question["prompt"] in lecturer.text
            assert question["prompt"] in worksheet.text
            assert question["why"] in lecturer.text
            assert question["why"] not in worksheet.text


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_each_lesson_answers_on_its_smallest_and_its_largest_torus(db, client, lesson):
    for side, status in ((2, 400), (3, 200), (lesson.largest_side, 200), (lesson.largest_side + 1, 400)):
        answer = client.get(f"/api/lessons/{lesson.slug}", {"rows": side, "columns": side, "m": 3})
        assert answer.status_code == status


@pytest.mark.parametrize(
    ("route", "fields", "words"),
    [
        ("penalty", PETERSEN, "on a torus only"),
        ("symmetry", {"graph": "moon", "m": 3}, "the graph must be petersen or"),
        ("symmetry", {"graph": "cycle", "vertices": 11, "m": 3}, "5 to 10 vertices"),
        ("symmetry", {"graph": "cube", "m": 7}, "m runs from 3 to 6"),
        ("symmetry", {"graph": "own", "vertices": 5, "m": 3}, "needs an edge"),
        ("symmetry", {"graph": "own", "vertices": 5, "edges": "1-1", "m": 3}, "not '1-1'"),
        ("symmetry", {"graph": "own", "vertices": 5, "edges": "1-6", "m": 3}, "from 1 to 5"),
        ("branching", TORUS | {"moves": "1,L1"}, "names no free cell"),
        ("branching", TORUS | {"moves": "1,1"}, "names no open node"),
        ("branching/tree", TORUS | {"way": "up"}, "the way must be"),
        ("isomorphism", TORUS | {"node": "R"}, "not among this tree’s rounds"),
        ("cuts", TORUS | {"cuts": "9x9"}, "the cuts must be among"),
        ("problem/mark", TORUS | {"question": "pair", "answer": " "}, "give an answer first"),
        ("problem/mark", TORUS | {"question": "pair", "answer": "lots"}, "the answer"),
        ("problem/mark", TORUS | {"question": "cheapest", "answer": "13"}, "there is no cell 13"),
        ("problem/mark", TORUS | {"question": "cheapest", "answer": "2 3"}, "exactly one cell"),
        ("problem/mark", TORUS | {"question": "count", "answer": "7"}, "one of the choices"),
        ("problem/mark", TORUS | {"question": "why", "answer": "7"}, "there is no question"),
    ],
)
def test_bad_input_is_refused_with_its_cause(db, client, route, fields, words):
    response = client.get(f"/api/lessons/{route}", fields)
    assert response.status_code == 400
    assert words in response.json()["detail"]


def test_a_students_own_forgery_is_read_up_to_its_limit(db, client):
    def verdict(changes):
        address = "/api/lessons/proof/verdict?graph=petersen&m=5"
        return client.post(address, {"changes": changes}, content_type="application/json").json()

    assert "damaged" in verdict([[0, "x" * LONGEST_EDIT]])["reason"]
    assert "50,000 characters" in verdict([[0, "x" * (LONGEST_EDIT + 1)]])["detail"]
    assert "has no line 1000" in verdict([[999, ""]])["detail"]
    assert "a list of pairs" in verdict([["0", ""]])["detail"]
