"""The HTML report in Chromium: it fits a phone, fetches nothing, and shows names as text."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import drmsim
from drmsim.base.bundled import bundled

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
NAME = "<img src=x onerror=alert(1)>$\\b$"


@pytest.mark.skipif(not (BROWSER or os.environ.get("CI")), reason="no Chromium on the PATH")
def test_the_report_in_a_browser(folder):
    (folder / "stars.csv").write_text(
        bundled("catalogs")["jwst_targets"].read_text().replace("HIP 71681", NAME)
    )
    mission = drmsim.load_mission(
        "jwst_fuel",
        {"catalog.path": "stars.csv", "name": "</title><i>x</i>", "calendar.pacing": False},
    )
    summary = drmsim.summarize(drmsim.run(drmsim.precompute(mission), 50), 0)
    report = folder / "report.html"
    report.write_text(drmsim.render(summary, "html"), "utf-8")

    problems, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_page(viewport={"width": 360, "height": 700})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda problem: problems.append(problem))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        assert page.locator("#targets td").first.inner_text() == NAME
        assert page.locator("h1").inner_text() == "</title><i>x</i>"
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [
            True
        ] * len(drmsim.make_figures(summary))
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        browser.close()
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
