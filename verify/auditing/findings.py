"""What an audit returns, as text and as a report."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from verify import engine
from verify.auditing.sizes import (
    INFLATED_ABOVE,
    MISS,
    SOUND_BELOW,
    AuditVerdict,
    NullSize,
    overall_verdict,
    worst_null,
)
from verify.engine import literal
from verify.engine.evidence.claims import Claim, Paper
from verify.engine.evidence.pictures import Panel, Picture, Series
from verify.engine.evidence.record import Check, Evidence, Measurement, Subject, Verdict

WIDTH = 96

CLAIM = "audit"
QQ_POINTS = 200
VERDICTS: dict[str, Verdict] = {
    "sound": "supported",
    "inflated": "refuted",
    "undecided": "inconclusive",
}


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


def as_evidence(
    sizes: Sequence[NullSize], *, test: str, setting: str, remarks: list[str], n: int, level: float
) -> Evidence:
    """An audit as evidence, which the engine draws like that of any other run."""
    verdict = overall_verdict(sizes)
    claim = Claim(
        id=CLAIM,
        title="The test keeps its level on nulls like these data",
        statement=literal(
            f"{setting} When x and y are drawn afresh, independent given this z, it rejects at "
            f"level {level:g} less than {SOUND_BELOW * level:g} of the time."
        ),
        remark=literal("\n\n".join(remarks)),
        limit=False,
        paper=Paper(title=f"Audit of {test}: {verdict}"),
    )
    return Evidence(
        seed=0,
        subject=Subject(kind="test", name=test),
        versions={name: version(name) for name in ("dcrt-verify", "numpy", "scipy")},
        miss_probability=MISS,
        claims=[claim],
        checks=[_check(size, n, is_settled=verdict == "inflated") for size in sizes],
    )


def _check(null: NullSize, n: int, *, is_settled: bool) -> Check:
    """Once one null is inflated the others are left as they are, which is no failure of theirs."""
    is_left = is_settled and null.verdict == "undecided"
    verdict = None if is_left else VERDICTS[null.verdict]
    factor = INFLATED_ABOVE if null.verdict == "inflated" else SOUND_BELOW
    judged: dict[str, Any] = {
        "band": (0.0, factor * null.level),
        "basis": "bound",
        "because": f"A size over {INFLATED_ABOVE:g} times the level is inflated, and one under "
        f"{SOUND_BELOW:g} times it is sound.",
        "expected": "supported",
    }
    size = Measurement(
        name="Size",
        kind="size",
        n=n,
        replicates=null.replicates,
        estimate=None if math.isnan(null.size) else null.size,
        interval=null.interval,
        target=null.level,
        side="upper",
        verdict=verdict,
        method="Clopper-Pearson",
        **{} if is_left else judged,
    )
    why_left = " It was left undecided, because another null had settled the verdict."
    return Check(
        id=f"{CLAIM}/{null.name.replace(' ', '-')}",
        claim=CLAIM,
        role="survey" if is_left else "instance",
        title=f"The {null.name} null",
        law=literal(f"Here {null.description}.") + why_left * is_left,
        verdict=verdict,
        passed=is_left or verdict == "supported",
        measurements=[size],
        pictures=[_qq_plot(null)] if null.replicates > null.failures else [],
    )


def _qq_plot(null: NullSize) -> Picture:
    pvalues = np.sort(null.pvalues)[: null.replicates - null.failures]  # NaN sorts last
    ranks = np.unique(np.linspace(0, len(pvalues) - 1, QQ_POINTS).round().astype(int))
    found = Series(
        label="p-values",
        style="draw",
        x=((ranks + 1) / (len(pvalues) + 1)).round(5).tolist(),
        y=pvalues[ranks].round(5).tolist(),
    )
    return Picture(
        caption=f"QQ plot of the {len(pvalues):,} p-values on the {null.name} null. Below the "
        "diagonal, they are too small.",
        x_label="uniform quantile",
        y_label="p-value",
        panels=[Panel(series=[found, Series(label="uniform", style="theory", x=[0, 1], y=[0, 1])])],
    )
