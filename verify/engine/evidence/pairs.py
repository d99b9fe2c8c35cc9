"""Keeping what each replicate gave, to tell whether a quantity moved between two runs.

If a change is harmless, each replicate's old and new outcomes are exchangeable. Every test here
is valid under that alone, so it stays valid, with less power, should the data differ after all.
"""

import math
from base64 import b64decode, b64encode
from typing import Any

import numpy as np
from scipy.stats import binom, spearmanr

from verify.engine.evidence.record import Outcomes
from verify.engine.sampling.looks import MISS_PER_LOOK

MOST_EVENTS, MOST_NUMBERS = 8192, 512  # 1 and 2 kilobytes
_SINGLE = np.dtype("<f4")
# The number of pairs is wherever sequential sampling stopped, so each look gets its share.
FALSE_ALARM = MISS_PER_LOOK
_LEAST_CORRELATION = 0.9  # of the ranks of numbers that are still paired
# Of events that changed against the trend: a count, and a share of what unrelated data would give.
_FEWEST_STRAYS, _STRAY_SHARE = 5, 0.25


def pack(
    values: Any, level: float | None = None, *, most_numbers: int = MOST_NUMBERS, used: Any = None
) -> Outcomes:
    """Keep the first of the values: events as bits, and numbers in single precision.

    Two columns are the numerators and the denominators of a ratio. Only those `used` are paired.

    >>> unpack(pack(np.array([True, False, True]))), unpack(pack(np.array([0.5, -2.0])))
    (array([ True, False,  True]), array([ 0.5, -2. ]))
    """
    are_events = values.dtype == bool
    kept = values[: MOST_EVENTS if are_events else most_numbers]
    is_whole = used is None or used[: len(kept)].all()
    return Outcomes(
        encoding="bits" if are_events else "float32",
        count=len(kept),
        data=_encoded(kept if kept.ndim == 1 else kept[:, 0]),
        level=level,
        denominators="" if kept.ndim == 1 else _encoded(kept[:, 1]),
        left_out="" if is_whole else _encoded(~used[: len(kept)]),
    )


def unpack(outcomes: Outcomes) -> Any:
    if outcomes.encoding == "bits":
        return _bits(outcomes.data, outcomes.count)
    texts = filter(None, [outcomes.data, outcomes.denominators])
    columns = [np.frombuffer(b64decode(text), _SINGLE).astype(float) for text in texts]
    return np.column_stack(columns) if outcomes.denominators else columns[0]


def paired(old: Outcomes, new: Outcomes) -> tuple[Any, Any] | None:
    """The replicates that both runs kept, if they mean the same thing."""
    was, now = ((o.encoding, o.level, o.stream, bool(o.denominators)) for o in (old, new))
    used = np.ones(count := min(old.count, new.count), bool)
    for text in filter(None, [old.left_out, new.left_out]):
        used &= ~_bits(text, count)
    if was != now or not used.any():
        return None
    return unpack(old)[:count][used], unpack(new)[:count][used]


def hardly_agree(old: Any, new: Any, least: float = _LEAST_CORRELATION) -> bool:
    """Whether the pairs look as if they came from different data. They then show little."""
    if old.ndim > 1:
        return all(map(hardly_agree, old.T, new.T))
    if old.dtype != bool:
        varies = np.ptp(old) > 0 and np.ptp(new) > 0
        return bool(varies and spearmanr(old, new).statistic < least)
    strays = min((old & ~new).sum(), (new & ~old).sum())
    if_unrelated = min(old.sum() * (~new).sum(), new.sum() * (~old).sum()) / len(old)
    return bool(strays >= max(_FEWEST_STRAYS, _STRAY_SHARE * if_unrelated))


def direction(old: Any, new: Any, level: float | None, false_alarm: float | None = None) -> int:
    """1 or -1 if the mean, the ratio or the quantile at `level` moved significantly; else 0."""
    # Swapping within pairs leaves a pooled quantile or ratio alone, so the test stays exact.
    if level is not None:
        pooled = np.quantile(np.concatenate([old, new]), level, method="inverted_cdf")
        old, new = old > pooled, new > pooled
    elif old.ndim > 1:
        top, bottom = (old + new).mean(axis=0)
        old, new = (each[:, 0] * bottom - each[:, 1] * top for each in (old, new))
    steps = new.astype(float) - old
    if not steps.any():
        return 0
    chance = _mcnemar(steps) if new.dtype == bool else _sign_flip_bound(steps)
    return int(np.sign(steps.sum())) if chance <= (false_alarm or FALSE_ALARM) else 0


def _encoded(values: Any) -> str:
    largest = np.finfo(_SINGLE).max
    if values.dtype == bool:
        return b64encode(np.packbits(values).tobytes()).decode()
    return b64encode(values.clip(-largest, largest).astype(_SINGLE).tobytes()).decode()


def _bits(text: str, count: int) -> Any:
    return np.unpackbits(np.frombuffer(b64decode(text), np.uint8), count=count).astype(bool)


def _mcnemar(steps: Any) -> float:
    """The exact two-sided p-value: a discordant pair is as likely to rise as to fall."""
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    return 2 * float(binom.cdf(min(rises, falls), rises + falls, 0.5))


def _sign_flip_bound(steps: Any) -> float:
    """Hoeffding's bound on the two-sided p-value, given the steps' sizes."""
    return 2 * math.exp(-(steps.sum() ** 2) / (2 * np.square(steps).sum()))
