"""What an audit returns."""

import math
import textwrap
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from verify import engine
from verify.auditing.report import as_evidence
from verify.auditing.sizes import (
    INFLATED_ABOVE,
    SOUND_BELOW,
    AuditVerdict,
    NullSize,
    overall_verdict,
    worst_null,
)

WIDTH = 96


@dataclass(frozen=True, repr=False)
class Audit:
    """Whether a test kept its level on nulls built from one data set.

    Attributes
    ----------
    verdict : {"sound", "inflated", "undecided"}
        Whether the test kept its level.
    test : str
        The test and its options.
    data : str
        What was audited, in words.
    rows : str
        What the nulls assume of dependence between the rows.
    n : int
        The number of rows.
    pvalue : float
        The test's p-value on the data themselves; NaN if the budget ended first.
    level : float
        The level at which the test was audited.
    nulls : tuple
        For each null: `name`, `description`, `size`, `interval`, `verdict`, `replicates`,
        `failures` and `pvalues`.
    cause : str
        The likely reason for an inflated size; otherwise empty.
    instead : str or None
        A built-in test that is sound on the same nulls, if this one is inflated and one was found.
    notes : tuple of str
        Failures of the test, its warnings on the data, and how the data were read.
    seed : int
        Given as `rng`, it repeats the audit.
    seconds : float
        How long the audit took.
    """

    test: str
    data: str
    rows: str
    n: int
    pvalue: float
    level: float
    nulls: tuple[NullSize, ...]
    cause: str
    instead: str | None
    notes: tuple[str, ...]
    seed: int
    seconds: float

    @property
    def verdict(self) -> AuditVerdict:
        return overall_verdict(self.nulls)

    @property
    def conclusion(self) -> str:
        """The verdict in a few sentences."""
        if self.verdict == "sound":
            return (
                f"On each of these nulls the size is under {SOUND_BELOW * self.level:g}. That is "
                "evidence about them, not a guarantee: the truth may differ from all of them."
            )
        if self.verdict == "undecided":
            return (
                f"No size was shown to exceed {INFLATED_ABOVE * self.level:g}, and not all were "
                f"shown to be under {SOUND_BELOW * self.level:g}."
            )
        worst = worst_null(self.nulls)
        advice = f" Sound on the same nulls: {self.instead}." if self.instead else ""
        return (
            f"Do not trust this p-value. On the {worst.name} null, where {worst.description}, the "
            f"test rejects {worst.size:.0%} of the time. {self.cause}".rstrip()
            + advice
        )

    def write_report(self, folder: str | PathLike[str]) -> Path:
        """Write `index.html` and `evidence.json` in `folder`, and return the page's path."""
        evidence = as_evidence(
            self.nulls,
            test=self.test,
            setting=f"{self.data}. On them, {self.test} gives a p-value of {self.pvalue:.3g}.",
            remarks=[f"Verdict: {self.verdict}. {self.conclusion}", self.rows, *self.notes],
            n=self.n,
            level=self.level,
        )
        run = {"seed": self.seed, "seconds": self.seconds}
        return engine.write_report(evidence.model_copy(update=run), Path(folder))

    def __repr__(self) -> str:
        lines = [f"Audit of {self.test}: {self.verdict}"]
        pvalue = "" if math.isnan(self.pvalue) else f" The p-value is {self.pvalue:.3g}."
        lines += _wrapped(f"{self.data}.{pvalue}")
        if self.nulls:
            lines.append(
                f"  {'null':<12} {f'size at {self.level:g}':>14}  interval        replicates"
            )
        for null in self.nulls:
            low, high = null.interval
            lines.append(
                f"  {null.name:<12} {null.size:>14.3f}  {low:.3f} to {high:.3f}  "
                f"{null.replicates:>10,}  {null.verdict}"
            )
        lines += _wrapped(self.conclusion) + _wrapped(self.rows)
        return "\n".join(lines + [line for note in self.notes for line in _wrapped(note)])


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, break_on_hyphens=False, initial_indent="  ", subsequent_indent="  "
    )
