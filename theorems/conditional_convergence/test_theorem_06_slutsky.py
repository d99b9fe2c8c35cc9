"""Theorem 6: Slutsky's theorem, given F_n."""

import numpy as np
from scipy.stats import expon, uniform

from verify.checks import ConditionalDistance, ConditionalProbability, control, instance, tends_to

from ..laws.bootstrap import Parts
from ..laws.terms import EXPONENTIAL
from ..laws.triangular import (
    ClippedNormal,
    WeightedArray,
    clipped_sum,
    normal_scale_distance,
    one_sided_normal,
    scaled_minimum,
)
from ..named_hypotheses import (
    breaking,
    vanishes,
)
from ..notation import NORMAL, result
from ..pictures import along_n, distribution_functions
from . import families

SLUTSKY = result(
    "theorem-6",
    ref="thm:cond_slutsky",
    title="Conditional Slutsky theorem",
    figure="test_a_shift_that_is_rarely_huge",
    statement=r"""Let the law of $W_n$ given $\mathcal F_n$ tend in probability to that of $W$,
    whose distribution function is continuous. If $a_n \to 1$ and $b_n \to 0$ in probability, then
    $a_n W_n + b_n$ has the same conditional limit, however $a_n$ and $b_n$ depend on $W_n$ and
    on $\mathcal F_n$.""",
    hypotheses={
        "Convergence": r"The law of $W_n$ given $\mathcal F_n$ tends to that of $W$.",
        "Continuity": "The limit's distribution function is continuous.",
        "Scale": r"$a_n \to 1$ in probability.",
        "Shift": r"$b_n \to 0$ in probability.",
    },
    uses=["theorem-5"],
)

LADDER = (400, 25_600, 1_638_400)
SKEWED = WeightedArray(EXPONENTIAL, EXPONENTIAL)


def distance(limit, of=lambda p: p.a * p.w + p.b, **bands):
    return ConditionalDistance("Kolmogorov distance of aₙWₙ + bₙ, given Fₙ", of, to=limit, **bands)


PERTURBATIONS = (
    vanishes("Scale", "aₙ − 1", lambda p: p.a[:, 0] - 1),
    vanishes("Shift", "bₙ", lambda p: p.b[:, 0]),
)


def hypotheses(limit):
    name = "Kolmogorov distance of Wₙ, given Fₙ"
    options = {"to": limit, "within": tends_to(0), "hypothesis": "Convergence"}
    return ConditionalDistance(name, lambda p: p.w, **options), *PERTURBATIONS


def check_limit(evidence, trial, limit):
    evidence.check(trial, distance(limit, within=tends_to(0)), *hypotheses(limit), n=LADDER)


def check_stall(evidence, trial, breaks, at, because):
    stalls = distance(NORMAL, outside=tends_to(0), within=tends_to(at, because=because))
    evidence.check(trial, stalls, *breaking(breaks, hypotheses(NORMAL)), n=LADDER)


def check_doubled(evidence, trial, breaks):
    because = "The distance from $N(0,4)$ to $N(0,1)$."
    check_stall(evidence, trial, breaks, normal_scale_distance(4), because)


@instance(SLUTSKY)
def test_a_normal_limit(evidence):
    r"""$W_n$ is a standardised sum of exponential terms whose scales $\mathcal F_n$ draws. With
    $U$ uniform on $(-1, 1)$ and known to $\mathcal F_n$, $a_n = 1 + (U + \tanh W_n)/\sqrt n$ and
    $b_n = (U - \cos W_n)/\sqrt n$."""

    def trial(rng, n, size, inner):
        w, u = SKEWED(rng, n, size, inner).standardised, rng.uniform(-1, 1, (size, 1))
        return Parts(1 + (u + np.tanh(w)) / np.sqrt(n), w, (u - np.cos(w)) / np.sqrt(n))

    check_limit(evidence, trial, NORMAL)


@instance(SLUTSKY)
def test_a_shift_that_is_rarely_huge(evidence):
    r"""$W_n$ is a scaled minimum with an exponential limit and a rate drawn by $\mathcal F_n$.
    Take $a_n = 1 + 1\{W_n > 1\}/\sqrt n$, and $b_n = n$ if $W_n < n^{-1/2}$ and otherwise
    $U/\sqrt n$, with $U$ uniform on $(-1, 1)$ and known to $\mathcal F_n$. The mean of $b_n$
    diverges."""

    def trial(rng, n, size, inner):
        w, u, step = scaled_minimum(rng, n, size, inner), rng.uniform(-1, 1, (size, 1)), n**-0.5
        return Parts(1 + step * (w > 1), w, np.where(w < step, n, u * step))

    check_limit(evidence, trial, expon())

    def curves(n):
        a, w, b = evidence.sample(trial, n=n, size=6, inner=4000)
        return distribution_functions(a * w + b, expon(), "exponential", np.linspace(-0.5, 4, 91))

    caption = r"""The distribution function of $a_n W_n + b_n$, from 4,000 values given each of six
    draws of $\mathcal F_n$. $W_n$ is a scaled minimum of uniforms. Both $a_n$ and $b_n$ depend on
    it, and $b_n = n$ with a chance near $1/\sqrt n$."""
    words = {"caption": caption, "x_label": "t", "y_label": "P(aₙWₙ + bₙ ≤ t | Fₙ)"}
    evidence.show(along_n((9, 100, 10_000), curves, **words))


