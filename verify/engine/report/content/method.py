"""How the verdicts were reached, as prose. Only what the run used is explained."""

from verify.engine.report.content.overview import Overview
from verify.engine.report.numbers import brief

_ROLES = {
    "instance": "A law that meets the hypotheses. It passes when every judged measurement is "
    "supported.",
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
_KY_FAN = (
    r"The least $\varepsilon$ with $P(|D| > \varepsilon) \le \varepsilon$. It tends to 0 just when "
    "$D$ tends to 0 in probability."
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
        paragraphs.append(
            "A measurement is one quantity at one sample size $n$. Simulation gives it an estimate "
            "and a confidence interval, whose error rate is at most "
            f"{brief(overview.evidence.miss_probability)} however many looks were taken{unless}. "
            "No replicate is dropped."
        )
    if any(m.band for m in simulated):
        paragraphs.append(
            "The claim predicts a range for the quantity, its band. A measurement is supported "
            "when its interval lies inside the band, and can be refuted only when the two do not "
            "meet. Sampling stops at the first look that decides, so an interval is no narrower "
            "than it needs to be. If none decides, the verdict is inconclusive and the check fails."
        )
    return "\n\n".join([*paragraphs, "The findings are evidence about the laws tried, not proof."])


def terms(overview: Overview) -> dict[str, str]:
    checks, measured = overview.evidence.checks, overview.measurements
    roles, bases = {check.role for check in checks}, {m.basis for m in measured}
    others = [
        ("Search", _SEARCH, any(check.searches for check in checks)),
        ("Ky Fan distance", _KY_FAN, any(m.kind == "ky fan" for m in measured)),
        ("Inner draws", _INNER, any(m.inner for m in measured)),
        ("Assumption", _ASSUMPTION, any(m.assumption for m in measured)),
    ]
    return {
        **{role.capitalize(): meaning for role, meaning in _ROLES.items() if role in roles},
        **{basis.capitalize(): meaning for basis, meaning in _BASES.items() if basis in bases},
        **{term: meaning for term, meaning, is_used in others if is_used},
    }
