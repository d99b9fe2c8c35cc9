"""Numbers as the reports print them."""

from verify.engine.evidence.record import Measurement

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


def duration(seconds: float) -> str:
    return (
        f"{brief(seconds, 2 if seconds < 10 else 3)} s"
        if seconds < 600
        else f"{seconds / 60:.0f} min"
    )


def columns(m: Measurement) -> tuple[str, str, str]:
    """A measurement's estimate, interval and band, to four decimals where their size allows."""
    values = [m.estimate, *(m.interval or ()), *(m.band or ())]
    size = max((abs(value) for value in values if value is not None), default=0.0)

    def number(value: float | None) -> str:
        if value is None or not (1e-3 <= size < 1e4):
            return brief(value)
        decimals = 5 - len(str(int(size)))
        return f"{round(value, decimals) + 0:.{decimals}f}".replace("-", "−")

    def ends(pair: tuple[float | None, float | None] | None) -> str:
        if pair is None:
            return "–"
        low = "(−∞" if pair[0] is None else f"[{number(pair[0])}"
        return f"{low}, " + ("∞)" if pair[1] is None else f"{number(pair[1])}]")

    return number(m.estimate), ends(m.interval), ends(m.band)
