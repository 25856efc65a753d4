"""Fixtures for every test.

live_site    one real site for the whole session (see tests/live.py); `own_site` starts others
page         a Chromium page on it that fails the test on a console error or a request to
             another site; `open_page` makes more
run_job      with no servers: launches a job in the test database and works it off in this process
"""

import compileall
import gc
import os
import shutil
import signal
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from tests.live import Site
from tests.programs import require

PATIENCE_MILLISECONDS = int(os.environ.get("PATIENCE", 90_000))  # it only ends a test that hangs
DESKTOP = {"width": 1366, "height": 850}
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
# Chromium's own toolbar pages cost a second for each context. This replaces Playwright's list, so repeats it.
UNWANTED_FEATURES = """WebUIOmniboxPopup WebUIOmniboxAimPopup WebUIOmniboxFullPopup PreloadTopChromeWebUI
    InitialWebUI WebUIReloadButton AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose
    HttpsUpgrades HttpsFirstBalancedModeAutoEnable LensOverlay MediaRouter PaintHolding OptimizationHints
    ThirdPartyStoragePartitioning NetworkTimeServiceQuerying AimEnabled PreconnectToSearch"""
CHROMIUM_FLAGS.append("--disable-features=" + ",".join(UNWANTED_FEATURES.split()))


def pytest_sessionstart(session):
    """Compile the source and the kernels once, before any process of the suite needs them.

    Under PYTHONDONTWRITEBYTECODE, every server and command would otherwise compile the source again.
    """
    # A shell's background job inherits an ignored Ctrl-C, and the tests that press it would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(50_000)  # each full collection walks Django, numba and all the collected tests
    if hasattr(session.config, "workerinput"):
        return
    for package in ("solver", "tai256c_site"):
        compileall.compile_dir(session.config.rootpath / package, quiet=2)
    if getattr(session.config.option, "numprocesses", None):
        from solver.local.warm_up import warm_up

        warm_up()


def pytest_collection_modifyitems(items):
    """Files that start servers or a browser come first, so that the quick ones fill the gaps at the end."""
    slow = {
        item.path for item in items if {"browser", "site", "own_site", "cluster"} & set(item.fixturenames)
    }
    items.sort(key=lambda item: (item.path.name != "test_accessibility.py", item.path not in slow))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("NO_SKIPS"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def live_site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")) as site:
        yield site


@pytest.fixture
def own_site(tmp_path):
    """`own_site(workers=2, **environment)` starts a site that the test may break."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(Site(tmp_path, **options))


@pytest.fixture(scope="session")
def browser(live_site, tmp_path_factory):
    """A profile on the shared site. It keeps Plotly compiled, which saves each page over a second."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    # The headless shell is the same engine without the browser's own windows, and takes a third less time.
    shell = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = [shell, "chromium", "chromium-browser", "google-chrome"]
    program = require(next(filter(None, map(shutil.which, names)), None), "Chromium", "chromium")
    with sync_playwright() as playwright:
        profile = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=program,
            args=CHROMIUM_FLAGS,
            base_url=live_site.url,
            viewport=DESKTOP,
        )
        yield profile
        profile.close()


def subject(url):
    """What a page's or the API's address is about, such as ("jobs", "7")."""
    return tuple(urlsplit(url).path.removeprefix("/api").split("/")[1:3])


def leaves(url, site):
    return url.startswith("http") and not url.startswith(f"{site}/")


@pytest.fixture
def open_page(browser, live_site):
    """`open_page(base_url, **Playwright's context options)`. Clear `page.errors` of those that you expect.

    A page that is to get a fake clock must be `apart`, since the clock stays with its whole context.
    """
    pages, deleted = [], set()

    def is_fault(message):
        """A request that was on its way when a page deleted its subject may find nothing."""
        is_late = "status of 404" in message.text and subject(message.location["url"]) in deleted
        return message.type == "error" and not is_late

    def make(base_url=None, viewport=DESKTOP, color_scheme=None, reduced_motion=None, apart=False, **options):
        is_usual = base_url == live_site.url and not (apart or options)
        page = (browser if is_usual else browser.browser.new_context(base_url=base_url, **options)).new_page()
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme, reduced_motion=reduced_motion)
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.errors = []
        page.on("console", lambda message: is_fault(message) and page.errors.append(message.text))
        page.on("request", lambda request: request.method == "DELETE" and deleted.add(subject(request.url)))
        page.on("request", lambda request: leaves(request.url, base_url) and page.errors.append(request.url))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        pages.append(page)
        return page

    yield make
    errors = [error for page in pages for error in page.errors]
    for opened in {*browser.pages[1:], *({page.context for page in pages} - {browser})}:
        opened.close()
    tools = browser.new_cdp_session(browser.pages[0])
    tools.send(
        "Storage.clearDataForOrigin", {"origin": live_site.url, "storageTypes": "cookies,local_storage"}
    )
    tools.detach()
    assert not errors
    assert browser.pages[0].evaluate("!globalThis.__pwClock"), "the shared profile has a fake clock"


@pytest.fixture
def page(open_page, live_site):
    return open_page(live_site.url)


@pytest.fixture
def run_job(db):
    """`run_job(instance="grey:4x4:5", ...)` takes the API's fields and returns the job once it has ended."""
    from tai256c_site.jobs.running.submission import launch
    from tests.working import work_off

    return lambda **fields: work_off(launch(fields))


@pytest.fixture
def short_slices(monkeypatch):
    """One node a slice."""
    monkeypatch.setattr("solver.search.slices.SLICE_SECONDS", 0)


@pytest.fixture
def job(db, short_slices):
    """A queued job with a tree of a few dozen nodes."""
    from tests.brute_force import torus_problem
    from tests.working import launch_problem

    return launch_problem(torus_problem(1, 4, 4, 7), cuts=False, symmetry=False)
