"""What a failed check of the gate means: the hypothesis, or the change of units, at fault."""

from collections.abc import Sequence

from verify.engine.evidence.record import Measurement

PRODUCT = "√n·E_x·E_y"
ERROR_X, ERROR_Y = "E_x", "E_y"
VARIANCE_RATIO = "Variance of the dCRT's resamples over the GCM's variance"
NOISE_KEPT = "Mean square of X's residuals over that of its true noise"
WORSE_WITH = "Noticeably worse after a change only in "

# These only choose the words. The verdict has been reached already.
_LARGE_PRODUCT = 0.25  # a shift this large takes a size of 0.05 past 0.08
_OFF_RATIO = 0.1
_SHARE_OF_THE_BLAME = 1 / 3  # of the samples that all the changes together make worse


def diagnose(measurements: Sequence[Measurement]) -> list[str]:
    """Sentences for a check that was refuted, from the hypotheses' quantities that it recorded."""
    if any(m.name.startswith(WORSE_WITH) for m in measurements):
        return [_of_units(measurements)]
    ladders: dict[str, list[Measurement]] = {}
    for m in measurements:
        if m.purpose == "hypothesis" and m.estimate is not None:
            ladders.setdefault(m.name, []).append(m)
    if PRODUCT not in ladders:  # a whole test, or the budget ended first
        return []
    findings = [
        *_of_product(ladders[PRODUCT]),
        *_of_overfitting(ladders.get(NOISE_KEPT, [])),
        *_of_variance(ladders.get(VARIANCE_RATIO, [])),
    ]
    return findings or [
        "No hypothesis is visibly broken at the largest n measured "
        f"({PRODUCT} is {_trend(ladders[PRODUCT])}), so this estimator may need more "
        "rows on this law than the largest size gives."
    ]


def _of_units(measurements: Sequence[Measurement]) -> str:
    together = max(m.estimate or 0 for m in measurements if m.purpose == "conclusion")
    guilty = [
        f"{m.name.removeprefix(WORSE_WITH)} (worse in {m.estimate:.0%} of samples)"
        for m in measurements
        if m.name.startswith(WORSE_WITH) and (m.estimate or 0) > _SHARE_OF_THE_BLAME * together
    ]
    if not guilty:
        return "No one change of units breaks it, but all of them together do."
    return (
        f"What breaks it is a change in {', or in '.join(guilty)}. If an origin does, look for a "
        "missing intercept or centring. If a scale does, look for a scaling that is not undone, or "
        "a penalty or a bandwidth that is fixed."
    )


def _of_product(ladder: list[Measurement]) -> list[str]:
    if _last(ladder) < 0.01:
        return []
    numbers = (
        f"Its median is {_trend(ladder)}. E_x and E_y are the root mean square errors of the two "
        "fitted means; errors that they share shift both tests' statistics by up to their product "
        "times √n."
    )
    if len(ladder) > 1 and _last(ladder) > 0.95 * _last(ladder[:-1]):
        way = "grows" if _last(ladder) > 1.05 * _last(ladder[:-1]) else "does not fall"
        return [
            f"This estimator breaks hypothesis SP1 on this law: {PRODUCT} must tend to 0, but it "
            f"{way} along n. {numbers} Look for bias that does not fade, such as a fixed penalty "
            "or a model that cannot express the means."
        ]
    if _last(ladder) > _LARGE_PRODUCT:
        return [
            f"Hypothesis SP1 needs {PRODUCT} to tend to 0, and with this estimator it is still "
            f"large at the largest n measured. {numbers}"
        ]
    return []


def _of_overfitting(ladder: list[Measurement]) -> list[str]:
    if not ladder or _last(ladder) > 1 - _OFF_RATIO:
        return []
    return [
        f"The estimator fits the noise: the share of it left in X's residuals is {_trend(ladder)}. "
        "Hypothesis SP1 needs the error at the sample's own rows to vanish, and so this share to "
        "tend to 1."
    ]


def _of_variance(ladder: list[Measurement]) -> list[str]:
    if not ladder or abs(_last(ladder) - 1) < _OFF_RATIO:
        return []
    return [
        f"The dCRT resamples with the wrong variance: its ratio to the GCM's is {_trend(ladder)}, "
        "where the two tests need 1 to agree. Either the fits' errors do not vanish (hypothesis "
        "SP1′), or the fitted Var[X|Z] is inconsistent, as a pooled variance is when the law's "
        "noise varies with Z."
    ]


def _last(ladder: list[Measurement]) -> float:
    return ladder[-1].estimate or 0.0


def _trend(ladder: list[Measurement]) -> str:
    return ", ".join(f"{m.estimate:.3g} at n = {m.n}" for m in ladder)
