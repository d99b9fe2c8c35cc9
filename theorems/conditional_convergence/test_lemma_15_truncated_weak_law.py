"""Lemma 15: the weak law by truncation, given F_n."""

from dataclasses import replace

import numpy as np

from verify.checks import (
    ConditionalProbability,
    Erratum,
    Vanishing,
    bounded_by,
    control,
    erratum,
    instance,
    tends_to,
)

from ..laws.terms import DyadicPareto
from ..laws.triangular import signs
from ..named_hypotheses import (
    broken,
    named,
    vanishes,
)
from ..notation import result
from .weak_law import (
    CAUCHY_AVERAGE,
    LADDER,
    TERMS_LADDER,
    cauchy_terms,
    normal_tail,
    stalls,
    wide_normal_terms,
)

TRUNCATED_LAW = result(
    "lemma-15",
    ref="lem:cond_wlln",
    title="Conditional weak law by truncation",
    statement=r"""Given $\mathcal F_n$, let $W_{1n}, \dots, W_{nn}$ be independent with sum $S_n$,
    and let $\bar W_{in}$ be $W_{in}$ set to 0 where its size exceeds $b_n \to \infty$. Suppose that
    $\sum_i \mathrm P(|W_{in}| > b_n \mid \mathcal F_n)$ and
    $b_n^{-2} \sum_i \mathrm E[\bar W_{in}^2 \mid \mathcal F_n]$ tend to 0 in probability. With
    $a_n = \sum_i \mathrm E[\bar W_{in} \mid \mathcal F_n]$, the ratio $(S_n - a_n)/b_n$ then tends
    to 0 in probability given $\mathcal F_n$.""",
    hypotheses=named("Independence")
    | {
        "Rare truncation": "The expected count of truncated terms vanishes.",
        "Second moments": "The truncated second moments add up to $o_p(b_n^2)$.",
    },
    uses=["lemma-11"],
    remark="As in Theorem 7, this is the same as the ratio's tending to 0 in probability.",
    erratum=Erratum(
        weight="slip",
        summary="The centring must use conditional expectations.",
        printed=r"The centring is unconditional: $a_n = \sum_i \mathrm E[\bar W_{in}]$.",
        correction=r"Centre by $a_n = \sum_i \mathrm E[\bar W_{in} \mid \mathcal F_n]$, as the "
        "lemma's own proof does.",
        counterexample=r"Let $\mathcal F_n$ hold a fair sign $\xi$, let each term be $\xi$ plus a "
        r"fair sign of its own, and take $b_n = n$. Both hypotheses hold and the printed $a_n$ is "
        r"0, but $S_n / n \to \xi$.",
        consequences="The proof of Theorem 7 uses the conditional centring, so it is unaffected.",
    ),
)

RATIO = "(Sₙ − aₙ)/bₙ"
HYPOTHESES = (
    vanishes(
        "Rare truncation", "Expected count of truncated terms", lambda drawn: drawn["truncated"]
    ),
    vanishes("Second moments", "Truncated second moments / bₙ²", lambda drawn: drawn["squares"]),
)


def ratio(key="ratio", **bands):
    return Vanishing(RATIO, lambda drawn: drawn[key][:, 0], **bands)


def shifted_signs(rng, n, size, inner=1):
    """Each term is ξ plus a fair sign, so it is 0 or 2ξ; bₙ = n."""
    xi = signs(rng, (size, 1))
    average = xi + 2 * rng.binomial(n, 0.5, (size, inner)) / n - 1
    return {
        "ratio": average - xi,
        "as printed": average,
        "truncated": np.full(size, n / 2 * (n < 2)),
        "squares": np.full(size, 2 / n),
    }


