"""True limits and rates, and the false claims that are derived from each by a fixed rule."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verify import checks
from verify.checks import Claim, ConditionalDistance, Distance, instance, tends_to

from .truths import ERRORS, LAWS, RATES

LADDER, UP_TO, RATE_LADDER = (25, 100, 400), 6400, (100, 1600, 25_600)
UNITS = (1, 1e-6, 1e6)
SHIFT = 0.07  # standard deviations
VARIANCES = {"variance 0.9": 0.9, "variance 1.1": 1.1}


class Case(NamedTuple):
    truth: str
    fault: str  # empty for the true claim
    unit: float


def cases() -> Iterator[Case]:
    for truths, faults in ((LAWS, [*VARIANCES, "shift"]), (RATES, ["log n"]), (ERRORS, ["shift"])):
        yield from (
            Case(t, fault, unit) for t in truths for fault in ("", *faults) for unit in UNITS
        )


def centre_and_spread(limit):
    """The mean and the standard deviation, or where there are none, their like from quartiles."""
    if isinstance(limit, tuple):
        return np.transpose([centre_and_spread(part) for part in limit])
    if hasattr(limit, "cov"):
        return limit.mean, np.sqrt(np.diag(limit.cov))
    if 0 < limit.var() < np.inf:  # SciPy gives Fréchet's law a negative one
        return limit.mean(), limit.std()
    return limit.median(), (limit.ppf(0.75) - limit.ppf(0.25)) / 1.349


def run(case: Case, seed: int):
    """The check's record. Its id leaves out the unit, so that every unit meets the same draws."""
    truth = (LAWS | RATES | ERRORS)[case.truth]
    centre, spread, ladder = 0, 1, {"n": LADDER, "up_to": UP_TO, "block": 4096}
    if case.truth in LAWS:
        centre, spread = centre_and_spread(truth.limit(scale=1))
        kind = ConditionalDistance if truth.is_conditional else Distance
        quantity = kind("Distance", to=truth.limit(scale=case.unit), within=tends_to(0))
        ladder |= {"block": None} if truth.is_conditional else {}
    else:
        quantity = truth.quantity(scale=case.unit)
        ladder |= {"n": RATE_LADDER, "up_to": None} if case.truth in RATES else {"up_to": 102_400}
    # Of a vector, only the first coordinate is shifted.
    shift = SHIFT * spread * (np.arange(np.size(spread)) == 0)

    def trial(rng, n, size, *inner):
        values = truth.trial(rng, n, size, *inner)
        if case.fault in VARIANCES:
            values = centre + VARIANCES[case.fault] ** 0.5 * (values - centre)
        elif case.fault:
            values = values + shift if case.fault == "shift" else values * np.log(n)
        return case.unit * values

    @instance(Claim(id=case.truth, title=case.truth, statement=case.fault))
    def test_claim(evidence):
        evidence.check(trial, quantity, **ladder)

    return checks.run(test_claim, seed=seed, workers=1).checks[0]
