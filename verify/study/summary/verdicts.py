"""Turning many noisy comparisons of two rates into one count and one verdict."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import binom

CLEAR = 3  # standard errors
MARGIN = 0.03  # rates nearer than this are alike
MOST = 0.9

HOLDS, EXCEPTIONS, CONTRADICTED = "holds", "holds with exceptions", "contradicted"
IN_PART, PARTLY_UNDECIDED, UNDECIDED = "holds in part", "partly undecided", "undecided"


@dataclass(frozen=True)
class PairCount:
    """How many comparisons go the way of a statement, and how many clearly do or do not."""

    statement: str
    cells: int
    agree: int
    clearly_agree: int
    clearly_disagree: int
    mean_gap: float
    verdict: str


@dataclass(frozen=True)
class Conclusion:
    statement: str
    counts: list[PairCount]

    @property
    def verdict(self) -> str:
        verdicts = {count.verdict for count in self.counts} or {UNDECIDED}
        decided = verdicts - {UNDECIDED}
        if len(verdicts) == 1:
            return verdicts.pop()
        if CONTRADICTED in decided:
            return CONTRADICTED if decided == {CONTRADICTED} else IN_PART
        return EXCEPTIONS if EXCEPTIONS in decided else PARTLY_UNDECIDED


def ordered(statement: str, pairs: pd.DataFrame, margin: float = 0.0) -> PairCount:
    """Judge that `rate_low` is below `rate_high` + `margin`."""
    gap = pairs.rate_high - pairs.rate_low
    count = _count(gap + margin, pairs)
    _, _, clearly_agree, clearly_disagree = count
    if max(clearly_agree, clearly_disagree) <= _by_chance(len(gap)):
        verdict = UNDECIDED
    elif clearly_disagree > clearly_agree:
        verdict = CONTRADICTED
    else:
        verdict = HOLDS if clearly_disagree <= _by_chance(len(gap)) else EXCEPTIONS
    return PairCount(statement, *count, float(gap.mean()), verdict)


def alike(statement: str, pairs: pd.DataFrame) -> PairCount:
    """Judge that the two rates are within the margin of one another."""
    gap = (pairs.rate_high - pairs.rate_low).abs()
    cells, agree, _, clearly_disagree = count = _count(MARGIN - gap, pairs)
    if clearly_disagree > _by_chance(cells):
        verdict = EXCEPTIONS if agree > cells / 2 else CONTRADICTED
    else:
        verdict = HOLDS if agree >= MOST * cells else UNDECIDED
    return PairCount(statement, *count, float(gap.mean()), verdict)


def _count(slack: pd.Series, pairs: pd.DataFrame) -> tuple[int, int, int, int]:
    # Rates that share their data move together, so treating them as independent errs on the safe
    # side. The floor keeps a rate of exactly 0 or 1 from looking certain.
    low, high = (
        np.maximum(pairs[f"se_{side}"], 1 / pairs[f"replicates_{side}"]) for side in ("low", "high")
    )
    clear = CLEAR * np.hypot(low, high)
    slack = slack.round(9)
    return (
        len(slack),
        int((slack > 0).sum()),
        int((slack > clear).sum()),
        int((slack < -clear).sum()),
    )


def _by_chance(cells: int) -> float:
    """The clear results in one direction that equal rates would exceed 1% of the time."""
    return float(binom.ppf(0.99, cells, ndtr(-CLEAR)))
