"""A form that creates something is sent once, however often its button is pressed."""

import re

import pytest
from playwright.sync_api import expect

from tests.live import wait_for

slow = pytest.mark.slow


def press_twice(page, name):
    """Click again while the first request is still on its way. Returns how many were sent."""
    held = []
    page.route(
        "**/*", lambda route: held.append(route) if route.request.method == "POST" else route.fallback()
    )
    page.get_by_role("button", name=name, exact=True).hover()
    for _ in range(2):
        page.mouse.down()
        page.mouse.up()
        wait_for(lambda: page.wait_for_timeout(200) or held, what="the request")
    held[-1].continue_()
    return len(held)


@pytest.mark.parametrize(
    ("address", "button", "arrival"),
    [
        ("/jobs/new/?instance=grey:3x3:2", "Launch", r"/jobs/\d+/"),
        ("/problems/new/", "Make and preview", r"/problems/\d+/"),
        pytest.param("/problems/examples/petersen/", "Solve", r"/jobs/\d+/", marks=slow),
        pytest.param("/studies/new/?instance=grey:3x3:2", "Launch the study", r"/studies/\d+/", marks=slow),
        pytest.param("/lessons/bracketing/", "Run this as a real job", r"/jobs/\d+/", marks=slow),
    ],
)
def test_a_double_click_creates_one(page, address, button, arrival):
    page.goto(address)
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    assert press_twice(page, button) == 1
    page.wait_for_url(re.compile(arrival))


@pytest.mark.slow
def test_a_form_can_be_sent_again_after_going_back(page):
    page.goto("/jobs/new/?instance=grey:3x3:2")
    launched = set()
    for _ in range(2):
        page.get_by_role("button", name="Launch", exact=True).click()
        page.wait_for_url(re.compile(r"/jobs/\d+/"))
        launched.add(page.url)
        page.go_back()
    assert len(launched) == 2
