"""What the checks of an estimator share: their claims' form, and the hypotheses' quantities."""

import numpy as np

from verify.checks import Claim, Quantile
from verify.gate import diagnosis
from verify.methods.gcm import gcm_variance
from verify.methods.mx2 import dcrt_variance

from ..laws import hypotheses


def of_the_estimator(name, **description):
    """These claims are about an estimator on one law. None is a result of the paper."""
    return Claim(id=f"estimator-{name}", topic="The estimator", **description)


def _median(name, of, target):
    return Quantile(name, of, hypothesis=True, target=target, replicates=288)


def _ratio(top, bottom):
    """1 for a sample with no variation, where both are 0."""
    return np.divide(top, bottom, out=np.ones_like(top), where=bottom > 0)


def product(run):
    return hypotheses.error_product(run.draw, run.fit)


def _noise_kept(run):
    noise = run.draw.x - run.draw.mean_x
    return _ratio(np.square(run.fit.r_x).sum(axis=-1), np.square(noise).sum(axis=-1))


def _variance_ratio(run):
    return _ratio(dcrt_variance(run.fit), gcm_variance(run.fit.r_x * run.fit.r_y))


ERROR_X = _median(diagnosis.ERROR_X, lambda run: hypotheses.error_x(run.draw, run.fit), 0)
ERROR_Y = _median(diagnosis.ERROR_Y, lambda run: hypotheses.error_y(run.draw, run.fit), 0)
PRODUCT = _median(diagnosis.PRODUCT, product, 0)
# These two only explain a failure. Without a target, no comparison calls them better or worse.
NOISE_KEPT = _median(diagnosis.NOISE_KEPT, _noise_kept, None)
VARIANCE_RATIO = _median(diagnosis.VARIANCE_RATIO, _variance_ratio, None)
