"""What a public test returns, and the warning that may come with it."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple

from verify.methods.effect import Effect


class ValidityWarning(UserWarning):
    """The data visibly break a hypothesis on which the p-value rests.

    Its text is also among the result's `notes`, and the p-value stays as it is. To stop on any
    doubt, call `warnings.simplefilter("error", verify.ValidityWarning)`.
    """


class ConfidenceInterval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True, repr=False)
class Result:
    """The result of a conditional independence test.

    Attributes
    ----------
    test : str
        The name of the test.
    statistic : float
        Positive when x and y move together, given z. With several levels or columns it is a
        chi-squared statistic, and has no sign.
    pvalue : float
        In (0, 1].
    alternative : str
        "two-sided", "greater" or "less".
    method : str
        How the p-value was found: "normal", "t", "chi-squared", "resampling", "exact",
        "saddlepoint", or "degenerate" when a fit left nothing to test.
    n_resamples : int
        The number of resamples drawn; 0 unless the method is "resampling".
    n : int
        The number of rows on which the statistic was computed.
    notes : tuple of str
        Anything unusual, such as a fallback, a separated fit, a coding of text or a warning.
    df : int or None
        The degrees of freedom, if the method is "t" or "chi-squared".
    """

    test: str
    statistic: float
    pvalue: float
    alternative: str
    method: str
    n_resamples: int
    n: int
    notes: tuple[str, ...]
    df: int | None = None
    _effect: Effect | None = None

    @property
    def estimate(self) -> float | None:
        """θ in the partially linear model y = θ·x + g(z) + noise, in units of y for each of x.

        It is the slope of y's residuals on x's. If θ changes with z, it estimates the average,
        weighted by Var[x|z]. Without `cluster`, it and its interval equal DoubleML's on the same
        folds. None if x or y has several levels or columns, or if a fit left nothing to test.
        """
        return None if self._effect is None else float(self._effect.estimate)

    def confidence_interval(self, confidence_level: float = 0.95) -> ConfidenceInterval:
        """An interval for what `estimate` estimates. It is one-sided if the alternative is.

        It needs both fits to be accurate. It has its own standard error, so it can disagree with a
        borderline p-value.

        Examples
        --------
        >>> import verify
        >>> result = verify.gcm([1, -1, 2, -2], [1, 0, 1, -1], x_model=0, y_model=0)
        >>> result.estimate, [round(end, 3) for end in result.confidence_interval()]
        (0.5, [0.361, 0.639])
        """
        if not (isinstance(confidence_level, Real) and 0 < float(confidence_level) < 1):
            raise ValueError(
                f"confidence_level must be a number between 0 and 1; got {confidence_level!r:.60}"
            )
        if self._effect is None:
            raise ValueError(
                "there is no estimate, because x or y has several levels or columns, or a fit "
                "left nothing to test"
            )
        tail = (1 - float(confidence_level)) / (2 if self.alternative == "two-sided" else 1)
        low, high = map(float, self._effect.bounds(tail))
        return ConfidenceInterval(
            -math.inf if self.alternative == "less" else low,
            math.inf if self.alternative == "greater" else high,
        )

    def __repr__(self) -> str:
        method = f"{self.n_resamples} resamples" if self.n_resamples else self.method
        method += f" with {self.df} df" if self.df else ""
        lines = [
            f"{self.test} on {self.n} rows",
            f"  statistic  {self.statistic:.4g}",
            f"  p-value    {self.pvalue:.3g} ({self.alternative}, {method})",
            *(f"  note       {note}" for note in self.notes),
        ]
        return "\n".join(lines)


def with_doubts(result: Result, doubts: Sequence[str]) -> Result:
    """Warn the caller of a public test of each doubt, and add it to the notes."""
    for doubt in doubts:
        warnings.warn(doubt, ValidityWarning, stacklevel=3)
    return replace(result, notes=(*result.notes, *doubts)) if doubts else result
