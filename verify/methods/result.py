"""What a public test returns, and the warning that may come with it."""

from dataclasses import dataclass


class ValidityWarning(UserWarning):
    """The data visibly break a hypothesis on which the p-value rests.

    Its text is also among the result's `notes`.
    """


@dataclass(frozen=True, repr=False)
class Result:
    """The result of a conditional independence test.

    Attributes
    ----------
    test : str
        The name of the test.
    statistic : float
        Positive when x and y move together, given z.
    pvalue : float
        In (0, 1].
    alternative : str
        "two-sided", "greater" or "less".
    method : str
        How the p-value was found: "normal", "resampling", "exact", "saddlepoint", or
        "degenerate" when a fit left nothing to test.
    n_resamples : int
        The number of resamples drawn; 0 unless the method is "resampling".
    n : int
        The number of rows on which the statistic was computed.
    notes : tuple of str
        Anything unusual about the data, the fits or the p-value.
    """

    test: str
    statistic: float
    pvalue: float
    alternative: str
    method: str
    n_resamples: int
    n: int
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        method = f"{self.n_resamples} resamples" if self.n_resamples else self.method
        lines = [
            f"{self.test} on {self.n} rows",
            f"  statistic  {self.statistic:.4g}",
            f"  p-value    {self.pvalue:.3g} ({self.alternative}, {method})",
            *(f"  note       {note}" for note in self.notes),
        ]
        return "\n".join(lines)
