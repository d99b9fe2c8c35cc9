"""Comparing two runs: what counts as worse, what is noise, and what cannot be compared."""

import json

import numpy as np
import pytest
from statsmodels.stats.contingency_tables import mcnemar

from verify import cli
from verify.checks import Mean, Probability, Quantile
from verify.engine.evidence import pairs as pairing
from verify.engine.evidence import store
from verify.engine.evidence.compare import compare, is_known_shortfall
from verify.engine.evidence.pairs import MOST_EVENTS, MOST_NUMBERS, pack, unpack
from verify.engine.evidence.record import Check, Evidence, Measurement, Subject
from verify.engine.report.files import write_html
from verify.engine.report.summary import as_markdown
from verify.engine.report.terminal import comparison_lines
from verify.engine.sampling.looks import MISS
from verify.errors import UsageError

UNIFORM = np.random.default_rng(0).permutation(8000) / 8000  # so that a rate is exactly as asked
EVENT, MEDIAN, MEAN = Probability("q"), Quantile("q"), Mean("q", between=(0, 2))


def measured(values, quantity=EVENT, **fields):
    estimate, *interval = map(float, quantity.estimate(values, MISS))
    outcomes = pack(values, getattr(quantity, "level", None))
    found = {"estimate": estimate, "interval": interval, "outcomes": outcomes}
    known = {"name": "q", "n": 100, "replicates": len(values), "kind": quantity.kind}
    return Measurement(**known | found | fields)


def size(rate, **fields):
    return measured(np.less(UNIFORM, rate), **{"kind": "size", "target": 0.05} | fields)


def check(*measurements, **fields):
    plain = {"id": "c/a", "claim": "c", "role": "instance", "verdict": "supported", "passed": True}
    return Check(measurements=list(measurements), **plain | fields)


def run(*checks, **fields):
    return Evidence(checks=list(checks), **{"seed": 0} | fields)


def status(old, new, role="instance", seed=0):
    before, after = run(check(old, role=role)), run(check(new, role=role), seed=seed)
    [change] = compare(before, after, "old").changes
    return change.status


@pytest.mark.parametrize(
    ("old", "new", "fields", "expected"),
    [
        (0.05, 0.05, {}, "identical"),
        (0.05, 0.051, {}, "within noise"),
        (0.05, 0.065, {}, "worse"),
        (0.05, 0.035, {}, "worse"),
        (0.065, 0.05, {}, "better"),
        (0.07, 0.074, {}, "changed"),  # significant, but within the margin
        (0.04, 0.06, {}, "changed"),  # across the target
        (0.04, 0.066, {}, "changed"),  # and too nearly so to tell
        (0.05, 0.02, {"side": "upper"}, "changed"),
        (0.02, 0.06, {"side": "upper"}, "worse"),
        (0.05, 0.02, {"side": "lower"}, "worse"),
        (0.05, 0.5, {"target": None}, "changed"),
    ],
)
def test_a_rate_is_judged_by_its_distance_from_the_target(old, new, fields, expected):
    assert status(size(old, **fields), size(new, **fields)) == expected


def test_without_pairs_only_a_gross_loss_shows():
    assert status(size(0.05), size(0.065), seed=1) == "within noise"
    assert status(size(0.05), size(0.065, outcomes=None)) == "within noise"
    assert status(size(0.05), size(0.1), seed=1) == "worse"


def test_runs_that_stopped_at_different_looks_pair_what_they_share():
    shorter = measured(UNIFORM[:4000] < 0.07, kind="size", target=0.05)
    [change] = compare(run(check(size(0.05))), run(check(shorter)), "old").changes
    assert (change.status, change.pairs) == ("worse", 4000)


@pytest.mark.parametrize(
    ("quantity", "factor", "expected"),
    [
        (MEDIAN, 1 + 1e-13, "identical"),  # another processor
        (MEDIAN, 1.001, "within noise"),
        (MEDIAN, 1.3, "worse"),
        (MEDIAN, 0.7, "better"),
        (MEAN, 1 + 1e-13, "identical"),
        (MEAN, 1.01, "changed"),
        (MEAN, 1.05, "worse"),
    ],
)
def test_numbers_are_paired_too(quantity, factor, expected):
    old, new = (measured(k * UNIFORM[:512], quantity, target=0) for k in (1, factor))
    assert status(old, new) == expected


