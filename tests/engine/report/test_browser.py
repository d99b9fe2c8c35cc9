"""The page as Chromium shows it."""

import numpy as np
import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import Change, Comparison
from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import Drawing, Line
from verify.engine.report.figures.svg import to_svg
from verify.engine.report.files import write_html

MARKUP = (
    "</title></svg><script>window.ran = 1</script><img src=x onerror='window.ran = 1'> \" &amp; "
    r"$\text{<b id=bold>}$ $\href{x}{y}$ {{ 7 * 7 }}"
)
LONG = "w" * 300 + " $" + "x" * 200 + "$"
CHANGE = Change(check="a/b", name="size", n=25_600, status="worse", old=0.0512, new=0.0834)
COMPARED = samples.run([], [], comparison=Comparison(baseline="old", changes=[CHANGE]))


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
    [samples.passing(), samples.every_kind(), samples.troubled(), samples.saying(LONG), COMPARED],
    ids=["passing", "every kind", "troubled", "long words", "compared"],
)
def test_neither_a_phones_page_nor_any_table_scrolls_sideways(visit, evidence):
    page = visit(evidence, width=340)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    hidden = page.locator(".scroll").evaluate_all(
        "all => all.map(e => e.scrollWidth - e.clientWidth)"
    )
    assert set(hidden) == {0}


def test_on_a_phone_a_limits_verdict_is_beside_its_quantity(visit):
    page = visit(samples.every_kind(), width=390)
    name, *numbers, verdict = (
        cell.bounding_box() for cell in page.locator(".limits tbody tr").first.locator("td").all()
    )
    assert verdict["y"] == pytest.approx(name["y"], abs=3)
    assert name["x"] + name["width"] < verdict["x"] < 390 - verdict["width"]
    assert all(number["y"] > name["y"] for number in numbers)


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


def brightness(page, selector, *properties):
    """From 0 to 1, of each element's colours, once they are painted."""
    script = """(all, names) => all.flatMap(each => names.map(name => {
        const pen = new OffscreenCanvas(1, 1).getContext("2d");
        pen.fillStyle = getComputedStyle(each)[name];
        pen.fillRect(0, 0, 1, 1);
        const [red, green, blue] = pen.getImageData(0, 0, 1, 1).data;
        return (0.3 * red + 0.59 * green + 0.11 * blue) / 255;
    }))"""
    return page.locator(selector).evaluate_all(script, properties)


@pytest.mark.parametrize("is_forced", [False, True])
def test_a_dark_scheme_has_light_curves_on_a_dark_page_and_prints_on_white(visit, is_forced):
    page = visit(samples.passing())
    marks = ".plot svg :is([stroke-width='1.5'], [stroke-dasharray])"
    if is_forced:
        devtools = page.context.new_cdp_session(page)
        devtools.send("Emulation.setAutoDarkModeOverride", {"enabled": True})
    else:
        page.emulate_media(color_scheme="dark")
    assert max(brightness(page, "body, .filter, .chip", "backgroundColor")) < 0.2
    assert min(brightness(page, marks, "stroke") + brightness(page, "p, a, td", "color")) > 0.5
    page.emulate_media(media="print")
    assert brightness(page, "body", "backgroundColor") == pytest.approx([1])
    assert max(brightness(page, marks, "stroke")) < 0.5


def test_each_colour_of_a_plot_is_the_appendixs_in_the_light_and_changes_in_the_dark(visit):
    named = [value for value in vars(style).values() if isinstance(value, str)]
    colours = [value for value in named if value.startswith("#")] + list(style.SHADES[::25])
    page = visit(samples.troubled())
    drawing = Drawing(9, 9, shapes=[Line([], colour) for colour in colours])
    page.locator("footer").evaluate("(footer, svg) => footer.innerHTML = svg", to_svg(drawing))
    light = brightness(page, "footer path", "stroke")
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    assert light == pytest.approx(channels @ [0.3, 0.59, 0.11] / 255, abs=0.005)
    page.emulate_media(color_scheme="dark")
    assert all(np.not_equal(light, brightness(page, "footer path", "stroke")))


