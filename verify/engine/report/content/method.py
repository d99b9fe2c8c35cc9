"""How the verdicts were reached, as prose. Only what the run used is explained."""

from verify.engine.report.content.brief import Brief
from verify.engine.report.content.hypotheses import HYPOTHESES_NOTE
from verify.engine.report.content.overview import Overview
from verify.engine.report.numbers import brief, count

_ROLES = {
    "instance": "A law that meets the hypotheses. It passes when every judged measurement is "
    "supported. One that does without a hypothesis shows that the conclusion survives its loss.",
    "control": "A law that breaks one hypothesis, or an altered construction. It passes when the "
    "claim's band is refuted at the largest $n$, which shows that the check can fail.",
    "erratum": "A counterexample to the statement as it was published. It passes when that "
    "statement's band is refuted.",
    "survey": "Behaviour at finite $n$, with intervals but no band and no verdict.",
}
_BASES = {
    "limit": "No simulation reaches a limit. The band is a tolerance around it, fixed beforehand, "
    "and only the largest $n$ is judged. Outside the tolerance, a theorem's limit is refuted only "
    r"if its gap is shown to fall more slowly than $1/\sqrt{\log n}$; for a control it is "
    "enough that the gap does not halve as $n$ grows 16 times, and a user's estimator or test is "
    "refuted whatever the trend. Inside the "
    "tolerance, a theorem's limit is not supported if its error is shown to rise. The slope of log "
    "gap on log $n$ describes the estimates and is not judged; it is in parentheses where the gaps "
    "may be noise.",
    "exact": "The band is a value known at that $n$, give or take a resolution.",
    "bound": "The band is what an inequality guarantees at that $n$.",
    "strict": "The band is one side of a value, and leaves the value itself out.",
    "slope": "The band is on the slope of the quantity's logarithm against log $n$, so the "
    "constant in the rate need not be known.",
    "rate": "The band is a limit with an allowance that shrinks at a stated rate. The allowance "
    "may come from a pilot run, so a pass need not mean that the quantity is near its limit.",
    "arithmetic": "The statement is calculated directly on a count of cases, with no simulation.",
}
_SEARCH = (
    "Laws are drawn from a family and scored cheaply. The worst few are then judged on fresh "
    "random numbers, and only that step gives verdicts. A pass says nothing of the laws not tried."
)
_REGION = (
    "The probability is simulated on a grid of laws from exponential families. Hölder's inequality "
    "bounds it between them, so the interval holds at every law of the region at once, for that "
    "$n$. A refutation comes from fresh random numbers at one law."
)
_KY_FAN = (
    r"The least $\varepsilon$ with $P(|D| > \varepsilon) \le \varepsilon$. It tends to 0 just when "
    "$D$ tends to 0 in probability."
)
_MOMENTS = (
    r"A wrong variance hardly moves a Kolmogorov distance. So where a value $T$ should have the "
    r"distribution function $F$, the mean and the variance of its normal score $\Phi^{-1}(F(T))$ "
    "are judged too, with the scores cut at 3. They should be 0 and 1, within 0.05 unless the "
    "check is relaxed."
)
_CAVEAT = (
    "The measurement passed, but its own interval leaves the claim in doubt, or its band would "
    "let a gross error pass. The caveat gives the numbers."
)
_INNER = (
    "A conditional quantity is estimated afresh for each draw of what is conditioned on. Its "
    "interval counts the error of both levels."
)
_ASSUMPTION = (
    "No interval for an unbounded mean, or for a ratio of means, holds for every law. Such an "
    "interval states what it assumes, and the run's error bound leaves it out."
)


def method(overview: Overview) -> str:
    simulated = [m for m in overview.measurements if m.interval]
    paragraphs = []
    if simulated:
        unless = ", if its assumption holds" * any(m.assumption for m in simulated)
        has_failures = any(m.entry and m.given is not None for m in simulated)
        counted = ", apart from the failed fits that a table counts" * has_failures
        paragraphs.append(
            "A measurement is one quantity at one sample size $n$. Simulation gives it an estimate "
            "and a confidence interval, whose error rate is at most "
            f"{brief(overview.evidence.miss_probability)} however many looks were taken{unless}. "
            f"No replicate is dropped{counted}."
        )
    if any(m.band for m in simulated):
        paragraphs.append(
            "The claim predicts a range for the quantity, its band. A measurement is supported "
            "when its interval lies inside the band, and can be refuted only when the two do not "
            f"meet. Sampling stops at the first look that decides{_not_before(overview)}, so an "
            "interval is no narrower than it needs to be. If none decides, the verdict is "
            "inconclusive and the check fails."
        )
    return "\n\n".join([*paragraphs, _closing(overview)])


