"""A strict inequality for a paired difference: James and Stein's estimator has the lower risk."""

from functools import partial

from verify.checks import Claim, Mean, below, control, instance

DOMINANCE = Claim(
    id="james-stein",
    title="Shrinking a normal mean lowers its risk",
    statement=r"""Let $X \sim N(\theta, I_n)$ with $n \ge 3$. For $0 < c < 2$ and every $\theta$,
    the estimate $(1 - c(n - 2)/\|X\|^2) X$ has a smaller mean squared error than $X$.""",
    limit=False,
)
BAND = below(0, because="Stein's identity gives the difference of the risks.")
NORMS = {"norm": (0, 2, 4, 8)}


def extra_loss(rng, n, size, norm, c=1):
    theta = norm / n**0.5
    x = rng.normal(theta, 1, (size, n))
    shrunk = (1 - c * (n - 2) / (x**2).sum(axis=1, keepdims=True)) * x
    return ((shrunk - theta) ** 2 - (x - theta) ** 2).sum(axis=1)


@instance(DOMINANCE)
def test_the_usual_constant(evidence):
    r"""$c = 1$, in 20 dimensions, for means of several norms."""
    evidence.check(extra_loss, Mean("Extra risk", within=BAND), n=20, over=NORMS)


@control(DOMINANCE, breaks="$c < 2$")
def test_shrinking_too_far(evidence):
    """The same, with $c = 3$."""
    evidence.check(partial(extra_loss, c=3), Mean("Extra risk", outside=BAND), n=20, over=NORMS)
