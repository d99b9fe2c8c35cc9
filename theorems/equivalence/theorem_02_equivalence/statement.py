"""The statement of Theorem 2."""

from ...named_hypotheses import OF_THEOREM_2, named
from ...notation import result

EQUIVALENCE = result(
    "theorem-2",
    ref="thm:equivalence",
    title="The dCRT and the GCM test are equivalent",
    figure="test_binary_variables",
    statement=r"""Draw independent rows in which $X$ and $Y$ are independent given $Z$, with
    conditional means $\mu_x, \mu_y$ and variances $v_x, v_y$. Hats mark fits made in sample: the
    law of $X$ from $(X, Z)$ alone, and the mean of $Y$ from $(Y, Z)$ alone. The dCRT has infinitely
    many resamples. $E_x, E_y$ are the root mean square errors of $\hat\mu_x, \hat\mu_y$ over the
    rows. Assume, with limits in probability:

    (SP1′) $\sqrt n\, E_x E_y \to 0$, and so do $E'_x$, $E'_y$ and $\hat E'_y$, the same errors
    with the rows weighted by $v_y$, $v_x$ and $\hat v_x$.

    (SP2) The product $(X - \mu_x)(Y - \mu_y)$ has a second moment bounded away from 0 and a
    bounded moment of order $2 + \delta$.

    (NDG2) $\hat v_x$ and the squared residuals of $Y$, true and fitted, are positive and finite.

    (Variance consistency) $n^{-1} \sum_i (\hat v_{x,i} - v_{x,i})\, v_{y,i} \to 0$.

    (Lyap-2) $n^{-1-\delta/2} \sum_i m_{y,i}\, \hat m_{x,i} \to 0$, where $m_y$ and $\hat m_x$ are
    the absolute central moments of order $2 + \delta$ of $Y$ and of the resampled $X$.

    Then the ratio of the dCRT's resampling variance $\hat S^2_{\mathrm{dCRT}}$ to the GCM test's
    variance estimate $\hat S^2_{\mathrm{GCM}}$ tends to 1 in probability, and the chance that the
    two tests disagree tends to 0.""",
    hypotheses=OF_THEOREM_2 | named("Endless resamples"),
    remark=r"""A discrete variable is constant over a whole sample with a probability that
    vanishes exponentially, and NDG2 then fails. We read NDG2 as holding with probability tending
    to 1, and count such a sample as no rejection.""",
    uses=["lemma-6", "lemma-3", "corollary-7"],
)
