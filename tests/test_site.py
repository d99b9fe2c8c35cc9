"""The built manual, opened from disk in a real browser with no network."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CHROMIUM = shutil.which("chromium")

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")


def test_the_site_fits_a_phone_sets_mathematics_and_searches_without_a_network(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    fetched = []

    def refuse(route):
        fetched.append(route.request.url)
        route.abort()

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--no-sandbox"])
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.route(lambda url: url.startswith("http"), refuse)
        for name in ("index", "tutorials/notebook", "reference/commands", "reference/tests"):
            page.goto((tmp_path / f"{name}.html").as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert '"two-sided", "greater", "less"' in page.inner_text("article")

        page.goto((tmp_path / "errata.html").as_uri())
        assert page.locator("math").count() > 50
        assert "$" not in page.inner_text("article")

        page.click("label.md-header__button[for=__search]")
        page.locator("input[name=query]").press_sequentially("saddlepoint")
        page.wait_for_selector(".md-search-result__link[href*='reference/tests.html']")
        for option in ("--seed", "--save-baseline"):
            page.reload()
            page.click("label.md-header__button[for=__search]")
            page.locator("input[name=query]").press_sequentially(option)
            page.wait_for_selector(".md-search-result__link[href*='reference/commands.html']")
    assert fetched == []
