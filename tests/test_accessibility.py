"""Every page of ours in Chromium: axe-core finds nothing serious, it fits a phone, and it explains its terms.

A page is audited whole on a desktop in the light theme, and then, for what that changes, on a dark phone.
"""

import re
from pathlib import Path

import pytest
from django.urls import URLResolver, get_resolver, resolve

from tai256c_site.lessons.catalogue import LESSONS
from tai256c_site.problems import clinic
from tests.live import wait_for

AXE = Path(__file__).parents[1] / "node_modules/axe-core/axe.min.js"
DESKTOP, PHONE = {"width": 1366, "height": 850}, {"width": 360, "height": 740}
EVERY_RULE = {"rules": {"label-content-name-mismatch": {"enabled": True}}}
RULES_OF_LOOKS = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]}
# The atlas's later plates only repeat its first ones.
AUDIT = """async (options) => (await axe.run(
        { exclude: ".plates > :nth-child(n + 9)" }, { ...options, resultTypes: ["violations"] },
    )).violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact))
    .map((rule) => `${rule.id}, ${rule.nodes.length} times, as in ${rule.nodes[0].html.slice(0, 200)}`)"""
DRAWN = """() => !document.querySelector("[aria-busy=true]")
    && [...document.querySelectorAll(".plot:not([data-empty])")]
        .every((plot) => !plot.clientWidth || plot.querySelector(".main-svg"))"""
# Chromium may never call an idle page back, so the wait has a limit.
SETTLED = "new Promise((done) => requestAnimationFrame(() => requestIdleCallback(done, { timeout: 100 })))"
JARGON = {"admm": "ADMM", "dnn": "DNN", "bracket": r"\b[Bb]rackets?\b", "the-paper": r"\b[Tt]he paper\b"}
# Routes that answer with a file, a part of a page, a redirect, or the page of another route.
NO_PAGES = {"plotly", "health", "logout", "job-list", "job-ids", "launch-hints", "example", "example-file"}
NO_PAGES |= {"manual-picture", "tree", "study-count", "lesson-job", "example-table"}


@pytest.fixture
def audit(open_page, live_site):
    """`audit(address)` gives a page's faults. With `html`, that is shown in place of the site's answer."""
    if not AXE.exists():
        pytest.skip("axe-core is not installed; `npm ci` gets it")
    page = open_page(live_site.url, reduced_motion="reduce")
    page.add_init_script(path=AXE)

    def faults(address, html=None):
        if html is not None:
            page.route(f"**{address}", lambda route: route.fulfill(body=html, content_type="text/html"))
        page.set_viewport_size(DESKTOP)
        page.emulate_media(color_scheme="light")
        assert page.goto(address, wait_until="networkidle").ok, address
        page.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))")
        page.wait_for_function(DRAWN)
        page.evaluate(SETTLED)
        found = page.evaluate(AUDIT, EVERY_RULE) + unexplained(page)
        page.set_viewport_size(PHONE)
        page.emulate_media(color_scheme="dark")
        page.evaluate(SETTLED)
        found += [f"dark, on a phone: {fault}" for fault in page.evaluate(AUDIT, RULES_OF_LOOKS)]
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            found.append("it is wider than a phone")
        return [f"{address}: {fault}" for fault in found]

    return faults


def unexplained(page):
    """The manual explains itself, and a report is read away from the site."""
    if re.search("/manual/|/report/", page.url):
        return []
    text = page.locator("main").inner_text()
    return [
        f"it says {said[0]!r} and has no link to the glossary's entry"
        for anchor, words in JARGON.items()
        if (said := re.search(words, text)) and not page.locator(f'a[href$="glossary/#{anchor}"]').count()
    ]


def route_names(patterns):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif str(pattern.pattern) != "api/":
            yield from route_names(pattern.url_patterns)


