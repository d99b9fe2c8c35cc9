"""The hypotheses that several results share: their names, their words, and how each is measured."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from verify.arrays import Floats
from verify.checks import Vanishing, tends_to
from verify.laws import Draw
from verify.methods.fit import Fit
from verify.methods.mx2 import dcrt_variance

from .laws import hypotheses

_WORDS = {
    "Independent rows": "The rows are independent, and have one law.",
    "The null": "$X$ and $Y$ are independent given $Z$.",
    "Separate fits": "The law of $X$ is fitted from $(X, Z)$ alone, and the mean of $Y$ from "
    "$(Y, Z)$ alone.",
    "Error product": r"$\sqrt n\, E_x E_y \to 0$.",
    "E′_x": "The error of the fit for $X$, weighted by the variance of $Y$, vanishes.",
    "E′_y": "The error of the fit for $Y$, weighted by the variance of $X$, vanishes.",
    "Ê′_y": "The error of the fit for $Y$, weighted by the fitted variance of $X$, vanishes.",
    "SP2 below": "The product of the true residuals has a second moment away from 0.",
    "SP2 above": "The product of the true residuals has a bounded moment of some order above 2.",
    "NDG1": "The resampling variance $S^2$ stays away from 0.",
    "NDG2": "The fitted variances of $X$ and the squared residuals of $Y$ are positive and finite. "
    "If one were infinite, the standardised statistic would have no meaning.",
    "Variance consistency": "The errors of the fitted variance of $X$, weighted by the variance of "
    "$Y$, average to 0.",
    "Lyap-1": "The Lyapunov sum of the resampled products vanishes.",
    "Lyap-2": "The Lyapunov sum vanishes, with the true moments of $Y$ in place of its residuals.",
    "Endless resamples": "The dCRT's critical value is that of infinitely many resamples.",
    "No accumulation": "The standardised statistic does not pile up at the critical value.",
    "Moments or compactness": r"The family is Gaussian and $\mathrm E X^2 < \infty$, or $(X, Z)$ "
    "is bounded and the nuisance functions are continuous. If $X$ had no variance, $s$ would have "
    "no meaning.",
    "Least favourable direction": r"$\mathcal H_g$ contains $\mathrm E[X \mid Z]$.",
    "Independence": r"The terms of a row are independent given $\mathcal F_n$.",
}


def named(*names: str) -> dict[str, str]:
    return {name: _WORDS[name] for name in names}


OF_THE_GCM_TEST = named(
    "Independent rows", "Separate fits", "Error product", "E′_x", "E′_y", "SP2 below", "SP2 above"
)
OF_THEOREM_1 = named("NDG1", "NDG2", "Lyap-1")
OF_THEOREM_2 = (
    named("The null") | OF_THE_GCM_TEST | named("Ê′_y", "NDG2", "Variance consistency", "Lyap-2")
)

FEW = 104  # replicates on the rungs that are not judged


def vanishes(hypothesis: str | bool, name: str, of: Callable[[Any], Any]) -> Vanishing:
    """Something that the hypothesis sends to 0. For an event, that is its chance."""
    return Vanishing(name, of, hypothesis=hypothesis, replicates=FEW)


def broken(met: Any) -> Any:
    """The same quantity on a law that breaks its hypothesis, where it must stall."""
    return replace(met, within=None, outside=tends_to(0))


def breaking(hypothesis: str, quantities: Iterable[Any]) -> list[Any]:
    """This hypothesis must fail, and the others must hold."""
    return [broken(each) if each.hypothesis == hypothesis else each for each in quantities]


def ndg1(fit_of: Callable[[Any], Fit]) -> Vanishing:
    return vanishes("NDG1", "Whether S² is under 0.02", lambda d: dcrt_variance(fit_of(d)) < 0.02)


def sp2(second: Callable[[Any], Floats], fourth: Callable[[Any], Floats]) -> list[Vanishing]:
    """From two sample moments of the true residuals' product. Any fixed bounds will do."""
    return [
        vanishes("SP2 below", "Whether (ε_x·ε_y)² averages under 0.01", lambda d: second(d) < 0.01),
        vanishes("SP2 above", "Whether (ε_x·ε_y)⁴ averages over 1000", lambda d: fourth(d) > 1000),
    ]


# The rest are for a trial whose result starts with a draw and its fit. They are in the units of X
# and Y, as the paper has them.


def _on_a_fit(of: Callable[[Draw, Fit], Any]) -> Callable[[Any], Any]:
    return lambda run: of(run[0], run[1])


def _measured(hypothesis: str, name: str, of: Callable[[Draw, Fit], Any]) -> Vanishing:
    return vanishes(hypothesis, name, _on_a_fit(of))


def _moment(order: int, run: Any) -> Floats:
    return hypotheses.even_moment(hypotheses.true_products(run[0]), order)


ERROR_PRODUCT = _measured("Error product", "√n·E_x·E_y", hypotheses.error_product)
SP1 = [
    ERROR_PRODUCT,
    _measured("E′_x", "E′_x", lambda draw, fit: hypotheses.error_x(draw, fit, draw.variance_y)),
    _measured("E′_y", "E′_y", lambda draw, fit: hypotheses.error_y(draw, fit, draw.variance_x)),
]
SP2 = sp2(partial(_moment, 2), partial(_moment, 4))
FITTED_ERROR = _measured(
    "Ê′_y", "Ê′_y", lambda draw, fit: hypotheses.error_y(draw, fit, fit.variance_x)
)
NDG2 = _measured("NDG2", "Whether some term is degenerate", hypotheses.has_degenerate_term)
VARIANCE_GAP = _measured(
    "Variance consistency", "Weighted error of the fitted variance", hypotheses.variance_gap
)
LYAPUNOV_1 = _measured("Lyap-1", "Lyap-1 sum, δ = 2", hypotheses.lyapunov_1)
LYAPUNOV_2 = _measured("Lyap-2", "Lyap-2 sum, δ = 2", hypotheses.lyapunov_2)
HYPOTHESES = (*SP1, *SP2, FITTED_ERROR, NDG2, VARIANCE_GAP, LYAPUNOV_2)  # those of Theorem 2
