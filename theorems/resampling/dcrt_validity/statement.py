"""The statement of the dCRT's finite-sample validity, and what its checks share."""

from verify.checks import Probability, at_most
from verify.methods.fit import fit_regressions

from ...named_hypotheses import named
from ...notation import result

VALIDITY = result(
    "dcrt-validity",
    title="The dCRT is valid in finite samples when the law of X given Z is known",
    label="Validity of the dCRT",
    statement=r"""Draw independent rows in which $X$ and $Y$ are independent given $Z$, and draw $M$
    resamples of $X$ from its true law given $Z$. Let $p = (1 + K) / (1 + M)$, where $K$ resamples
    have a statistic at least as extreme as the data's. Then
    $\mathrm P(p \le \alpha) \le \alpha$ for every $n$ and $M$,
    whatever function of $Y$ and $Z$ serves as the fit for $Y$. Without ties, the probability is
    exactly $\lfloor \alpha (1 + M) \rfloor / (1 + M)$.""",
    hypotheses=named("The null", "Independent rows")
    | {
        "True law": "$X$ is resampled from its true law given $Z$.",
        "Fit for Y": "The fit for $Y$ does not look at $X$.",
    },
    remark="""The paper recalls this from Candès, Fan, Janson and Lv (2018). It holds because the
    data and the resamples are exchangeable, so it covers the normalised statistic too.""",
    limit=False,
)


def valid_at(level):
    return at_most(level, resolution=0.012, because="The data and the resamples are exchangeable.")


def validity(level, outcome=lambda drawn: drawn, **bands):
    name = f"P(p ≤ {level:g})"
    return Probability(name, lambda drawn: outcome(drawn).pvalue <= level, kind="size", **bands)


def known_law(law, y_model):
    def draw_fit(rng, n, size):
        pair = law(rng, n, size)
        known = {"x_model": pair.mean_x, "variance": pair.variance_x, "x_family": pair.x_family}
        return fit_regressions(pair.x, pair.y, pair.z, y_model=y_model, **known)

    return draw_fit
