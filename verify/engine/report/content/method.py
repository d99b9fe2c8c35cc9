"""How the verdicts were reached, as prose."""

from verify.engine.report.content.overview import Overview
from verify.engine.report.numbers import brief

TERMS = {
    "instance": "A law that meets the hypotheses. It passes when every interval lies inside its "
    "band, at every $n$.",
    "control": "A law that breaks one hypothesis, or an altered construction. It passes when the "
    "claim's band is refuted at the largest $n$, which shows that the check can fail.",
    "erratum": "A counterexample to the statement as it was published. It passes when that "
    "statement's band is refuted.",
    "survey": "Behaviour at finite $n$, with intervals but no band and no verdict.",
}

SAMPLE_SIZE = (
    "For each law, the smallest $n$ tried from which every interval stays within {size} of the "
    "level (for a size) or below {disagreement} (for the chance that two tests disagree). "
    "“Not reached” means that the interval at the largest $n$ lies wholly beyond that tolerance, "
    "and “undecided” that it crosses it. Estimates are bold where the interval is within the "
    "tolerance, and carry a question mark where it crosses. Other laws may need far more."
)


def method(overview: Overview) -> str:
    miss = brief(overview.evidence.miss_probability)
    return (
        "The results are mostly limits, which no simulation reaches, so each is turned into "
        "statements about particular $n$. Such a statement says that some quantity lies in a band. "
        "The band rests on an exact value, on a proved bound, or on the limit with an allowance "
        "that shrinks at a stated rate. Simulation gives the quantity a confidence interval, and "
        f"the two together are a measurement. An interval's error rate is at most {miss}, however "
        "many looks were taken.\n\n"
        "A measurement is supported when its interval lies inside the band, and refuted when the "
        "two do not meet. Sampling stops at the first look that decides, so an interval is no "
        "narrower than it needs to be. If none decides, the verdict is inconclusive and the check "
        "fails. No replicate is dropped. A conditional statement is measured on two levels, by a "
        "quantile over draws of what is conditioned on. By the union bound, the "
        f"chance that any interval here misses is at most {overview.error_bound}. The "
        "findings are evidence about the laws tried, not proof."
    )


def terms(overview: Overview) -> dict[str, str]:
    """The roles that this run's checks have."""
    roles = {check.role for check in overview.evidence.checks}
    return {role: meaning for role, meaning in TERMS.items() if role in roles}
