"""Theorem 10: the semiparametric bound on local power, and the test that attains it."""

from verify.checks import Erratum, control, erratum, exactly, instance

from ..laws.partially_linear import GAUSSIAN, Direction, PartiallyLinear
from ..notation import LEVEL, result
from .local_power import (
    AT_LEVEL,
    GAUSSIAN_LAW,
    H_G,
    LADDER,
    LOGISTIC_LAW,
    best_drift,
    normal_power,
    power,
    power_at,
    rejection_by,
    size,
)
from .rivals import score_test

POWER_BOUND = result(
    "theorem-10",
    ref="thm:classic-semiparametric-optimality",
    title="The efficient score test attains the bound on local power",
    statement=r"""In a model with a real parameter $\beta$ and a nuisance function $g$, let $\beta$
    be differentiable at $(0, g_0)$, with efficient score $\tilde S$ and efficient information
    $\tilde I > 0$. Suppose that a test of $\beta = 0$ has asymptotic level $\alpha$ at
    $t = 1/\sqrt n$ on every smooth path $(0, g_t)$ through that point. Then on a smooth path
    $(t h_\beta, g_t)$ with $h_\beta \ge 0$, the upper limit of its power at $t = 1/\sqrt n$ is at
    most $1 - \Phi(z_{1-\alpha} - h_\beta \sqrt{\tilde I})$. The test that rejects when
    $\sum_i \tilde S_i / \sqrt{n \tilde I} > z_{1-\alpha}$ attains this bound.""",
    hypotheses={
        "Level": "The test keeps its level on every smooth null path.",
        "Direction": r"$h_\beta \ge 0$.",
        "Information": r"$\tilde I > 0$. Otherwise the efficient score test would have no meaning.",
    },
    erratum=Erratum(
        summary=r"The bound needs $h_\beta \ge 0$.",
        printed=r"The bound is stated for every smooth path, whatever the sign of $h_\beta$.",
        correction=r"Require $h_\beta \ge 0$. For a negative $h_\beta$ the bound holds with "
        r"$|h_\beta|$, and the lower-tailed test attains it.",
        counterexample=r"Let $X = \pm 1$ and $Y = -X/\sqrt n + N(0,1)$, with no nuisance, so that "
        r"$h_\beta = -1$ and $\tilde I = 1$. At level 0.05 the printed bound is 0.0041, below the "
        "level itself. The lower-tailed score test is valid and has power 0.2595 at every $n$.",
        consequences=r"None. Theorem 3 uses the bound only for $h_\beta > 0$.",
        weight="slip",
    ),
)

RIVAL = "Power of another test"


def score_tests(law, truth, **weights):
    def trial(rng, n, replicates):
        sample = law.draw(rng, n, replicates, truth)
        return {name: score_test(law, sample, weight) for name, weight in weights.items()}

    return trial


def bound(law, h, side="both"):
    return power_at(best_drift(law, h), side)


@instance(POWER_BOUND)
def test_logistic_model(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X = Z/4 \pm (0.8 + 0.4Z)$ and $Y$ is logistic, with $g_0 = Z$,
    $h_\beta = 7$ and $h_g = 0.2 - Z$. The other test divides the efficient score by
    $\mathrm{Var}(X \mid Z)$. Sizes are taken on the null path nearest to the alternative."""
    law, h = LOGISTIC_LAW, Direction(7, H_G)
    tests = {
        "efficient": law.efficient_direction,
        "other": lambda x, z: (x - law.mean_x(z)) / law.scale_x(z) ** 2,
    }
    efficient, other = map(rejection_by, tests)
    evidence.check(
        score_tests(law, law.least_favourable(h), **tests),
        size("Size of the efficient score test", efficient, within=AT_LEVEL),
        size("Size of another test", other, within=AT_LEVEL, hypothesis="Level"),
        n=LADDER,
    )
    evidence.check(
        score_tests(law, h, **tests),
        power("Power of the efficient score test", efficient, within=bound(law, h)),
        power(RIVAL, other, within=bound(law, h, "upper")),
        n=LADDER,
    )


@control(POWER_BOUND, breaks="Level")
def test_a_score_that_ignores_the_nuisance(evidence):
    r"""$X = Z/2 \pm (0.35 + 0.2Z)$ and $Y$ is Gaussian, with $h_\beta = 7$ and $h_g = 0$. The test
    on $\sum_i X_i (Y_i - g_0(Z_i))$ beats the bound, and pays with its level on the nearest null
    path."""
    law, h = GAUSSIAN_LAW, Direction(7)
    null, plain, other = law.least_favourable(h), Direction(1), rejection_by("other")
    evidence.check(
        score_tests(law, h, other=plain),
        power(RIVAL, other, outside=bound(law, h, "upper"), within=power_at(law.drift(plain, h))),
        n=LADDER,
    )
    evidence.check(
        score_tests(law, null, other=plain),
        size("Size of another test", other, outside=AT_LEVEL, hypothesis="Level"),
        n=LADDER,
    )


@erratum(POWER_BOUND, breaks="Direction")
def test_a_negative_direction(evidence):
    r"""$X = \pm 1$ and $Y = -X/\sqrt n + N(0,1)$, against the lower-tailed score test."""
    law, h = PartiallyLinear(GAUSSIAN), Direction(-1)

    def under(truth):
        def trial(rng, n, replicates):
            return score_test(law, law.draw(rng, n, replicates, truth), Direction(1), "less")

        return trial

    because = "The statistic is exactly normal, with variance 1."
    level = exactly(LEVEL, resolution=0.015, because=because)
    known = exactly(normal_power(1), resolution=0.03, because=because)
    valid = size("Size of another test", within=level, hypothesis="Level")
    evidence.check(under(h), power(RIVAL, outside=bound(law, h, "upper"), within=known), n=LADDER)
    evidence.check(under(Direction()), valid, n=LADDER)
