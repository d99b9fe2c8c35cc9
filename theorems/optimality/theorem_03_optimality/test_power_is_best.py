"""Theorem 3, second part: no test that keeps its level has more local power than the GCM test."""

import math
from dataclasses import replace

from verify.checks import control, instance
from verify.methods.gcm import gcm_test

from ...laws.partially_linear import Cubic, Direction
from ..local_power import (
    AT_LEVEL,
    GAUSSIAN_LAW,
    H_G,
    LADDER,
    LOGISTIC_LAW,
    best_drift,
    check_fits,
    fitted,
    power,
    power_at,
    rejection_by,
    size,
)
from ..rivals import likelihood_ratio_test, part_sample_test, sign_test, weighted_test
from .statement import GCM_IS_OPTIMAL


def check_neyman_pearson(evidence, law, h, null, **bands):
    """The likelihood-ratio test has the level at `null`; its power goes against `bands`."""

    def under_the_null(rng, n, replicates):
        return likelihood_ratio_test(law, law.draw(rng, n, replicates, null), h, null)

    def under_the_alternative(rng, n, replicates):
        sample = law.draw(rng, n, replicates, h)
        return {
            "ratio": likelihood_ratio_test(law, sample, h, null),
            "gcm": gcm_test(fitted(sample, family=law.response.family), "greater"),
        }

    level = size("Size of the likelihood-ratio test", within=AT_LEVEL)
    evidence.check(under_the_null, level, n=LADDER)
    evidence.check(
        under_the_alternative,
        power("Power of the likelihood-ratio test", rejection_by("ratio"), **bands),
        power("Power of the GCM test", rejection_by("gcm"), within=power_at(best_drift(law, h))),
        n=LADDER,
    )
    check_fits(evidence, law, null)


@instance(GCM_IS_OPTIMAL)
def test_the_most_powerful_test_does_no_better(evidence):
    r"""The power curve's logistic law at $h_\beta = 8$. A valid test must keep its level at the
    null law whose $g$ has absorbed $\beta \, \mathrm E[X \mid Z]$. By the Neyman-Pearson lemma it
    cannot beat the likelihood-ratio test of that law against the alternative, which is told both.
    That test and the GCM test have the same limiting power."""
    law, h = LOGISTIC_LAW, Direction(8, H_G)
    formula = power_at(best_drift(law, h))
    check_neyman_pearson(evidence, law, h, law.least_favourable(h), within=formula)


@instance(GCM_IS_OPTIMAL)
def test_other_valid_tests_have_less_power(evidence):
    r"""The power curve's Gaussian law at $h_\beta = 9$, where the GCM test's power tends to 0.95.
    Three variants keep the level and lose power by their known efficiencies: one weights by
    $1/\mathrm{Var}(X \mid Z)$, one keeps only the sign of $Y$'s residual (efficiency $2/\pi$), and
    one uses three quarters of the sample (efficiency $3/4$)."""
    law, h = GAUSSIAN_LAW, Direction(9, H_G)
    best = best_drift(law, h)
    drifts = {
        "weighted": law.drift(lambda x, z: (x - law.mean_x(z)) / law.scale_x(z) ** 2, h),
        "sign": best * math.sqrt(2 / math.pi),
        "part-sample": best * math.sqrt(3 / 4),
    }

    def under(truth):
        def trial(rng, n, replicates):
            sample = law.draw(rng, n, replicates, truth)
            fit = fitted(sample)
            return {
                "weighted": weighted_test(fit, law.scale_x(sample.z) ** -2),
                "sign": sign_test(fit),
                "part-sample": part_sample_test(sample),
            }

        return trial

    sizes, powers = [], []
    for test, drift in drifts.items():
        rejection = rejection_by(test)
        sizes.append(size(f"Size of the {test} test", rejection, within=AT_LEVEL))
        powers.append(power(f"Power of the {test} test", rejection, within=power_at(drift)))
    ladder = (20, 80, 320)  # higher than the rest, since one test sees only some of the rows
    evidence.check(under(law.least_favourable(h)), *sizes, n=ladder)
    evidence.check(under(h), *powers, n=ladder)
    check_fits(evidence, law, law.least_favourable(h))


@control(GCM_IS_OPTIMAL, breaks="Least favourable direction")
def test_nothing_to_adjust_for(evidence):
    r"""$X = Z/2 \pm (0.35 + 0.2Z)$ and $Y = 7X/\sqrt n + N(0,1)$, with $\mathcal H_g = \{0\}$. The
    only null law has $g = 0$, so a valid test may also use the part of $X$ that $Z$ predicts.
    Its power tends to 0.95 and the GCM test's to 0.83."""
    law, h = replace(GAUSSIAN_LAW, g_0=Cubic()), Direction(7)
    formula, known = power_at(best_drift(law, h)), power_at(law.drift(h, h))
    check_neyman_pearson(evidence, law, h, Direction(), outside=formula, within=known)


@control(GCM_IS_OPTIMAL, breaks="Interior point")
def test_a_class_of_one_law(evidence):
    r"""The power curve's Gaussian law with $h_\beta = 5$ and $h_g = 0$. $\mathcal H_g$ holds every
    line, but the class of null laws has only $g = g_0$. A test need not keep its level nearby, so
    it may also use the part of $X$ that $Z$ predicts. Its power tends to 0.76 and the GCM test's to
    0.58."""
    law, h = GAUSSIAN_LAW, Direction(5)
    formula, known = power_at(best_drift(law, h)), power_at(law.drift(h, h))
    check_neyman_pearson(evidence, law, h, Direction(), outside=formula, within=known)
