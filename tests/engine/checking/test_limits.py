"""Verdicts of `tends_to` on sequences whose limits are known."""

import numpy as np
import pytest
from scipy import stats

from tests.engine.checking.helpers import check
from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    ConditionalQuantileGap,
    ConditionalValue,
    Distance,
    Mean,
    Probability,
    Quantile,
    Vanishing,
    tends_to,
)

LADDER = (400, 1600, 6400)


def noisy(centre, scale=lambda n: n**-0.5, wild=lambda n: 0):
    def trial(rng, n, size):
        values = centre(n) + scale(n) * rng.standard_normal(size)
        return values + 100 * (rng.random(size) < wild(n))

    return trial


def coin(chance):
    return lambda rng, n, size: rng.random(size) < chance(n)


@pytest.mark.parametrize(
    ("trial", "verdict"),
    [
        pytest.param(noisy(lambda n: 0), "supported", id="converging"),
        pytest.param(noisy(lambda n: 0, wild=lambda n: 20 / n), "supported", id="ever less wild"),
        pytest.param(noisy(lambda n: 0.2), "refuted", id="offset"),
        pytest.param(noisy(lambda n: -0.08, lambda n: 1 / n), "refuted", id="slightly offset"),
        pytest.param(noisy(lambda n: 0, wild=lambda n: 0.1), "refuted", id="rarely wild"),
        pytest.param(noisy(lambda n: 0, lambda n: 1), "refuted", id="never settling"),
        pytest.param(noisy(lambda n: 0, lambda n: n), "refuted", id="diverging"),
        pytest.param(noisy(lambda n: 0.3 + 5 / n), "refuted", id="closing, then stalling"),
        # It keeps 77% of its gap, as a limit that is only slow may do.
        pytest.param(noisy(lambda n: 0.15 + 20 / n), "inconclusive", id="not yet seen to stall"),
        pytest.param(noisy(lambda n: 3 * n**-0.35), "inconclusive", id="slow"),
        pytest.param(noisy(lambda n: 0, lambda n: 2 * n**-0.3), "inconclusive", id="slow noise"),
        pytest.param(noisy(lambda n: 0, lambda n: 500 * n**-0.5), "inconclusive", id="still huge"),
    ],
)
def test_convergence_in_probability(trial, verdict):
    assert check(trial, Vanishing("D"), n=LADDER, block=72)[0] == verdict


def test_a_quantile_that_is_low_by_chance_does_not_end_the_search_for_a_stall():
    flat = noisy(lambda n: 0, lambda n: 1)
    verdicts = [check(flat, Vanishing("D"), n=(25, 100, 400), seed=s)[0] for s in range(200)]
    assert set(verdicts) == {"refuted"}


@pytest.mark.parametrize(
    ("chance", "verdict"),
    [
        (lambda n: 0.95 - 1 / n, "supported"),
        (lambda n: 0.92, "refuted"),
        (lambda n: 0.935, "refuted"),
        (lambda n: 0.92 - 0.4 / n, "refuted"),
        (lambda n: 0.92 - 4 / n, "inconclusive"),
        (lambda n: 0.95 - 3 / n**0.5, "inconclusive"),
        (lambda n: 0.95 - 0.3 / n**0.25, "inconclusive"),
    ],
)
def test_coverage(chance, verdict):
    coverage = Probability("Coverage", kind="coverage", within=tends_to(0.95))
    assert check(coin(chance), coverage, n=LADDER, block=2048)[0] == verdict


def test_only_the_top_rung_has_a_band():
    *_, found = check(noisy(lambda n: 1 / n**0.5, lambda n: 0), Vanishing("D"), n=LADDER)
    assert [(m.band, m.basis, m.verdict) for m in found] == [
        (None, None, None),
        (None, None, None),
        ((0, 0.05), "limit", "supported"),
    ]
    assert all(m.interval[0] <= m.n**-0.5 <= m.interval[1] for m in found)
    assert found[-1].slope == pytest.approx(-0.5)


def test_a_gap_that_is_closing_asks_for_a_larger_n():
    *_, found = check(noisy(lambda n: 10 / n**0.5), Vanishing("D"), n=LADDER)
    assert "still closing" in found[-1].advice
    assert "larger n" in found[-1].advice


@pytest.mark.parametrize(
    ("centre", "up_to", "verdict", "reached"),
    [
        (lambda n: 8 / n**0.5, 10**9, "supported", 102_400),
        (lambda n: 30 / n**0.5, 50_000, "inconclusive", 50_000),
        (lambda n: n**-0.2, 10**12, "supported", 26_214_400),
        (lambda n: 0, 10**9, "supported", 6400),
        (lambda n: 0.2, 10**9, "refuted", 10**9),
        (lambda n: 0.1 + 20 / n**0.5, 10**12, "refuted", 10**12),
    ],
)
def test_climbing(centre, up_to, verdict, reached):
    found = check(noisy(centre, lambda n: 0), Vanishing("D"), n=LADDER, up_to=up_to, block=72)
    assert (found[0], found[2][-1].n) == (verdict, reached)
    assert [m.n for m in found[2] if m.band or m.verdict] == [reached]