def test_no_labels_of_an_axis_touch(visit):
    ladders = [(50, 200, 800, 3200, 12_800), (25, 100, 400, 102_400), (10, 20, 40, 80, 160, 320)]
    checks = [
        samples.check("a", f"c{k}", "instance", [samples.banded(n, 0.05) for n in ladder])
        for k, ladder in enumerate(ladders)
    ]
    page = visit(samples.run([samples.claim("a")], [*checks, samples.search("a")]))
    spaces = page.locator(".plot svg").evaluate_all(
        """all => all.flatMap(svg => {
            const boxes = [...svg.querySelectorAll("text")].map(text => text.getBBox());
            return boxes.flatMap(a => boxes
                .filter(b => a !== b && a.x <= b.x && Math.abs(a.y - b.y) < 9)
                .map(b => b.x - a.x - a.width));
        })"""
    )
    assert min(spaces) > 4  # wider than a space between words


def top_of(page, selector):
    return page.locator(selector).bounding_box()["y"]


def test_reloading_or_going_back_shows_the_same_claim_under_the_same_filter(visit):
    page = visit(samples.passing())
    page.get_by_label("erratum applied").check()
    page.locator(".index").get_by_role("link", name="Theorem 7").click()
    place = top_of(page, "#theorem-7")
    is_back = "y => Math.abs(window['theorem-7'].getBoundingClientRect().y - y) < 2"

    def leave_for_a_hidden_claim():
        page.locator("#theorem-7").get_by_role("link", name="Lemma 4").click()
        page.locator("#lemma-4").wait_for()
        page.go_back()

    def leave_the_page():
        page.goto("about:blank")
        page.go_back()

    for step in (page.reload, leave_for_a_hidden_claim, leave_the_page):
        step()
        page.wait_for_function(is_back, arg=place)
        assert shown_claims(page) == ["theorem-7"]
        assert page.get_by_label("erratum applied").is_checked()


def test_reloading_keeps_what_was_unfolded_unless_the_run_is_another(visit, tmp_path):
    page = visit(samples.passing())
    page.locator("#theorem-2 summary").first.click()
    page.wait_for_function("() => history.state.open.includes(true)")
    page.reload()
    assert page.locator("#theorem-2 details[open]").count() == 1
    write_html(samples.passing().model_copy(update={"seed": 8}), tmp_path)
    page.reload()
    assert page.locator("details[open]").count() == 0


@pytest.mark.parametrize("width", [390, 1366])
def test_focus_is_outlined_and_never_under_the_sticky_bar(visit, width):
    page = visit(samples.passing(), width)
    page.locator("#theorem-8 summary").last.focus()
    for _ in range(25):
        page.keyboard.press("Shift+Tab")
        outline, room = page.evaluate(
            """[getComputedStyle(document.activeElement).outlineWidth,
            document.activeElement.getBoundingClientRect().top
                - document.querySelector(".filter").getBoundingClientRect().bottom]"""
        )
        assert (outline, room >= 0) == ("2px", True)
    scrolled = page.evaluate("scrollY")
    page.get_by_role("link", name="Top", exact=True).focus()
    assert page.evaluate("scrollY") == scrolled
    page.keyboard.press("Enter")
    assert 0 < top_of(page, "h1") < 150


def test_a_button_copies_the_replay_command_or_else_selects_it(visit):
    page, command = visit(samples.troubled()), "pytest theorems/ -k shrunk --verify-seed 7"
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button = page.locator("#theorem-2").get_by_role("button")
    button.click()
    page.get_by_text("Copied").wait_for()
    assert page.evaluate("navigator.clipboard.readText()") == command
    page.evaluate("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    button.click()
    assert page.evaluate("getSelection().toString()").strip() == command


def test_an_erratum_leads_to_the_plot_of_its_counterexample(visit):
    page = visit(samples.passing())
    page.get_by_role("link", name="See the counterexample").click()
    plot = page.locator("#theorem-7 .erratum .plot")
    assert 0 < plot.bounding_box()["y"] < 200
    assert plot.get_attribute("href") == "#check:theorem-7/erratum"