@pytest.mark.parametrize("level", [None, 0.5, 0.75])
def test_exchangeable_outcomes_raise_alarms_no_more_often_than_allowed(level, monkeypatch):
    monkeypatch.setattr(pairing, "FALSE_ALARM", 0.1)
    rng = np.random.default_rng(1)
    pairs = rng.exponential(size=(600, 1, 200)) + rng.normal(size=(600, 2, 200))
    alarms = sum(pairing.direction(old, new, level) != 0 for old, new in pairs)
    assert 0 < alarms <= 0.1 * 600


@pytest.mark.parametrize(("rises", "falls"), [(25, 0), (26, 0), (40, 3), (40, 6), (2, 45)])
def test_events_get_mcnemars_exact_test(rises, falls):
    old = np.repeat([False, True, True], [rises, falls, 100])
    new = np.repeat([True, False, True], [rises, falls, 100])
    significant = mcnemar([[100, falls], [rises, 0]]).pvalue <= pairing.FALSE_ALARM
    assert pairing.direction(old, new, None) == significant * np.sign(rises - falls)


def test_a_control_is_compared_by_verdict_alone():
    def control(rate, verdict):
        return size(rate, expected="refuted", verdict=verdict)

    assert status(control(0.2, "refuted"), control(0.9, "refuted"), "control") == "identical"
    assert status(control(0.2, "refuted"), control(0.05, "supported"), "control") == "worse"
    assert status(control(0.07, "inconclusive"), control(0.2, "refuted"), "control") == "better"


def test_a_refuted_band_is_worse_whatever_the_margin():
    old, new = size(0.05, verdict="supported"), size(0.051, verdict="refuted")
    assert (status(old, new), status(new, old)) == ("worse", "better")


@pytest.mark.parametrize("verdict", ["error", "inconclusive"])
def test_a_check_that_no_longer_decides_is_worse(verdict):
    good, broken = run(check(size(0.05))), run(check(verdict=verdict, passed=False))
    assert [c.status for c in compare(good, broken, "old").changes] == ["worse", "removed"]
    assert [c.status for c in compare(broken, good, "old").changes] == ["better", "added"]


def statuses(old, new):
    return [change.status for change in compare(run(old), run(new), "old").changes]


def test_what_a_budget_cut_off_is_one_undecided_line_that_keeps_the_gate_shut():
    old = check(size(0.05, verdict="supported"), size(0.05, n=400), size(0.05, n=1600))

    def cut(*measurements):
        return check(*measurements, verdict="inconclusive", passed=False, cut_short=True)

    glimpse = measured(UNIFORM[:72] < 0.05, kind="size", target=0.05, verdict="inconclusive")
    assert statuses(old, cut()) == statuses(old, cut(glimpse)) == ["undecided"]
    assert statuses(old, cut(size(0.07, verdict="inconclusive"))) == ["worse", "undecided"]
    assert "better" not in statuses(cut(glimpse), old)
    unfinished = run(check(id="c/b"), unfinished=["c/a"])
    for new in (run(cut(size(0.05, n=400))), unfinished):
        comparison = compare(run(old), new, "old")
        assert (comparison.is_clear, comparison.conclusion) == (False, "Undecided")


def test_a_stricter_rule_on_the_same_outcomes_is_no_regression():
    wide = {"band": (0.02, 0.08), "basis": "rate", "expected": "supported", "verdict": "supported"}
    narrow = wide | {"band": (0.03, 0.07), "basis": "limit", "verdict": "refuted"}
    old = check(size(0.075, **wide), size(0.075, n=400, **wide))
    new = check(size(0.075), size(0.075, n=400, **narrow), verdict="refuted", passed=False)
    assert statuses(old, new) == ["changed", "identical", "identical"]


def test_a_search_that_finds_a_counterexample_on_another_law_is_worse():
    old = check(size(0.05, law="one", verdict="supported"))
    new = check(size(0.5, law="two", verdict="refuted"), verdict="refuted", passed=False)
    assert statuses(old, new) == ["worse", "added", "removed"]


@pytest.mark.parametrize(("kind", "target"), [("ky fan", 0.0), ("slope", -0.5)])
def test_a_measurement_without_outcomes_is_compared_by_its_interval(kind, target):
    def at(gap):
        ends = (target + gap - 0.01, target + gap + 0.01)
        return size(
            0, kind=kind, target=target, estimate=target + gap, interval=ends, outcomes=None
        )

    found = [status(at(0.02), at(gap)) for gap in (0.02, 0.03, 0.1)]
    assert found == ["identical", "within noise", "worse"]
    assert status(size(0.05), at(0.3)) == "changed"


def test_an_unbounded_mean_is_compared_in_its_own_units():
    def risk(value):
        fields = {"estimate": value, "interval": (0.99 * value, 1.01 * value), "outcomes": None}
        return size(0, kind="mean", target=0, assumption="a finite variance", **fields)

    assert status(risk(1e-4), risk(2e-4)) == "worse"
    assert status(risk(1000), risk(1030)) == "changed"


