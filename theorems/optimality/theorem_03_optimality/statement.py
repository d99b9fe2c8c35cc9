"""The statement of Theorem 3, whose two conclusions have a file of checks each."""

from verify.checks import Erratum

from ...named_hypotheses import (
    OF_THE_GCM_TEST,
    named,
)
from ...notation import result

GCM_IS_OPTIMAL = result(
    "theorem-3",
    ref="thm:optimality",
    title="The GCM test has the best local power against partially linear models",
    figure="test_gaussian_response",
    statement=r"""Draw independent rows. Fix the law of $(X, Z)$, and let $Y$ follow an exponential
    family whose natural parameter $\beta X + g(Z)$ may be any real number. Here $g$, like $g_0$,
    lies in a linear space $\mathcal H_g$ of square-integrable functions that contains
    $\mathrm E[X \mid Z]$. Suppose that the family is Gaussian with a known variance and
    $\mathrm E X^2 < \infty$, or that $(X, Z)$ is bounded and $\mathcal H_g$ holds only continuous
    functions. Let $\mathcal R$ be a class of null laws that, for each $h_g \in \mathcal H_g$,
    eventually contains $\beta = 0$, $g = g_0 + h_g/\sqrt n$. Fit $X$ from $(X, Z)$ alone, and $Y$
    from $(Y, Z)$ alone. Along every sequence of laws in $\mathcal R$, let the product of the fits'
    root-mean-square errors be $o_p(n^{-1/2})$, and let each vanish when weighted by the other
    variable's variance (SP1). Let the product of the true residuals have a variance bounded away
    from 0 and a bounded moment of some order above 2 (SP2).
    Then against $\beta = h_\beta/\sqrt n$, $g = g_0 + h_g/\sqrt n$ with $h_\beta > 0$, the power of
    the one-sided GCM test tends to $1 - \Phi(z_{1-\alpha} - h_\beta s)$, where
    $s^2 = \mathrm E[\mathrm{Var}(X \mid Z) \mathrm{Var}(Y \mid Z)]$ at $\beta = 0$, $g = g_0$.
    No test with asymptotic level $\alpha$ over $\mathcal R$ has a greater limiting power.""",
    hypotheses=OF_THE_GCM_TEST
    | named("Moments or compactness", "Least favourable direction")
    | {
        "Uniformity": "SP1 and SP2 hold along every sequence of laws, and not only for each law.",
        "Interior point": r"$\mathcal R$ eventually holds each null law that moves $g_0$ a little.",
        "Partially linear": r"The natural parameter of $Y$ is $\beta X + g(Z)$.",
    },
    uses=["theorem-10", "lemma-9"],
    erratum=Erratum(
        summary="SP1 and SP2 are needed uniformly over the class of null laws.",
        printed=r"SP1 and SP2 are to hold for all laws in $\mathcal R$, which can be read as one "
        "law at a time.",
        correction=r"Read this as along every sequence of laws in $\mathcal R$, as Corollary 3 "
        "puts it. The level is a supremum over the class, and conditions that hold for each law "
        "separately do not bound it.",
        counterexample=r"""Let $X$ and $Y$ be independent copies of
        $1 + N(0,1) - \mathrm{Bernoulli}(p)/p$, and let the test use their true mean, 0. Every fixed
        $p$ meets SP1 and SP2. Along $p = n^{-2}$ a sample almost never holds the rare value that
        brings the mean down from 1, so the size of the GCM test tends to 1.""",
        consequences="""None. Corollary 4's class has normal errors and means in a bounded ball, so
        it meets the conditions uniformly.""",
        weight="clarification",
    ),
)
