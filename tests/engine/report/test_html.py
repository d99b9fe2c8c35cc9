"""What the page says, with no browser."""

import re
from pathlib import Path

import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import Change, Comparison, Evidence, Subject, limited_to
from verify.engine.evidence.store import load
from verify.engine.report.files import write_html
from verify.errors import UsageError


def words_of(html):
    html = re.sub("</?var>", "", html)
    return " ".join(re.sub(r"<(style|script|svg).*?</\1>|<.*?>", " ", html, flags=re.S).split())


@pytest.fixture
def page(tmp_path):
    return lambda evidence: write_html(evidence, tmp_path).read_text(encoding="utf-8")


def test_it_writes_one_file_and_the_same_one_each_time(tmp_path, page):
    assert page(samples.passing()) == page(samples.passing())
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]


@pytest.mark.parametrize(
    "words",
    [
        "Run time <b>93.2 s",
        "numpy 2.4.6",
        "is 0.3, 0.15, 0.075 at <var>n</var> = 100, 400, 1600",
        "counted as no rejection: 3 of 16,000 at n = 100",
        "holds by direct calculation on 200 cases",
        "Fraction(1, 2)",
        "Band (rate)",
        "pytest theorems/ -k skewed --verify-seed 7",
        "<i>not reached</i>",
    ],
)
def test_it_states(page, words):
    assert words in page(samples.passing())


def test_an_erratum_is_exhibited_only_when_its_check_passed(page):
    assert "Erratum, exhibited in this run" in page(samples.passing())
    whole = samples.passing()
    unchecked = whole.model_copy(
        update={"checks": [check for check in whole.checks if check.role != "erratum"]}
    )
    for text in (page(unchecked), page(samples.troubled())):
        assert "Not exhibited in this run" in text
        assert "Exhibited" not in text
    assert "supported as corrected" in page(unchecked)


def test_the_title_is_the_papers(page):
    text = page(samples.passing())
    assert "<h1>Limits of made-up statistics</h1>" in text
    assert "Doe and Roe, 2031" in text
    bare = samples.run([samples.claim("a", paper=None)], [samples.instance("a")])
    assert "<h1>Simulation evidence</h1>" in page(bare)


def test_a_limit_gives_its_tolerance_n_gap_and_slope(page):
    row = "Variance ratio − 1 (Ky Fan distance) 0 0.05 1600 0.04 [0.035, 0.045] −0.50 supported"
    assert row in words_of(page(samples.every_kind()))


@pytest.mark.parametrize(
    "words",
    [
        "No counterexample among 30 laws; the hardest was “Gamma terms of skew 7.5” (supported",
        "Theorem 2 Gamma terms of skew 7.5 30 1600 400 is too small",  # how large must n be?
        "the slope is −0.7900, in [−0.7980, −0.7820], against −0.8 claimed",
        "(−∞, 0.0000) strict",
        "Assumption for MSE; Risk saved: the mean is nearly normal.",
        "at most 1.5×10⁻⁵, leaving out 5 that rest on an assumption",
        "ratio (n = 40)",
        "of these claims can fail: Theorem 8 , The subject of welch",
    ],
)
def test_it_shows_every_kind_of_check(page, words):
    assert words in words_of(page(samples.every_kind()))


def test_only_the_kinds_of_check_that_were_used_are_explained(page):
    kinds = ("Ky Fan", "Search", "slope", "allowance", "Survey", "rratum", "ssumption", "nner")
    text = words_of(page(samples.run([samples.claim("a")], [samples.exact("a")])))
    assert [kind for kind in (*kinds, "interval") if kind in text] == []
    assert "direct calculation" in text


def test_advice_follows_a_miss(page):
    rungs = samples.limit(top={"verdict": "inconclusive", "advice": "Try a larger n."})
    slow = samples.check("a", "b", "instance", rungs, verdict="inconclusive", passed=False)
    text = page(samples.run([samples.claim("a")], [slow]))
    assert "inconclusive (expected supported). Try a larger n." in words_of(text)


def test_what_is_undecided_comes_after_the_findings(page):
    statuses = ("undecided", "better", "worse")
    changes = [Change(check=f"is-{status}", status=status) for status in statuses]
    text = page(samples.run([], [], comparison=Comparison(baseline="old", changes=changes)))
    assert text.index("is-worse") < text.index("is-better") < text.index("is-undecided")


def test_a_whole_test_is_named(page):
    text = page(
        samples.passing().model_copy(update={"subject": Subject(kind="test", name="my:ttest")})
    )
    assert "Test <b>my:ttest</b>" in text
    assert "claims about this test" in text


def test_evidence_in_format_1_is_shown_whole_and_claims_no_more(page):
    evidence = load(Path(__file__).parents[1] / "evidence" / "samples" / "format-1.json")
    text = page(evidence)
    for check in evidence.checks:
        assert f'id="check:{check.id}"' in text
    assert text.count("<tr><td>") >= sum(
        m.interval is not None for check in evidence.checks for m in check.measurements
    )
    assert "may come from a pilot run" in text
    assert "Tolerance" not in text


def test_the_head_names_the_estimator_and_its_law(page):
    text = page(
        samples.passing().model_copy(
            update={"subject": Subject(kind="estimator", name="my:fit"), "law": "sparse"}
        )
    )
    assert "Estimator <b>my:fit</b>" in text
    assert "Law <b>sparse</b>" in text
    assert "All 5 claims about this estimator" in text


def test_a_claim_that_was_left_out_is_named_but_not_linked(page):
    text = page(limited_to(["theorem-2"], samples.passing()))
    assert "Uses Theorem 8, Theorem 7, Lemma 99." in text
    assert "Which result uses which" not in text


def test_a_run_with_no_checks_does_not_look_like_a_pass(page):
    text = page(Evidence(seed=0, checks=[], partial=["it was interrupted"]))
    assert "Nothing was checked." in text
    assert "This run is partial." in text
    assert "none failed" not in text


def test_a_lone_surrogate_from_an_error_message_is_written(page):
    evidence = samples.troubled()
    broken = evidence.checks[-1].model_copy(update={"error": "bad byte \udcff"})
    assert r"bad byte \udcff" in page(evidence.model_copy(update={"checks": [broken]}))


def test_a_file_in_place_of_the_folder_is_a_usage_error(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(UsageError, match="not a folder"):
        write_html(samples.passing(), tmp_path / "taken")


def test_a_check_that_passed_gives_no_advice_but_keeps_its_caveat(page):
    stalled = "It has stopped closing. Check the limit and the hypotheses; try a larger n."
    doubted = "The error is not falling. Check the limit's constants."
    refuted = {"verdict": "refuted", "expected": "refuted", "advice": stalled}
    checks = [
        samples.check("a", "b", "instance", samples.limit(top={"advice": doubted})),
        samples.check("a", "c", "erratum", samples.limit(top=refuted)),
    ]
    text = words_of(page(samples.run([samples.claim("a")], checks)))
    assert "It has stopped closing." in text
    assert "larger n" not in text
    assert "Caveat on Variance ratio − 1: The error is not falling. Check the limit" in text
    assert text.count("supported, with a caveat") == 3  # the heading, and both tables


def test_the_picture_that_a_claim_names_comes_before_its_plots(page):
    check = samples.instance("a", "curve", pictures=[samples.cloud(), samples.curves()])
    text = page(samples.run([samples.claim("a", figure="curve")], [check])).split("<article")[1]
    assert text.count("Curves of t.") == 1
    assert text.index("Curves of t.") < text.index("plot-rows") < text.index("A cloud.")
