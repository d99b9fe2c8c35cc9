"""The exact value of a bounded mean: the false discovery rate of Benjamini and Hochberg."""

import numpy as np
from scipy import stats

from verify.checks import Claim, Mean, control, exactly, instance

FDR = Claim(
    id="benjamini-hochberg",
    title="The false discovery rate of the step-up procedure",
    statement=r"""If the $n$ p-values are independent and a share $\pi_0$ of them are uniform nulls,
    the procedure at level $q$ has a false discovery rate of exactly $\pi_0 q$.""",
    limit=False,
)
BAND = exactly(0.8 * 0.1, resolution=0.01, because=r"Here $\pi_0 = 0.8$ and $q = 0.1$.")


def pvalues(rng, n, size):
    return stats.norm.sf(rng.normal(size=(size, n)) + 3 * (np.arange(n) < n // 5))


def adjusted(rng, n, size):
    return stats.false_discovery_control(pvalues(rng, n, size), axis=1)


def false_share(p):
    found = p <= 0.1
    return found[:, p.shape[1] // 5 :].sum(axis=1) / np.maximum(found.sum(axis=1), 1)


@instance(FDR)
def test_adjusted_pvalues(evidence):
    """One-sided normal tests, of which a fifth have mean 3."""
    evidence.check(adjusted, Mean("FDR", false_share, between=(0, 1), within=BAND), n=(10, 100))


@control(FDR, breaks="the step-up rule")
def test_raw_pvalues(evidence):
    """The same tests, each at level 0.1."""
    evidence.check(pvalues, Mean("FDR", false_share, between=(0, 1), outside=BAND), n=(10, 100))