@pytest.mark.parametrize(
    ("quantity", "limit", "tolerance"),
    [
        (lambda **k: Probability("q", lambda u: u < 0.5, kind="size", **k), 0.5, 0.01),
        (lambda **k: Probability("q", lambda u: u < 0.5, kind="power", **k), 0.5, 0.02),
        (lambda **k: Probability("q", lambda u: u < 0.5, **k), 0.5, 0.02),
        (lambda **k: Distance("q", to=stats.uniform(), **k), 0, 0.03),
        (lambda **k: Quantile("q", lambda u: 400 * u, **k), 200, 10),
        (lambda **k: Quantile("q", lambda u: -4e-6 * u, **k), -2e-6, 1e-7),
        (lambda **k: Mean("q", lambda u: u - 0.5, **k), 0, 0.05),
    ],
)
def test_the_tolerance_comes_from_the_kind(quantity, limit, tolerance):
    def top(band, **options):
        trial = lambda rng, n, size: rng.random(size)  # noqa: E731
        return check(trial, quantity(within=band), n=(1, 4, 16), **options)[2][-1]

    assert top(tends_to(limit)).tolerance == pytest.approx(tolerance)
    assert top(tends_to(limit), relaxed=True).tolerance == pytest.approx(2 * tolerance)
    tight = top(tends_to(limit, within=0.8 * tolerance))
    assert (tight.verdict, tight.band[1]) == ("supported", pytest.approx(limit + 0.8 * tolerance))
    with pytest.raises(ValueError, match="only be tightened"):
        top(tends_to(limit, within=1.1 * tolerance))


@pytest.mark.parametrize("limit", [0.001, 0.01, 0.05, 0.999])
@pytest.mark.parametrize("within", [1e-4, 9e-4, 0.005, 0.01])
def test_within_only_tightens(limit, within):
    usual, tight = (
        tends_to(limit, within=each).settled("size", {}, relaxed=False).resolution
        for each in (None, within)
    )
    assert tight == min(usual, within)


@pytest.mark.parametrize(("chance", "verdict"), [(0.01, "supported"), (0.09, "refuted")])
def test_a_limit_on_one_side(chance, verdict):
    size = Probability("Size", kind="size", within=tends_to(0.05, side="upper"))
    assert check(coin(lambda n: chance), size, n=LADDER, block=2048)[0] == verdict


@pytest.mark.parametrize(
    ("centre", "bands", "passes"),
    [
        (lambda n: 0.3, {}, True),
        (lambda n: 0.3, {"within": tends_to(0.3)}, True),
        (lambda n: 0.3, {"within": tends_to(0.5)}, False),
        (lambda n: 20 / n**0.5, {}, False),
        (lambda n: 0, {}, False),
    ],
)
def test_a_control_must_stall(centre, bands, passes):
    quantity = Vanishing("D", outside=tends_to(0), **bands)
    assert check(noisy(centre), quantity, n=LADDER, role="control")[1] == passes


def given_each(shift):
    def trial(rng, n, size, inner):
        return shift(rng, n, (size, 1)) + rng.standard_normal((size, inner))

    return trial


CONDITIONAL = [
    ConditionalDistance("d", to=stats.norm(), within=tends_to(0)),
    ConditionalProbability("p", lambda w: w > 1, to=stats.norm.sf(1), within=tends_to(0)),
    ConditionalQuantileGap("q", to=stats.norm(), at=0.5, within=tends_to(0)),
]


@pytest.mark.parametrize("quantity", CONDITIONAL, ids=lambda quantity: quantity.name)
@pytest.mark.parametrize(
    ("shift", "verdict"),
    [
        (lambda rng, n, shape: rng.normal(size=shape) / n, "supported"),
        (lambda rng, n, shape: 100 * (rng.random(shape) < 0.1), "refuted"),
        (lambda rng, n, shape: 0.5, "refuted"),
    ],
)
def test_a_conditional_limit_must_hold_for_nearly_every_condition(quantity, shift, verdict):
    found = check(given_each(shift), quantity, n=LADDER)
    assert (found[0], found[2][-1].kind) == (verdict, "ky fan")


@pytest.mark.parametrize(("wild", "verdict"), [(0, "supported"), (0.1, "refuted")])
def test_a_conditional_value(wild, verdict):
    quantity = ConditionalValue("v", within=tends_to(0))
    assert check(noisy(lambda n: 0, wild=lambda n: wild), quantity, n=LADDER)[0] == verdict


def test_a_survey_may_watch_a_vanishing_quantity():
    verdict, passed, found = check(noisy(lambda n: 0.3), Vanishing("D"), n=LADDER, role="survey")
    assert (verdict, passed, found[-1].band) == (None, True, None)


@pytest.mark.parametrize(
    ("band", "options", "message"),
    [
        (lambda: tends_to(1), {}, "subtract the limit"),
        (lambda: tends_to(lambda n: 1 / n), {}, "cannot depend on n"),
        (lambda: tends_to(np.nan), {}, "finite number"),
        (lambda: tends_to(0, within=0), {}, "positive"),
        (lambda: tends_to(0), {"up_to": 100}, "at least 6400"),
        (lambda: tends_to(0), {"n": (100, 200, 400)}, "factor of 16"),
    ],
)
def test_limits_that_would_mean_nothing_are_refused(band, options, message):
    with pytest.raises(ValueError, match=message):
        check(noisy(lambda n: 0), Vanishing("D", within=band()), **{"n": LADDER} | options)
