"""Numbers as the reports print them, and a measurement's gap from its target."""

import decimal
import math
from collections.abc import Iterable

from verify.engine.estimate import overshoot
from verify.engine.evidence import Ends
from verify.engine.evidence.record import Measurement

_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def brief(value: float | None, digits: int = 3) -> str:
    """
    >>> brief(0.05123), brief(-1234.5), brief(1e-6), brief(2.5e-7), brief(None)
    ('0.0512', '−1234', '10⁻⁶', '2.5×10⁻⁷', '–')
    """
    if value is None:
        return "–"
    text = f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e5 else f"{value + 0:.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    if exponent:
        power = "10" + str(int(exponent)).translate(_RAISED)
        text = mantissa[:-1] + power if mantissa in ("1", "-1") else f"{mantissa}×{power}"
    return text.replace("-", "−")


def rounded_up(bound: float) -> str:
    """To two digits, so that it is still a bound."""
    upward = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
    return brief(float(upward.create_decimal(f"{bound:.12g}")))


def count(value: int | None) -> str:
    """
    >>> count(1600), count(25600)
    ('1600', '25,600')
    """
    if value is None:
        return "–"
    return str(value) if value < 10**4 else f"{value:,}" if value < 10**9 else _rough(value)


def short_count(value: int) -> str:
    """For an axis.

    >>> short_count(6400), short_count(25600), short_count(10**6)
    ('6400', '25.6k', '10⁶')
    """
    if value < 10**4:
        return str(value)
    return f"{value / 1000:.3g}k" if value < 999_500 else _rough(value)


def _rough(value: int) -> str:
    return brief(float(min(value, 10**300)), 2)


def counted(number: int, noun: str) -> str:
    return f"{count(number)} {noun}{'' if number == 1 else 's'}"


def spelled(number: int, noun: str) -> str:
    """
    >>> spelled(1, "slip"), spelled(4, "slip"), spelled(12, "slip")
    ('one slip', 'four slips', '12 slips')
    """
    text = counted(number, noun)
    return _NUMBER_WORDS[number] + text[1:] if number < len(_NUMBER_WORDS) else text


def listed(items: Iterable[str]) -> str:
    """
    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def duration(seconds: float) -> str:
    return (
        f"{brief(seconds, 2 if seconds < 10 else 3)} s"
        if seconds < 600
        else f"{seconds / 60:.0f} min"
    )


def columns(m: Measurement) -> tuple[str, str, str]:
    """A measurement's estimate, interval and band, to four decimals where their size allows."""
    values = [m.estimate, *(m.interval or ()), *(m.band or ())]
    magnitude = max((abs(value) for value in values if value is not None), default=0.0)

    def number(value: float | None) -> str:
        if value is None or not (1e-3 <= magnitude < 1e4):
            return brief(value)
        decimals = 5 - len(str(int(magnitude)))
        return f"{round(value, decimals) + 0:.{decimals}f}".replace("-", "−")

    def ends(pair: Ends | None, *, is_strict: bool = False) -> str:
        if pair is None:
            return "–"
        low, high = pair
        opening = "(" if is_strict and m.target in (low, None) else "["
        closing = ")" if is_strict and m.target in (high, None) else "]"
        start = "(−∞" if low is None else opening + number(low)
        return f"{start}, " + ("∞)" if high is None else number(high) + closing)

    return number(m.estimate), ends(m.interval), ends(m.band, is_strict=m.basis == "strict")


def gap(m: Measurement, value: float | None) -> float | None:
    """How far a value is from the measurement's target, on the side that counts."""
    if value is None or m.target is None:
        return None
    return max(overshoot(value, m.target, m.side), 0.0)


def gap_interval(m: Measurement, ends: Ends | None = None) -> tuple[float, float | None]:
    """The least and greatest gap over `ends`, by default the interval. None is unbounded."""
    low, high = ends or m.interval or (None, None)
    low, high = -math.inf if low is None else low, math.inf if high is None else high
    nearest = min(max(m.target or 0.0, low), high)
    most = max(gap(m, low) or 0.0, gap(m, high) or 0.0)
    return gap(m, nearest) or 0.0, most if math.isfinite(most) else None


def in_utc(stamp: str) -> str:
    """
    >>> in_utc("2024-03-01T09:30:15+00:00")
    '2024-03-01 09:30 UTC'
    """
    return stamp[:16].replace("T", " ") + " UTC" if stamp else ""
