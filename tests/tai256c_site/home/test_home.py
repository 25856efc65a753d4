import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import solver
from solver.instances.catalogue import best_known_value, published_bounds
from solver.symmetry.group import symmetry_group
from tai256c_site.archives.recording import recorded, recorded_list
from tai256c_site.jobs.models import Job


def bounds_shown(html):
    return [int(text.replace(",", "")) for text in re.findall(r'<td class="number">([\d,]+)</td>', html)]


def test_the_page_draws_an_optimal_pattern_and_the_bounds_and_imports_nothing(client, db):
    html, problem = client.get("/").text, solver.load("tai256c")
    optimum = best_known_value(problem)
    assert f'The optimum of tai256c is <span id="optimum">{optimum:,}<' in html
    assert "no outside review" in html
    drawn = re.search(r'aria-label="The pattern of dark cells"><path class="cells" d="(.*?)"', html)[1]
    cells = {16 * int(row) + int(column) for column, row in re.findall(r"M(\d+) (\d+)", drawn)}
    assert (len(cells), problem.value(problem.cost(cells))) == (92, optimum)
    assert bounds_shown(html) == [optimum, *(bound["value"] for bound in published_bounds(problem)[::-1])]

    curve = re.search(r'class="curve" d="(.*?)"', html)[1]
    across, down = ([float(number) for number in re.findall(rf"{step}([\d.]+)", curve)] for step in "HV")
    assert (across, down) == (sorted(across), sorted(down, reverse=True))
    assert len(down) == len(recorded().history)
    assert down[-1] == float(re.search(r'class="level" d="M0 ([\d.]+)H', html)[1])
    assert not Job.objects.exists()


def test_the_best_classes_have_the_values_and_sizes_that_are_shown(client, db, monkeypatch):
    html, problem = client.get("/").text, solver.load("tai256c")
    card = html.partition('id="next-best"')[2].partition("</section>")[0]
    shown = re.findall(
        r'class="cells" d="(.*?)".*?<b>(.*?)</b> <span class="hint">(.*?) copies', card, re.DOTALL
    )
    for drawn, value, images in shown:
        cells = [16 * int(row) + int(column) for column, row in re.findall(r"M(\d+) (\d+)", drawn)]
        size = 2048 // symmetry_group(problem, cells).order
        assert (len(cells), f"{int(problem.value(problem.cost(cells))):,}", f"{size:,}") == (
            92,
            value,
            images,
        )
    assert len(shown) == 5 and "exactly 1,024 patterns are optimal" in card
    stopped = recorded_list() | {"complete_to": best_known_value(problem)}
    monkeypatch.setattr("tai256c_site.home.views.recorded_list", lambda: stopped)
    assert "only optimum" in html and "only optimum" not in client.get("/").text


def test_the_page_claims_no_more_than_the_recording(client, db, monkeypatch):
    monkeypatch.setattr("tai256c_site.home.views.recorded", lambda: replace(recorded(), bound=44_700_000))
    html = client.get("/").text
    assert ("The best known value of" in html, "The optimum of" in html) == (True, False)
    assert bounds_shown(html)[0] == 44_700_000


def test_proving_it_again_launches_a_search_from_no_known_solution(client, db):
    forms = re.findall(r"<form.*?</form>", client.get("/").text, re.DOTALL)
    (form,) = (form for form in forms if "Prove it again" in form)
    client.post("/", dict(re.findall(r'name="(\w+)" value="(.*?)"', form)))
    job = Job.objects.get()
    assert (job.name, job.context.options.target, job.best) == ("tai256c", None, None)
    assert "1 running or queued" in client.get("/").text


@pytest.mark.slow
def test_a_phone_reaches_every_section_and_the_recording(open_page, live_site):
    page = open_page(live_site.url, viewport={"width": 320, "height": 600}, has_touch=True)
    page.goto("/")
    sections = page.get_by_role("navigation", name="Site").get_by_role("link")
    expect(sections).to_have_count(0)
    page.get_by_role("button", name="Menu").tap()
    expect(sections).to_have_count(8)
    for section in sections.all():
        expect(section).to_be_in_viewport(ratio=1)
        live_site.get(section.get_attribute("href"))
    sections.get_by_text("Manual").tap()
    expect(page.locator("#sections [aria-current]")).to_have_text("Manual")
    page.get_by_role("link", name="tai256c", exact=True).first.tap()
    page.get_by_role("button", name="Explore the proof").tap()
    page.wait_for_url(re.compile(r"/jobs/\d+/nodes/"), wait_until="commit")
