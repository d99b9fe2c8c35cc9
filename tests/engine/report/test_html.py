"""What the page says, with no browser."""

import pytest

from tests.engine.report import samples
from verify.engine.evidence.claim_verdict import limited_to
from verify.engine.evidence.record import Evidence
from verify.engine.report.html import write_html
from verify.errors import UsageError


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
        "is 0.3, 0.15, 0.075 at n = 100, 400, 1600",
        "counted as no rejection: 3 of 16,000 at n = 100",
        "holds in exact arithmetic on 200 cases",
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
    assert "1 held once corrected" in page(unchecked)  # never "as stated"


def test_only_the_papers_claims_mention_the_paper(page):
    assert "Katsevich" in page(samples.passing())
    own = page(samples.saying("mine"))
    assert "Katsevich" not in own
    assert "paper" not in own


def test_the_head_names_the_estimator_and_its_law(page):
    text = page(samples.passing().model_copy(update={"estimator": "my:fit", "law": "sparse"}))
    assert "Estimator <b>my:fit</b>" in text
    assert "Law <b>sparse</b>" in text
    assert "Of 5 claims about this estimator" in text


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