def test_added_and_removed_checks_are_named():
    old, new = (run(check(size(0.05)), check(id=name)) for name in ("c/gone", "c/fresh"))
    assert comparison_lines(compare(old, new, "old.json"), every=True) == [
        "identical  c/a, q at n = 100: 0.05 → 0.05",
        "added      c/fresh: not in the baseline",
        "removed    c/gone: not in the new run",
        "If a check was removed on purpose, save a new baseline.",
        "A check is missing, against old.json: 1 removed, 1 added, 1 identical.",
    ]


def test_a_gate_that_compared_nothing_stays_shut():
    assert not compare(run(check(size(0.05))), run(check(id="c/b")), "old").is_clear


def test_runs_that_cannot_be_paired_are_named():
    old = run(
        check(size(0.05)),
        law="linear",
        fingerprint=[1.0],
        versions={"numpy": "2.4.6"},
        subject=Subject(kind="estimator", name="one"),
    )

    def caveat(**changed):
        return compare(old, old.model_copy(update=changed), "old").caveat

    assert not caveat(fingerprint=[1 + 1e-14], subject=Subject(kind="estimator", name="another"))
    assert "seed 0 and the new run has seed 1" in caveat(seed=1)
    assert "no longer draws the same data" in caveat(fingerprint=[1.1])
    assert not caveat(versions={"numpy": "2.2.0"})
    assert "NumPy 2.4.6 and NumPy 2.5.0 can draw different" in caveat(versions={"numpy": "2.5.0"})
    with pytest.raises(UsageError, match=r"cannot be paired.*linear.*sparse"):
        caveat(law="sparse")


def test_outcomes_are_capped_and_survive_packing():
    events = np.random.default_rng(0).random(10**5) < 0.3
    np.testing.assert_array_equal(unpack(pack(events)), events[:MOST_EVENTS])
    np.testing.assert_allclose(unpack(pack(UNIFORM)), UNIFORM[:MOST_NUMBERS], rtol=1e-7)
    assert np.isfinite(unpack(pack(np.array([np.inf, -1e300])))).all()


def test_the_command_has_three_statuses(tmp_path, capsys):
    old, new, damaged = (tmp_path / f"{name}.json" for name in ("old", "new", "damaged"))
    store.save(run(check(size(0.05))), old)
    store.save(run(check(size(0.07))), new)
    content = json.loads(old.read_bytes())
    content["checks"][0]["measurements"][0]["outcomes"]["data"] = "AAAA"
    damaged.write_text(json.dumps(content))
    assert [cli.main(["compare", str(old), str(x)]) for x in (old, new, damaged)] == [0, 1, 2]
    assert "does not hold 8000 outcomes" in capsys.readouterr().err


def test_the_report_shows_the_comparison_as_text(tmp_path):
    old = run(
        check(size(0.05, name="<i>q")),
        check(id="c/<u>gone"),
        subject=Subject(kind="estimator", name="<s>fit"),
    )
    new = run(check(size(0.07, name="<i>q")))
    store.save(new.model_copy(update={"comparison": compare(old, new, "<b>old")}), tmp_path / "e")
    page = write_html(store.load(tmp_path / "e"), tmp_path).read_text(encoding="utf-8")
    assert "Regression found" in page
    for text in ("<i>q", "<u>gone", "<s>fit", "<b>old"):
        assert text not in page
        assert text.replace("<", "&lt;").replace(">", "&gt;") in page


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"kind": "power"}, "worse"),
        ({"kind": "power", "target": 0.4}, "worse"),  # a survey's target is no reason to lose power
        ({"kind": "disagreement"}, "better"),
        ({"better": "higher"}, "worse"),
        ({"better": "lower", "target": 0.6}, "better"),
        ({}, "changed"),
    ],
)
def test_a_fall_is_judged_by_the_direction_that_is_better(fields, expected):
    old, new = (run(check(measured(rate > UNIFORM, **fields))) for rate in (0.5, 0.47))
    comparison = compare(old, new, "old")
    assert [change.status for change in comparison.changes] == [expected]
    assert (comparison.conclusion == "Changed in no known direction") == (expected == "changed")


