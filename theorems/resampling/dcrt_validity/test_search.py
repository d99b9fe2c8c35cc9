"""The dCRT's finite-sample validity, searched over laws, fits and the test's options."""

from dataclasses import dataclass

from hypothesis import strategies as st

from verify.checks import instance
from verify.methods.dcrt import dcrt_test
from verify.methods.outcome import ALTERNATIVES

from ...laws.noise import noises
from ...laws.resamplers import ShiftedExponential
from ...laws.varied_pair import VariedPair
from .statement import VALIDITY, known_law, valid_at, validity


@dataclass(frozen=True)
class ModelXTest:
    pair: VariedPair
    fit_for_y: str
    resamples: int
    alternative: str
    normalize: bool

    def __call__(self, rng, n, size):
        y_model = -2 if self.fit_for_y == "wrong" else self.fit_for_y
        return dcrt_test(
            known_law(self.pair, y_model)(rng, n, size),
            self.alternative,
            normalize=self.normalize,
            n_resamples=self.resamples,
            resample=ShiftedExponential() if self.pair.shape == "exponential" else None,
            rng=rng,
        )

    def __str__(self):
        statistic = "normalised" if self.normalize else "plain"
        return (
            f"{self.pair}, {self.fit_for_y} fit for Y, {statistic} statistic, {self.alternative}, "
            f"{self.resamples} resamples"
        )


NULL_LAWS = st.builds(
    VariedPair,
    shape=st.sampled_from(["gaussian", "binomial", "poisson", "exponential"]),
    rate=st.floats(0.02, 0.5),
    noise=noises(excess=30),
    spread=st.floats(0, 0.9),
    confounding=st.floats(0, 0.9),
    dimension=st.integers(1, 8),
)
TESTS = st.builds(
    ModelXTest,
    pair=NULL_LAWS,
    fit_for_y=st.sampled_from(["intercept", "glm", "wrong"]),
    resamples=st.integers(9, 59),
    alternative=st.sampled_from(ALTERNATIVES),
    normalize=st.booleans(),
)


@instance(VALIDITY)
def test_search(evidence):
    """A search over laws, fits and options

    The levels are 0.05 and 0.1, and at the smaller $n$ the covariates may outnumber the rows."""
    evidence.search(
        TESTS,
        *(validity(level, within=valid_at(level)) for level in (0.05, 0.1)),
        n=(5, 12),
        family="""A Gaussian, Bernoulli, Poisson or exponential $X$, common or rare; a $Y$ that may
        be discrete, skewed, heavy-tailed and of unequal variance; up to eight covariates; a fit for
        $Y$ that may be wrong or saturated; both statistics, every alternative, and 9 to 59
        resamples.""",
    )
