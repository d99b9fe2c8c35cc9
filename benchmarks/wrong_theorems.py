"""Each main result with a constant slightly wrong. That result's own checks must fail on each."""

from benchmarks.faults import ARRAYS, Fault

CONVERGENCE = "theorems/conditional_convergence"
# A variance that is off by a tenth, and a centre that is off by 0.07, as a factor and a shift.
ERRORS = {"variance times 0.9": (0.9, 0), "variance times 1.1": (1.1, 0), "centre 0.07": (1, 0.07)}


def wrong_laws(number: int, file: str, right: str, wrong: str, check: str) -> list[Fault]:
    """`wrong` has places for the standard deviation and the shift."""
    return [
        Fault(
            f"Theorem {number}, {name}",
            file,
            right,
            wrong.format(sd=factor**0.5, shift=shift),
            f"theorem-{number}/{check}",
            quick=number == 8 and factor > 1,
        )
        for name, (factor, shift) in ERRORS.items()
    ]


WRONG_THEOREMS = [
    *wrong_laws(
        1,
        "theorems/resampling/normality.py",
        "ConditionalDistance(DISTANCE, to=NORMAL,",
        "ConditionalDistance(DISTANCE, to=NORMAL.dist({shift}, {sd}),",
        "bernoulli",
    ),
    *(
        Fault(
            f"Theorem 2, ratio of the variances {ratio}",
            "theorems/equivalence/measures.py",
            "variance_ratio(run) - 1",
            f"variance_ratio(run) - {ratio}",
            "theorem-2/binary",
        )
        for ratio in (0.9, 1.1)
    ),
    Fault(
        "Theorem 2, scores apart by 0.07",
        "theorems/equivalence/measures.py",
        "- score(run.outcomes[second])",
        "- score(run.outcomes[second]) - 0.07",
        "theorem-2/binary",
    ),
    *(
        Fault(
            f"Theorem 3, slope times {factor}",
            "theorems/optimality/local_power.py",
            "return h.beta * math.sqrt(law.information)",
            f"return {factor} * h.beta * math.sqrt(law.information)",
            "theorem-3/the_law_of",
        )
        for factor in (0.95, 1.05)
    ),
    *wrong_laws(
        5,
        f"{CONVERGENCE}/test_theorem_05_polya.py",
        ".standardised, NORMAL, points",
        ".standardised, NORMAL.dist({shift}, {sd}), points",
        "a_normal_limit",
    ),
    *wrong_laws(
        6,
        f"{CONVERGENCE}/test_theorem_06_slutsky.py",
        "of=lambda p: p.a * p.w + p.b,",
        "of=lambda p: (p.a * p.w + p.b - {shift}) / {sd},",
        "a_normal_limit",
    ),
    Fault(
        "Theorem 7, centre 0.07",
        ARRAYS,
        "return self.centred / self.n",
        "return self.centred / self.n - 0.07",
        "theorem-7/variances_that_grow",
    ),
    *wrong_laws(
        8,
        ARRAYS,
        "return self.centred / np.sqrt(self.moment_sum(2))[:, None]",
        "return (self.centred / np.sqrt(self.moment_sum(2))[:, None] - {shift}) / {sd}",
        "skewed_terms",
    ),
]
