"""The page as Chromium shows it."""

import pytest

from tests.engine.report import samples
from verify.engine.report.html import write_html

MARKUP = (
    "</title></svg><script>window.ran = 1</script><img src=x onerror='window.ran = 1'> \" &amp; "
    r"$\text{<b id=bold>}$ $\href{x}{y}$ {{ 7 * 7 }}"
)
LONG = "w" * 300 + " $" + "x" * 200 + "$"


@pytest.fixture
def visit(browser, tmp_path):
    """Open a report. Afterwards, require that it fetched nothing and raised nothing."""
    context = browser.new_context(offline=True)
    requests, errors = [], []

    def open_report(evidence, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))  # a blocked fetch logs
        page.goto(write_html(evidence, tmp_path).as_uri())
        return page

    yield open_report
    context.close()
    assert set(requests) == {(tmp_path / "index.html").as_uri()}
    assert errors == []


def shown_claims(page):
    return page.locator("article:visible").evaluate_all("all => all.map(each => each.id)")


def test_the_first_screen_says_what_held_and_shows_it(visit):
    page = visit(samples.passing())
    for words in ("supported on the laws tried", "Seed 7", "not proof", "Errata"):
        box = page.get_by_text(words).first.bounding_box()
        assert box["y"] + box["height"] < 800, words
    box = page.locator(".result svg").first.bounding_box()
    assert box["y"] + box["height"] < 800


def test_an_opening_figure_leads_to_its_claim(visit):
    page = visit(samples.passing())
    page.locator(".result", has_text="Theorem 8").locator(".shown").click()
    assert 0 <= page.locator("#theorem-8").bounding_box()["y"] < 100


@pytest.mark.parametrize("count", [1, 2, 3])
def test_no_row_of_the_opening_is_half_empty(visit, count):
    claims = [samples.claim(f"lemma-{k}", main=True) for k in range(count)]
    page = visit(samples.run(claims, [samples.instance(claim.id) for claim in claims]))
    whole, last = (page.locator(each).last.bounding_box() for each in (".gallery", ".result"))
    assert last["x"] + last["width"] == pytest.approx(whole["x"] + whole["width"], abs=1)


def test_mathematics_in_a_heading_stays_on_its_line(visit):
    rungs = [samples.banded(n, 0.05, name="√n·E_x at n/4") for n in samples.LADDER]
    check = samples.check("a", "b", "instance", rungs)
    page = visit(samples.run([samples.claim("a", main=True)], [check]))
    shown = page.locator("var, sub").evaluate_all(
        "all => all.map(e => getComputedStyle(e).display)"
    )
    assert set(shown) == {"inline"}


def test_the_definitions_are_folded_until_they_are_asked_for(visit):
    page = visit(samples.passing())
    meaning = page.get_by_text("A law that meets the hypotheses")
    assert not meaning.is_visible()
    page.get_by_role("link", name="How to read this").click()
    assert meaning.is_visible()


@pytest.mark.parametrize(
    "evidence",
    [samples.passing(), samples.every_kind(), samples.troubled(), samples.saying(LONG)],
    ids=["passing", "every kind", "troubled", "long words"],
)
def test_a_phone_never_scrolls_sideways(visit, evidence):
    page = visit(evidence, width=340)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_the_filter_shows_one_verdict_and_then_all(visit):
    page = visit(samples.passing())
    everything = shown_claims(page)
    page.get_by_label("erratum applied").check()
    assert shown_claims(page) == ["theorem-7"]
    assert page.locator(".index tr[data-verdict]:visible").count() == 1
    assert page.locator("section.topic > h2:visible").all_inner_texts() == ["Averages"]
    page.get_by_label("all 5").check()
    assert shown_claims(page) == everything
    assert len(everything) == 5


def test_the_diagram_leads_to_a_claim_even_when_it_is_filtered_out(visit):
    page = visit(samples.passing())
    page.get_by_label("erratum applied").check()
    page.locator(".diagram a", has_text="Thm 8").click()
    assert 0 <= page.locator("#theorem-8").bounding_box()["y"] < 100
    assert page.get_by_label("all 5").is_checked()


@pytest.mark.parametrize("evidence", [samples.passing(), samples.saying("a b#c%/é")])
def test_every_link_has_one_target(visit, evidence):
    page = visit(evidence)
    ids = page.locator("[id]").evaluate_all("all => all.map(each => '#' + each.id)")
    links = page.locator("a").evaluate_all("all => all.map(each => each.getAttribute('href'))")
    assert len(ids) == len(set(ids))
    assert set() < set(links) <= set(ids)


def test_markup_in_any_field_stays_text(visit):
    page = visit(samples.saying(MARKUP))
    assert page.evaluate("window.ran") is None
    assert page.locator("img, #bold, math [href]").count() == 0
    assert page.locator("script").count() == 1
    assert page.locator("article h3").first.inner_text() == MARKUP
    assert page.locator(".alert pre").first.inner_text() == MARKUP


def test_tables_are_folded_on_screen_and_present_in_print(visit):
    page = visit(samples.passing())
    assert page.locator(".numbers:visible").count() == 0
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".numbers:visible").count() == page.locator(".numbers").count() > 0


def test_a_failure_is_named_at_the_top_and_its_numbers_are_open(visit):
    page = visit(samples.troubled())
    assert page.get_by_text("This run is partial").bounding_box()["y"] < 800
    page.get_by_role("link", name="Theorem 2, instance A").click()
    row = page.locator(".numbers tr.failed")
    assert row.is_visible()
    assert "[0.0832, 0.0992]" in row.inner_text()


def test_mathematics_is_typeset(visit):
    page = visit(samples.passing())
    statement = page.locator("#theorem-8 .statement")
    above, below = (statement.locator("mfrac > *").nth(k).bounding_box() for k in (0, 1))
    assert above["y"] + above["height"] <= below["y"]
    assert "$" not in statement.inner_text()