@instance(SLUTSKY)
def test_a_search_over_bootstrap_t_statistics(evidence):
    r"""$\mathcal F_n$ is a sample, and $W_n$ the standardised mean of a resample. Studentising
    gives $a_n$, and the delta method's remainder is $b_n$. Both depend on the resample, and this
    theorem is the step that gives the t statistic its limit."""
    evidence.search(
        families.T_STATISTICS,
        distance(NORMAL, within=tends_to(0)),
        *PERTURBATIONS,
        n=families.START,
        up_to=families.LARGEST_N // 100,
        worst=1,
        examples=60,
        family=f"The mean to a power from 1/4 to 3. {families.FEW_VALUES_IN_WORDS}",
    )


@instance(SLUTSKY)
def test_a_search_over_perturbations(evidence):
    """A limit with perturbations that vanish, mapped through its distribution function. Such laws
    converge by construction; they try kinds of dependence that the bootstrap does not give."""
    evidence.search(
        families.perturbations(),
        distance(uniform(), lambda mapped: mapped.uniform, within=tends_to(0)),
        *PERTURBATIONS,
        n=families.START,
        up_to=families.LARGEST_N,
        worst=2,
        examples=30,
        family=r"""$W_n$ is one of six limits with vanishing faults, as for Theorem 5. $a_n - 1$ and
        $b_n$ fall as $n^{-1/2}$ to $1/n$, and depend on $W_n$, on $\mathcal F_n$ or on neither.
        Rarely, $b_n = n$.""",
    )


@control(SLUTSKY, breaks="Shift")
def test_a_shift_that_stays(evidence):
    """$W_n = b_n = e$, a standard normal, and $a_n = 1$."""

    def trial(rng, n, size, inner):
        w = rng.standard_normal((size, inner))
        return Parts(np.ones_like(w), w, w)

    check_doubled(evidence, trial, "Shift")


@control(SLUTSKY, breaks="Scale")
def test_a_scale_that_is_wrong_half_the_time(evidence):
    r"""$W_n$ is standard normal and $b_n = 0$. $\mathcal F_n$ sets $a_n$ to 1 or 2 by a fair
    coin, so a median over $\mathcal F_n$ could see nothing wrong."""

    def trial(rng, n, size, inner):
        w = rng.standard_normal((size, inner))
        return Parts(1.0 + (rng.random((size, 1)) < 0.5), w, np.zeros_like(w))

    check_doubled(evidence, trial, "Scale")


@control(SLUTSKY, breaks="Convergence")
def test_convergence_only_on_average(evidence):
    r"""$W_n = \xi |e|$, where $\mathcal F_n$ holds the fair sign $\xi$, so $W_n$ is standard normal
    only when pooled. Take $a_n = 1 + \xi/\sqrt n$ and $b_n = W_n/\sqrt n$."""

    def trial(rng, n, size, inner):
        w = one_sided_normal(rng, n, size, inner)
        return Parts(1 + np.sign(w) / np.sqrt(n), w, w / np.sqrt(n))

    check_stall(evidence, trial, "Convergence", 1 / 2, "The values keep to one side of 0.")


@instance(SLUTSKY, without="Continuity")
def test_a_limit_with_an_atom(evidence):
    r"""$W_n$ is a standardised sum of exponential terms that is cut off at 0, so its limit has an
    atom of 1/2 there. $\mathcal F_n$ sets $b_n = \pm 1/\sqrt n$, and $a_n = 1 + b_n$. Convergence
    in law is then a statement about each $t$ but 0, and is measured on both sides of it."""

    def trial(rng, n, size, inner):
        w, shift = clipped_sum(rng, n, size, inner)
        return Parts(1 + shift, w, shift)

    def gap(name, of, t, **options):
        name, limit = f"Gap of {name} at t = {t}, given Fₙ", float(ClippedNormal().cdf(t))
        return ConditionalProbability(
            name, lambda p: of(p) <= t, to=limit, within=tends_to(0), **options
        )

    gaps = [gap("aₙWₙ + bₙ", lambda p: p.a * p.w + p.b, t) for t in (-0.01, 0.01, 1)]
    before = gap("Wₙ", lambda p: p.w, 0.01, hypothesis="Convergence")
    evidence.check(trial, *gaps, before, *PERTURBATIONS, n=LADDER)