@pytest.mark.parametrize("sign", [1, -1])
def test_a_ratio_is_paired_and_without_an_interval_is_never_noise(sign):
    def ratio(factor, seed=0):
        values = np.random.default_rng(seed).chisquare([20, 1], (600, 2)) * [factor / 20, 1] * sign
        estimate = np.divide(*values.mean(axis=0))
        found = {"estimate": estimate, "interval": (None, None), "outcomes": pack(values)}
        return size(0, kind="mean", target=1, assumption="finite variances", **found)

    assert (status(ratio(1), ratio(0.25)), status(ratio(3), ratio(1))) == ("worse", "better")
    assert status(ratio(1), ratio(1)) == "identical"
    assert status(ratio(1), ratio(0.25, seed=1), seed=1) == "undecided"


@pytest.mark.parametrize("read", [lambda u: u < 0.05, lambda u: u])
def test_outcomes_that_no_longer_agree_are_noticed(read):
    def caveat(draws):
        quantity = EVENT if read(draws).dtype == bool else MEAN
        old, new = (run(check(measured(read(u), quantity, target=0))) for u in (UNIFORM, draws))
        return compare(old, new, "old").caveat

    assert "cannot be paired" in caveat(np.roll(UNIFORM, 1))
    assert not caveat(np.abs(UNIFORM + np.random.default_rng(1).normal(0, 0.003, 8000)))


def test_a_renamed_check_is_followed_unless_that_is_a_guess():
    old = check(size(0.05))
    assert statuses(old, check(size(0.2), id="c/b")) == ["changed", "worse"]
    assert "cannot be paired" in compare(run(old), run(check(size(0.06), id="c/b")), "old").caveat
    twins = run(old, check(size(0.05), id="c/b"), check(size(0.05), id="d/a", claim="d"))
    new = run(check(size(0.05), id="c/c"), twins.checks[2])
    assert compare(twins, new, "old").conclusion == "A check is missing"


@pytest.mark.parametrize("fields", [{"name": "renamed"}, {"n": 101}])
def test_a_measurement_that_was_given_up_shuts_the_gate(fields):
    kept = size(0.05, name="kept")
    old, new = check(kept, size(0.05)), check(kept, size(0.5, **fields))
    assert statuses(old, new) == ["identical", "added", "undecided"]


@pytest.mark.parametrize(
    ("fields", "is_clear"),
    [
        ({"deselected": ["c/b"]}, True),
        ({"deselected": [], "scope": ["other"]}, True),
        ({"deselected": [], "scope": ["in/test_b.py::test_a"]}, True),
        ({"partial": ["Only 1 of 2 checks were selected."]}, True),  # in an older format
        ({"deselected": [], "scope": ["in"]}, False),
        ({"deselected": ["c/c"], "partial": ["Only 1 of 2 checks were selected."]}, False),
    ],
)
def test_a_deselected_check_is_not_removed(fields, is_clear):
    old = run(check(size(0.05)), check(size(0.05), id="c/b", place="in/test_b.py::test_b"))
    comparison = compare(old, run(old.checks[0], **fields), "old")
    assert (comparison.is_clear, comparison.deselected) == (is_clear, int(is_clear))


def test_a_new_miss_behind_a_known_one_is_worse():
    def with_second(verdict):
        first = size(0.2, expected="supported", verdict="refuted")
        second = size(0.05, name="r", expected="supported", verdict=verdict)
        return check(first, second, verdict="refuted", passed=False)

    assert statuses(with_second("supported"), with_second("inconclusive"))[0] == "worse"


@pytest.mark.parametrize(
    ("was", "now", "name", "is_known"),
    [
        ("refuted", "refuted", "c/a", True),
        ("refuted", "refuted", "c/renamed", True),
        ("refuted", "refuted", "d/new", False),
        ("inconclusive", "refuted", "c/a", False),
        ("error", "refuted", "c/a", False),
        ("error", "error", "c/a", False),
    ],
)
def test_only_an_unchanged_shortfall_is_known(was, now, name, is_known):
    old = check(size(0.2), verdict=was, passed=False)
    new = check(size(0.2), verdict=now, passed=False, id=name, claim=name[0])
    assert is_known_shortfall(new, compare(run(old), run(new), "old").changes) == is_known


def test_one_fault_is_one_finding_and_stays_text_in_the_summary():
    name = "a|b <i> @me"

    def at(rate):
        return run(check(*(size(rate + n / 1e3, name=name, n=n) for n in range(1, 9))))

    comparison = compare(at(0.05), at(0.1), "old")
    [line] = [line for line in comparison_lines(comparison, every=False) if name in line]
    assert line.endswith("(and 7 more like it)")
    text = as_markdown(at(0.1).model_copy(update={"comparison": comparison}), failed=True)
    _, _, row = [line for line in text.splitlines() if line.startswith("|")]
    assert r"a\|b \<i\>" in row
    assert "@me" not in row