def in_one_paragraph(appendix: Brief) -> str:
    """For the brief appendix. It defines a term only if that appendix prints it."""
    overview, shown = appendix.overview, appendix.shown
    rows = [m for each in shown for m in each.measurements if m.interval]
    checks = overview.evidence.checks
    roles = {check.role for check in checks}
    sentences = [
        (
            "A check draws independent data sets, or replicates, from one law. At a sample size "
            "$n$ it estimates a quantity, with a confidence interval that misses with chance at "
            f"most {brief(overview.evidence.miss_probability)}"
            + " (under an assumption, where one is stated)"
            * any(m.assumption for m in rows)
            + ". The values that the claim allows, widened by a tolerance fixed beforehand, form "
            "its band. The claim is supported if the interval lies inside the band, and can be "
            "refuted only by one that lies outside.",
            rows,
        ),
        ("An instance is a check whose law meets the claim's hypotheses.", "instance" in roles),
        (
            "A control breaks a hypothesis, and passes only by refuting the conclusion, which "
            "shows that the checks can fail.",
            "control" in roles,
        ),
        ("A survey only measures.", "survey" in roles),
        (
            f"Sampling stops once the verdict is clear{_not_before(overview)}. The intervals allow "
            "for that, and one that only just fits its band need not mean a near miss.",
            rows,
        ),
        (
            "A limit (→) is judged by the gap from it at the largest $n$, so an error within the "
            "tolerance can pass."
            + " It is refuted only if that gap has stalled."
            * (not overview.evidence.subject),
            any(m.basis == "limit" for m in rows),
        ),
        (
            "A rate is judged by the slope of the quantity's logarithm against log $n$.",
            any(m.basis == "slope" for m in rows),
        ),
        (
            r"The Ky Fan distance of $D$ is the least $\varepsilon$ with "
            r"$P(|D| > \varepsilon) \le \varepsilon$, which vanishes just when $D \to 0$ in "
            "probability.",
            any(m.kind == "ky fan" for m in rows),
        ),
        (
            "A conditional quantity is estimated afresh within each replicate, and its interval "
            "counts that error too.",
            any(m.inner for m in rows),
        ),
        (
            "A wrong variance hardly moves the distance between two laws, so the mean and the "
            "variance are judged too, after a transformation that makes the claimed law normal.",
            any(each.moments for each in shown),
        ),
        (
            "A search scores many laws of a family roughly, and judges the worst on fresh draws.",
            any(check.searches for check in checks),
        ),
        (
            "Over a region of laws, Hölder's inequality carries the intervals from a grid to every "
            "law between its points.",
            overview.with_regions,
        ),
        ("A caveat says why a pass shows less than it seems to.", overview.caveats),
    ]
    return " ".join([*(text for text, is_used in sentences if is_used), _closing(overview)])


def _not_before(overview: Overview) -> str:
    least = overview.evidence.min_replicates
    return f", after at least {count(least)} replicates" * bool(least)


def _closing(overview: Overview) -> str:
    regions = " and the regions certified" * any(m.region for m in overview.measurements)
    return f"The findings are evidence about the laws tried{regions}, not proof."


def terms(overview: Overview) -> dict[str, str]:
    checks, measured = overview.evidence.checks, overview.measurements
    roles, bases = {check.role for check in checks}, {m.basis for m in measured}
    others = [
        ("Hypotheses", HYPOTHESES_NOTE, any(c.hypotheses for c in overview.evidence.claims)),
        ("Search", _SEARCH, any(check.searches for check in checks)),
        ("Region", _REGION, any(m.region for m in measured)),
        ("Ky Fan distance", _KY_FAN, any(m.kind == "ky fan" for m in measured)),
        ("Centre and spread", _MOMENTS, any(m.moments for m in measured)),
        ("Caveat", _CAVEAT, any(m.caveat for m in measured)),
        ("Inner draws", _INNER, any(m.inner for m in measured)),
        ("Assumption", _ASSUMPTION, any(m.assumption for m in measured)),
    ]
    return {
        **{role.capitalize(): meaning for role, meaning in _ROLES.items() if role in roles},
        **{basis.capitalize(): meaning for basis, meaning in _BASES.items() if basis in bases},
        **{term: meaning for term, meaning, is_used in others if is_used},
    }
