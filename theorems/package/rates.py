"""Rates for trials that return two events: the "test", and an "oracle" of known chance."""

from operator import itemgetter

from verify.checks import Probability, tends_to

BELOW_THE_TOP = 256  # replicates on the rungs that are not judged


def beside_oracle(kind: str, chance: float) -> Probability:
    """The test's rate tends to the oracle's."""
    return _rate(kind, paired_with=(itemgetter("oracle"), chance), within=tends_to(chance))


def away_from(kind: str, chance: float) -> Probability:
    """For a control: the test's rate does not tend to this chance."""
    return _rate(kind, outside=tends_to(chance))


def _rate(kind: str, **options: object) -> Probability:
    name = kind.capitalize()
    return Probability(name, itemgetter("test"), kind=kind, replicates=BELOW_THE_TOP, **options)