@instance(TRUNCATED_LAW)
def test_terms_without_a_mean(evidence):
    r"""Terms $\xi \sqrt n + w V_i$, where $V_i$ is the St Petersburg payoff and $\mathcal F_n$
    draws the sign $\xi$ and the weight $w \in [1, 2]$. With $b_n = n^{3/2}$, $a_n / b_n$ is near
    $\xi$, so the centring matters."""
    payoff = DyadicPareto(1)
    values, chances = payoff.atoms()

    def trial(rng, n, size):
        shift, weight, b = signs(rng, (size, 1)) * n**0.5, rng.uniform(1, 2, (size, 1)), n**1.5
        atoms = shift + weight * values
        kept = np.where(abs(atoms) <= b, atoms, 0)
        total = n * shift + weight * payoff.sums(rng, n, (size, 1))
        return {
            "ratio": (total - n * (kept @ chances)[:, None]) / b,
            "truncated": n * (abs(atoms) > b) @ chances,
            "squares": n * kept**2 @ chances / b**2,
        }

    evidence.check(trial, ratio(within=tends_to(0)), *HYPOTHESES, n=LADDER, block=512)


@instance(TRUNCATED_LAW)
def test_a_common_sign_centred_conditionally(evidence):
    r"""Each term is a fair sign $\xi$, which $\mathcal F_n$ holds, plus a fair sign of its own.
    Take $b_n = n$ and $a_n = n\xi$."""
    evidence.check(shifted_signs, ratio(within=tends_to(0)), *HYPOTHESES, n=LADDER, block=512)
    chebyshev = bounded_by(
        lambda n: 4 / n,
        because="Chebyshev's inequality: nothing is truncated, and the ratio has variance $1/n$.",
    )
    tail = ConditionalProbability(
        "P(|Sₙ − aₙ|/bₙ > 1/2 given Fₙ)",
        lambda drawn: abs(drawn["ratio"]) > 1 / 2,
        within=chebyshev,
    )
    evidence.check(shifted_signs, tail, n=(8, 32, 128))


# For a trial that gives the terms, with bₙ = n. The hypotheses send the means of these to 0.
TRUNCATED = vanishes(
    "Rare truncation", "Count of truncated terms", lambda w: (abs(w) > w.shape[-1]).sum(axis=-1)
)
SQUARES = vanishes(
    "Second moments",
    "Truncated squares / bₙ²",
    lambda w: np.mean(w**2 * (abs(w) <= w.shape[-1]), axis=-1) / w.shape[-1],
)


@control(TRUNCATED_LAW, breaks="Rare truncation")
def test_cauchy_terms(evidence):
    r"""Standard Cauchy terms with $b_n = n$. Both sums tend to $2/\pi$, and $a_n = 0$, so the ratio
    is the average."""
    quantities = replace(CAUCHY_AVERAGE, name=RATIO), broken(TRUNCATED), broken(SQUARES)
    evidence.check(cauchy_terms, *quantities, n=TERMS_LADDER)


@control(TRUNCATED_LAW, breaks="Rare truncation")
def test_rare_spikes(evidence):
    r"""Terms $2n \cdot \mathrm{Bernoulli}(1/n)$ with $b_n = n$, so every spike is truncated and
    $a_n = 0$."""

    def spikes(rng, n, size):
        return 2.0 * n * (rng.random((size, n)) < 1 / n)

    ratio = stalls(lambda _: 1 - 1 / np.e, "The chance that some spike turns up.")
    evidence.check(spikes, replace(ratio, name=RATIO), broken(TRUNCATED), SQUARES, n=TERMS_LADDER)


@control(TRUNCATED_LAW, breaks="Second moments")
def test_wide_normal_terms(evidence):
    r"""Independent $N(0, n)$ terms with $b_n = n$, so that $a_n = 0$."""
    ratio = replace(stalls(normal_tail, "The ratio is exactly $N(0,1)$."), name=RATIO)
    evidence.check(wide_normal_terms, ratio, TRUNCATED, broken(SQUARES), n=TERMS_LADDER)


@erratum(TRUNCATED_LAW)
def test_a_common_sign_centred_as_printed(evidence):
    r"""Each term is a fair sign $\xi$, which $\mathcal F_n$ holds, plus a fair sign of its own.
    Take $b_n = n$ and the printed centring, which is 0."""
    known = tends_to(1, because=r"The ratio tends to $\xi$, whose size is 1.")
    printed = ratio("as printed", outside=tends_to(0), within=known)
    evidence.check(shifted_signs, printed, *HYPOTHESES, n=LADDER, block=512)
