"""The seven conclusions of the paper's simulation section, each judged from a table of rates.

Each rests on many noisy comparisons of two rates, which become one count and one verdict.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import binom

from verify.study.design.grid import COMPARED, FAMILIES
from verify.study.tables import SHAPE

CLEAR = 3  # standard errors
MARGIN = 0.03  # rates nearer than this are alike
MOST = 0.9

HOLDS, EXCEPTIONS, CONTRADICTED = "holds", "holds with exceptions", "contradicted"
IN_PART, PARTLY_UNDECIDED, UNDECIDED = "holds in part", "partly undecided", "undecided"

CURVE = ["family", "design", *SHAPE]
SIDES = ("_low", "_high")
LASSO, POST_LASSO = ("dcrt_lasso", "gcm_lasso"), ("dcrt_post_lasso", "gcm_post_lasso")
GCM, DCRT = ("gcm_lasso", "gcm_post_lasso"), ("dcrt_lasso", "dcrt_post_lasso")
MAXWAY = ("maxway",)
MethodNames = tuple[str, ...]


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


def judge(rates: pd.DataFrame) -> list[Conclusion]:
    """Type-I error is compared where ν is at least half its top value, and power where θ ≠ 0."""
    rates = rates[rates.method.isin(COMPARED)].astype({"nu": float})
    null = rates[rates.scenario == "null"].assign(nu=rates.nu.abs())
    top = null.groupby(CURVE).nu.transform("max")
    size = null[(null.nu > 0) & (null.nu >= 0.499 * top)]
    power = rates[(rates.scenario == "alternative") & (rates.theta != 0)]
    split, semi = power[power.design == "supervised"], power[power.design == "semi_supervised"]
    gaussian, binary = size[size.family == "gaussian"], size[size.family == "binary"]
    conclusions = {
        "Type-I error rises with fewer rows, and with larger p, s, ρ or ν.": [
            ordered("higher at the smallest n than at the largest", _ends(size, "n", rising=False)),
            ordered("higher at the largest p than at the smallest", _ends(size, "p")),
            ordered("higher at the largest s than at the smallest", _ends(size, "s")),
            ordered("higher at the largest ρ than at the smallest", _ends(size, "rho")),
            ordered("higher at the largest ν than at the smallest", _ends(null, "level")),
        ],
        "The dCRT and the GCM test have the same Type-I error on Gaussian data; on binary data, "
        "with the lasso, the dCRT's is lower.": [
            alike(f"Gaussian: within {MARGIN} of each other", _pairs(gaussian, DCRT, GCM)),
            ordered("Binary: dCRT below GCM", _pairs(binary, LASSO[:1], LASSO[1:])),
        ],
        "The post-lasso gives a lower Type-I error than the lasso.": [
            *_each_family("post-lasso below lasso", size, POST_LASSO, LASSO)
        ],
        "The Maxway CRT errs less often than the lasso dCRT, and more than the post-lasso dCRT.": [
            *_each_family("Maxway below lasso dCRT", size, MAXWAY, DCRT[:1]),
            *_each_family("post-lasso dCRT below Maxway", size, DCRT[1:], MAXWAY),
        ],
        "The GCM test has more power than the dCRT on the same fits.": [
            *_each_family("dCRT below GCM", power, DCRT, GCM)
        ],
        "The lasso gives less power than the post-lasso.": [
            *_each_family("lasso below post-lasso", power, LASSO, POST_LASSO)
        ],
        "Without unlabelled rows the Maxway CRT has the least power; with them it matches or "
        "beats the post-lasso, and trails the lasso.": [
            *_each_family("supervised Maxway below each other", split, MAXWAY * 4, GCM + DCRT),
            *_each_family(
                f"semi-supervised post-lasso below Maxway + {MARGIN}",
                semi,
                POST_LASSO,
                MAXWAY * 2,
                margin=MARGIN,
            ),
            *_each_family("semi-supervised Maxway below lasso", semi, MAXWAY * 2, LASSO),
        ],
    }
    return [
        Conclusion(statement, [count for count in counts if count.cells])
        for statement, counts in conclusions.items()
    ]


def _each_family(
    statement: str, cells: pd.DataFrame, low: MethodNames, high: MethodNames, margin: float = 0.0
) -> Iterator[PairCount]:
    for family in FAMILIES:
        pairs = _pairs(cells[cells.family == family], low, high)
        yield ordered(f"{family.capitalize()}: {statement}", pairs, margin)


def _pairs(cells: pd.DataFrame, low: MethodNames, high: MethodNames) -> pd.DataFrame:
    """Each method of `low` beside its counterpart in `high`, cell by cell."""
    return pd.concat(
        cells[cells.method == a].merge(
            cells[cells.method == b], on=[*CURVE, "level"], suffixes=SIDES
        )
        for a, b in zip(low, high, strict=True)
    ).reset_index(drop=True)


def _ends(cells: pd.DataFrame, varied: str, *, rising: bool = True) -> pd.DataFrame:
    """The two ends of each line of cells along which only `varied` changes."""
    fixed = [column for column in (*CURVE, "level", "method") if column != varied]
    lines = cells[cells.duplicated(fixed, keep=False)].sort_values(varied, ascending=rising)
    low, high = lines.drop_duplicates(fixed), lines.drop_duplicates(fixed, keep="last")
    return low.merge(high, on=fixed, suffixes=SIDES)