def pages_with_content(site, request):
    """Makes one of everything that has a page, and returns the addresses."""
    job = site.solve(instance="grey:4x4:7", method="paper")
    target, listing = job["bound"], site.solve(instance="grey:4x4:7", best=14)
    estimate = site.solve(instance="grey:4x4:7", method="paper", kind="estimate", target=target)
    verification = site.wait(site.post(f"/api/jobs/{job['id']}/verify")["id"])
    problem = site.post("/api/problems", {"text": "3 2\n1 2 1\n2 3 1", "format": "maxcut", "at_most": 2})
    tables = clinic.files()
    stored = site.post("/api/problems", {"text": tables["flows"], "distances": tables["distances"]})
    layout = site.solve(problem=stored["id"], place="Reception=South 1", best=2)
    imported = site.post("/api/jobs/import", site.get(f"/api/jobs/{job['id']}/archive?proof=false"))
    study = site.post("/api/studies", {"instances": ["grey:3x3:2..3"], "seeds": [0, 1]})
    solution = {"name": "solution.txt", "mimeType": "text/plain", "buffer": b"1 5"}
    check = request.post("/api/checks", multipart={"instance": "grey:3x3:2", "solution": solution}).json()
    for address in (f"/api/studies/{study['id']}", f"/api/checks/{check['id']}"):
        wait_for(lambda address=address: site.get(address)["state"] == "finished")
    return [
        job["url"],
        job["url"] + "report/",
        listing["url"],
        listing["url"] + "report/",
        imported["url"] + "nodes/L/",
        f"/studies/{study['id']}/",
        check["url"],
        verification["url"],
        f"/estimates/{estimate['id']}/",
        f"/compare/?jobs={job['id']},{imported['id']}",
        problem["url"],
        f"/problems/{layout['problem']}/",
        *(layout["url"] + page for page in ("", "report/", "nodes/root/")),
    ]


@pytest.mark.slow
def test_no_page_has_a_serious_fault(audit, live_site, page, client, db, settings, django_user_model):
    addresses = [
        *pages_with_content(live_site, page.request),
        *("/", "/jobs/", "/problems/", "/problems/new/", "/estimates/", "/atlas/", "/status/", "/lessons/"),
        *("/jobs/new/", "/studies/", "/studies/new/", "/import/", "/check/", "/recording/"),
        *(f"/lessons/{slug}/" for slug in (*LESSONS, "lecturer", "worksheet")),
        *("/manual/", "/manual/proof/", "/manual/source/solver/proof/verifier"),
    ]
    faults = [fault for address in addresses for fault in audit(address)]

    # The shared site has no accounts, so these are made here.
    settings.ACCOUNTS = True
    made_here = {"/account/login/": client.post("/account/login/", {"username": "one", "password": "no"})}
    client.force_login(django_user_model.objects.create(username="one"))
    made_here |= {"/account/": client.post("/account/", {"action": "token"}), "/lost/": client.get("/lost/")}
    faults += [fault for address, answer in made_here.items() for fault in audit(address, answer.text)]
    assert not faults, "\n".join(faults)

    seen = {resolve(address.partition("?")[0]).url_name for address in {*addresses, *made_here} - {"/lost/"}}
    assert set(route_names(get_resolver().url_patterns)) - seen - NO_PAGES == set(), "audit these pages too"


@pytest.mark.slow
def test_the_audit_finds_faults(audit):
    style = "<style>@media (prefers-color-scheme: dark) { p { color: #eee } }</style>"
    body = '<main><p style="width: 500px">ADMM</p><button aria-label="Save">SVG</button></main>'
    faults = audit("/faulty/", f'<!doctype html><html lang="en"><title>Faulty</title>{style}{body}')
    causes = [
        "label-content-name-mismatch",
        "it says 'ADMM'",
        "dark, on a phone: color-contrast",
        "it is wider",
    ]
    assert [cause in fault for cause, fault in zip(causes, faults, strict=True)] == [True] * 4
