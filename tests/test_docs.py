"""The manual's links, and its generated page."""

import re
from pathlib import Path

import pytest

from docs.write_errata import page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_errata_page_matches_the_claims():
    assert (ROOT / "docs" / "errata.md").read_text(encoding="utf-8") == page()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(
        r"\]\((?!https?:)([\w./-]+)(?:#[\w-]+)?\)", path.read_text(encoding="utf-8")
    )
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [path.name for path in PAGES[1:] if f"docs/{path.name}" not in readme] == []
