"""What `evidence.json` holds. Reports are drawn from this alone.

Fields marked "prose" may hold TeX mathematics between dollar signs. All other text is plain.
"""

from base64 import b64decode
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

FORMAT = 1

Verdict = Literal["supported", "refuted", "inconclusive", "error"]
Role = Literal["instance", "control", "erratum", "survey"]
Basis = Literal["exact", "bound", "rate", "arithmetic"]
Kind = Literal["size", "power", "disagreement", "distance", "quantile", "probability", "mean"]
Status = Literal[
    "identical", "within noise", "changed", "better", "worse", "added", "removed"
]  # fmt: skip
Ends = tuple[float | None, float | None]  # None is an open end


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Outcomes(Record):
    """What the first replicates gave, in the order drawn, for comparing two runs in pairs."""

    encoding: Literal["bits", "float32"]  # most significant bit first; little-endian
    count: Annotated[int, Field(gt=0)]
    data: str  # base64
    level: Annotated[float, Field(gt=0, lt=1)] | None = None  # of a quantile; None for a mean

    @model_validator(mode="after")
    def _data_is_whole(self) -> Self:
        size = (self.count + 7) // 8 if self.encoding == "bits" else 4 * self.count
        if len(b64decode(self.data, validate=True)) != size:
            raise ValueError(f"data does not hold {self.count} outcomes")
        return self


class Measurement(Record):
    """One quantity at one n."""

    name: str
    n: Annotated[int, Field(gt=0)] | None = None
    replicates: Annotated[int, Field(ge=0)]  # in exact arithmetic, the count of cases
    estimate: float | None = None
    interval: Ends | None = None
    band: Ends | None = None
    basis: Basis | None = None
    because: str = ""  # prose: the reason for the band
    target: float | None = None  # the value that the band is built around, or that a survey aims at
    kind: Kind | None = None
    # A hypothesis shows that the law qualifies; a known value is a control's predicted wrong value.
    purpose: Literal["conclusion", "hypothesis", "known value"] = "conclusion"
    # Both are None where nothing is decided: without a band, and below a control's top n.
    expected: Verdict | None = None
    verdict: Verdict | None = None
    method: str = ""  # how the interval was made
    inner: int | None = None  # the most draws taken given one F_n
    degenerate: int = 0  # replicates whose sample had no variation
    counterexample: str | None = None
    side: Literal["both", "upper", "lower"] = "both"  # where a gap from the target counts
    outcomes: Outcomes | None = None


class Series(Record):
    """A line or a set of points. A `draw` is one of many thin lines that share a label."""

    label: str
    style: Literal["theory", "draw", "estimate"]
    x: list[float]
    y: list[float]
    low: list[float] | None = None
    high: list[float] | None = None

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if any(v is not None and len(v) != len(self.x) for v in (self.y, self.low, self.high)):
            raise ValueError("x, y, low and high must have one length")
        return self


class Cells(Record):
    """A map over a grid: `values[i][j]` belongs to `y[i]` and `x[j]`."""

    label: str
    x: list[float]
    y: list[float]
    values: list[list[float]]

    @model_validator(mode="after")
    def _shape_agrees(self) -> Self:
        if [len(row) for row in self.values] != [len(self.x)] * len(self.y):
            raise ValueError("values must have a row for each y and a column for each x")
        return self


class Panel(Record):
    title: str = ""
    series: list[Series] = []
    cells: Cells | None = None


class Picture(Record):
    """Panels side by side, on shared axes."""

    caption: str  # prose
    x_label: str
    y_label: str
    panels: list[Panel]


class Check(Record):
    """One law put to one claim."""

    id: str
    claim: str
    role: Role
    title: str = ""
    law: str = ""  # prose
    breaks: str = ""  # prose: the hypothesis that a control breaks
    verdict: Verdict | None  # a survey has none; a control that passes is "refuted"
    passed: bool
    measurements: list[Measurement]
    pictures: list[Picture] = []
    notes: list[str] = []
    error: str | None = None
    replay: str = ""
    seconds: float = 0.0


class Erratum(Record):
    """How a printed statement is wrong. Every field is prose."""

    summary: str  # one sentence
    printed: str
    correction: str
    counterexample: str
    consequences: str  # what depends on the statement, and whether that survives


class Claim(Record):
    """A statement to check. Checks name it, and the report groups them under it."""

    model_config = ConfigDict(extra="forbid")

    id: str
    title: str
    statement: str  # prose; the corrected one, where there is an erratum
    topic: str = ""
    source: str = ""  # a citation
    uses: list[str] = []  # ids of the claims that its proof rests on
    limit: bool = True  # it speaks of n → ∞, so it is measured on a ladder
    erratum: Erratum | None = None
    remark: str = ""  # prose: how to read the statement


class Change(Record):
    """How one measurement, or a whole check when `name` is empty, differs from the baseline."""

    check: str
    name: str = ""
    n: int | None = None
    status: Status  # "changed" is a real move that is neither better nor worse
    old: float | None = None
    new: float | None = None
    target: float | None = None
    margin: float | None = None
    pairs: int = 0  # replicates compared in pairs
    detail: str = ""


class Comparison(Record):
    """A run against an earlier one."""

    baseline: str  # the file's name, as given
    estimator: str | None = None  # the baseline's
    unpaired: str = ""  # why the runs saw different data; empty when they saw the same
    rule: str = ""  # what counted as worse
    changes: list[Change]

    @property
    def regressed(self) -> bool:
        return any(change.status == "worse" for change in self.changes)

    @property
    def is_clear(self) -> bool:
        """Whether the gate opens. One that compared nothing stays shut."""
        compared = any(change.status not in ("added", "removed") for change in self.changes)
        return compared and not self.regressed

    @property
    def conclusion(self) -> str:
        if self.is_clear:
            return "No regression"
        return "Regression found" if self.regressed else "Nothing in common to compare"

    @property
    def caveat(self) -> str:
        return self.unpaired and (
            f"The runs cannot be paired, because {self.unpaired}. They were compared by their "
            "intervals alone, which can miss a small loss."
        )


class Evidence(Record):
    """A whole run."""

    format: int = FORMAT
    seed: int
    profile: str = "standard"
    estimator: str | None = None  # as the user named it, in a run that checks an estimator
    law: str | None = None  # the law on which it was checked
    fingerprint: list[float] = []  # of a fixed draw from that law, to tell if the law has changed
    command: str = ""
    started: str = ""  # ISO 8601, UTC
    seconds: float = 0.0
    versions: dict[str, str] = {}
    miss_probability: float = 1e-6  # of each interval
    partial: list[str] = []  # why this is not a whole run; empty when it is one
    unfinished: list[str] = []  # ids of selected checks that have no result
    claims: list[Claim] = []
    checks: list[Check]
    comparison: Comparison | None = None

    @property
    def error_bound(self) -> float:
        """The union bound on the chance that any interval of the run misses."""
        intervals = sum(m.interval is not None for c in self.checks for m in c.measurements)
        return min(1.0, intervals * self.miss_probability)
