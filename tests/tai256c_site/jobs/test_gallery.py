"""The gallery of a job's classes, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.tai256c_site.jobs.test_solution_lists import BY_BOUNDS


@pytest.mark.slow
def test_the_gallery_follows_the_search_and_leads_to_members_and_leaves(page, live_site):
    job = live_site.solve(instance="grey:4x4:6", best=14, node_limit=1, **BY_BOUNDS)
    page.goto(job["url"])
    expect(page.locator("#list-state")).to_have_text("not complete")
    live_site.post(f"/api/jobs/{job['id']}/resume", {"node_limit": None})
    expect(page.locator("#list-state")).to_have_text("complete")
    job = live_site.job(job["id"])
    found, tiles = job["solutions"], page.locator("#classes .about")
    words = [f"{one['rank']} {one['value']:,} {one['images']} solutions" for one in found]
    expect(tiles).to_have_text(words[:12])
    expect(page.locator("#list-verdict")).to_have_text(
        f"The list has the 14 best classes, with {job['solution_count']:,} solutions."
    )

    chosen = next(one for one in found[1:12] if one["node"] is not None)
    tiles.nth(chosen["rank"] - 1).click()
    members = live_site.get(f"/api/jobs/{job['id']}/solutions/{chosen['id']}/members?limit=1000")["members"]
    for button, at in (("Next", 2), ("Previous", 1), ("Previous", len(members))):
        page.get_by_role("button", name=f"{button} member").click()
        expect(page.locator("#member-place")).to_have_text(f"{at} of {len(members)} solutions")
        expect(page.locator("#member-ones p")).to_have_text(", ".join(map(str, members[at - 1]["solution"])))
    leaf = page.locator("#class-leaf").get_attribute("href")
    page.get_by_role("button", name="Further classes").click()
    expect(tiles).to_have_text(words[12:])

    page.goto(leaf)
    expect(page.locator("#node-facts")).to_contain_text(re.compile(r"Listed here\d+ class"))
    page.goto(job["url"] + "report/")
    expect(page.locator("#classes .about")).to_have_text(words)
    expect(page.locator("#classes .plot .main-svg").first).to_be_visible()
