"""Lemma 15: the weak law by truncation, given F_n."""

import numpy as np

from verify.checks import (
    ConditionalProbability,
    Erratum,
    Quantile,
    approaching,
    bounded_by,
    control,
    erratum,
    instance,
)

from ..laws.terms import DyadicPareto
from ..laws.triangular import signs
from ..notation import result
from .weak_law import CAUCHY_TAIL, LADDER

TRUNCATED_LAW = result(
    "lemma-15",
    title="Conditional weak law by truncation",
    statement=r"""Given $\mathcal F_n$, let $W_{1n}, \dots, W_{nn}$ be independent with sum $S_n$,
    and let $\bar W_{in}$ be $W_{in}$ set to 0 where its size exceeds $b_n \to \infty$. Suppose that
    $\sum_i \mathrm P(|W_{in}| > b_n \mid \mathcal F_n)$ and
    $b_n^{-2} \sum_i \mathrm E[\bar W_{in}^2 \mid \mathcal F_n]$ tend to 0 in probability. With
    $a_n = \sum_i \mathrm E[\bar W_{in} \mid \mathcal F_n]$, the ratio $(S_n - a_n)/b_n$ then tends
    to 0 in probability given $\mathcal F_n$.""",
    uses=["lemma-11"],
    erratum=Erratum(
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

CHEBYSHEV = {
    epsilon: bounded_by(
        lambda n, epsilon=epsilon: 1 / (n * epsilon**2),
        resolution=0.02,
        because="Chebyshev's inequality: nothing is truncated, and the ratio has variance $1/n$.",
    )
    for epsilon in (0.5, 1)
}


def tail(epsilon, of=lambda ratio: ratio, **bands):
    name = f"P(|Sₙ − aₙ|/bₙ > {epsilon} given Fₙ)"
    return ConditionalProbability(name, lambda drawn: abs(of(drawn)) > epsilon, **bands)


def shifted_signs(rng, n, size, inner):
    """ξ, and the average of n terms that are each ξ plus a fair sign."""
    xi = signs(rng, (size, 1))
    return xi, xi + 2 * rng.binomial(n, 0.5, (size, inner)) / n - 1


@instance(TRUNCATED_LAW)
def test_terms_without_a_mean(evidence):
    r"""Terms $\xi \sqrt n + w V_i$, where $V_i$ is the St Petersburg payoff and $\mathcal F_n$
    draws the sign $\xi$ and the weight $w \in [1, 2]$. With $b_n = n^{3/2}$, $a_n / b_n$ is near
    $\xi$, so the centring matters."""
    payoff = DyadicPareto(1)
    values, chances = payoff.atoms()

    def trial(rng, n, size, inner):
        shift, weight, b = signs(rng, (size, 1)) * n**0.5, rng.uniform(1, 2, (size, 1)), n**1.5
        atoms = shift + weight * values
        kept = np.where(abs(atoms) <= b, atoms, 0)
        total = n * shift + weight * payoff.sums(rng, n, (size, inner))
        ratio = (total - n * (kept @ chances)[:, None]) / b
        return ratio, n * (abs(atoms) > b) @ chances, n * kept**2 @ chances / b**2

    band = bounded_by(
        lambda n: 2 * n / (n**1.5 - n**0.5) + 4 * (2 * n + 4 * (n**1.5 + n**0.5)) / n**2,
        because="The chance that any term is truncated, plus Chebyshev's inequality for the "
        "truncated sum, both at the largest weight.",
    )
    evidence.check(
        trial,
        tail(0.5, lambda drawn: drawn[0], within=band),
        Quantile(
            "Expected count of truncated terms", lambda d: d[1], hypothesis=True, replicates=72
        ),
        Quantile("Truncated second moments / bₙ²", lambda d: d[2], hypothesis=True, replicates=72),
        n=LADDER,
    )


@instance(TRUNCATED_LAW)
def test_a_common_sign_centred_conditionally(evidence):
    r"""Each term is a fair sign $\xi$, which $\mathcal F_n$ holds, plus a fair sign of its own.
    Take $b_n = n$ and $a_n = n\xi$."""
    quantities = [tail(e, lambda d: d[1] - d[0], within=band) for e, band in CHEBYSHEV.items()]
    evidence.check(shifted_signs, *quantities, n=(16, 64, 256))


@control(TRUNCATED_LAW, breaks="both hypotheses")
def test_cauchy_terms(evidence):
    r"""Standard Cauchy terms with $b_n = n$. Both sums tend to $2/\pi$, and $a_n = 0$."""
    evidence.check(
        lambda rng, n, *shape: rng.standard_cauchy(shape),
        tail(1, outside=CHEBYSHEV[1], within=CAUCHY_TAIL),
        n=(16, 64, 256),
    )


@erratum(TRUNCATED_LAW)
def test_a_common_sign_centred_as_printed(evidence):
    r"""Each term is a fair sign $\xi$, which $\mathcal F_n$ holds, plus a fair sign of its own.
    Take $b_n = n$ and the printed centring, which is 0."""
    known = approaching(
        1, resolution=0.02, allowance=4, rate=1, because=r"Chebyshev's inequality about $\xi$."
    )
    quantity = tail(0.5, lambda drawn: drawn[1], outside=CHEBYSHEV[0.5], within=known)
    evidence.check(shifted_signs, quantity, n=(16, 64, 256))
