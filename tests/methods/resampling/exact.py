"""The exact law of a sum of counts with whole-number weights, by convolution."""

import numpy as np
from scipy.stats import poisson


def chances(mean, binary):
    return (
        np.array([1 - mean, mean]) if binary else poisson.pmf(np.arange(25 + 3 * int(mean)), mean)
    )


def exact_law(weights, means, binary):
    """The values of Σ (X - mean)·weights, and their probabilities."""
    law, lowest = np.ones(1), 0
    for weight, mean in zip(weights.astype(int), means, strict=True):
        steps = chances(mean, binary)[:: -1 if weight < 0 else 1]
        span = abs(weight) * (len(steps) - 1)
        wider = np.zeros(len(law) + span)
        for count, chance in enumerate(steps):
            wider[count * abs(weight) :][: len(law)] += chance * law
        kept = np.flatnonzero(wider > 1e-40)
        law, lowest = wider[kept[0] : kept[-1] + 1], lowest - span * (weight < 0) + kept[0]
    return lowest + np.arange(len(law)) - weights @ means, law
