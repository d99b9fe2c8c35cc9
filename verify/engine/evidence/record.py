"""What a run found: its measurements, its checks, and its comparison with a baseline."""

import math
from base64 import b64decode
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from verify.engine.bands import Kind
from verify.engine.estimate import Better, Estimate, Side
from verify.engine.evidence import Ends, Record
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.moments import Moment
from verify.engine.evidence.pictures import Picture

FORMAT = 4
WORST_AT_EACH_N = " (worst law at each n)"  # ends the name of each measurement of a uniform search

Verdict = Literal["supported", "refuted", "inconclusive", "error"]
Role = Literal["instance", "control", "erratum", "survey"]
# "limit" is `tends_to`, "slope" `falls_as`, "strict" `below` or `above`, "rate" `approaching`.
Basis = Literal["exact", "bound", "limit", "slope", "strict", "rate", "arithmetic"]
Status = Literal[
    "identical", "within noise", "changed", "better", "worse", "added", "removed", "undecided"
]  # fmt: skip
FailOn = Literal["verdict", "regression", "change"]
QUIET: tuple[Status, ...] = ("within noise", "identical")


class Outcomes(Record):
    """What the first replicates gave, in the order drawn, for comparing two runs in pairs."""

    encoding: Literal["bits", "float32"]  # most significant bit first; little-endian
    count: Annotated[int, Field(gt=0)]
    data: str  # base64
    level: Annotated[float, Field(gt=0, lt=1)] | None = None  # of a quantile; None for a mean
    stream: str = ""  # whose replicates these are, if not the check's own
    denominators: str = ""  # of a ratio of means, encoded as `data` is
    left_out: str = ""  # bits that mark the replicates with no outcome

    @model_validator(mode="after")
    def _data_is_whole(self) -> Self:
        length = (self.count + 7) // 8 if self.encoding == "bits" else 4 * self.count
        parts = [(self.data, length), (self.denominators or self.data, length)]
        parts += [(self.left_out, (self.count + 7) // 8)] if self.left_out else []
        if any(len(b64decode(text, validate=True)) != size for text, size in parts):
            raise ValueError(f"data does not hold {self.count} outcomes")
        return self


class TableEntry(Record):
    """Where a measurement stands in a table of `evidence.evaluate`."""

    table: int = 1  # counted within its check
    method: str
    measure: str
    mcse: float | None = None  # the Monte Carlo standard error
    # This method's value less that of the first, on the same data sets.
    difference: float | None = None
    difference_mcse: float | None = None
    spread: float | None = None  # of the estimates, which gives a bias its units


class RegionOfLaws(Record):
    """Where a measurement of `evidence.certify` was taken."""

    between: dict[str, tuple[float, float]]  # each parameter's least and greatest mean
    certified: dict[str, tuple[float, float]] = {}  # the part in which the band is shown to hold
    laws: int  # in its grid
    finding: str  # what holds there, in words


class Measurement(Record):
    """One quantity at one n."""

    name: str  # with n, unique in its check: the quantity's name and whatever sets this one apart
    quantity: str = ""  # the quantity's own name; `name` by default
    parameters: dict[str, float | str] = {}  # the point of `over` at which it was taken
    law: str = ""  # in a search or a region, the law that it was taken on
    n: Annotated[int, Field(gt=0)] | None = None
    replicates: Annotated[int, Field(ge=0)]  # in exact arithmetic, the count of cases
    estimate: float | None = None
    interval: Ends | None = None
    band: Ends | None = None
    basis: Basis | None = None
    because: str = ""  # prose: the reason for the band
    target: float | None = None  # the value that the band is built around, or that a survey aims at
    # How far from the target a limit or a slope may be. Every rung of a limit carries it.
    tolerance: float | None = None
    slope: float | None = None  # on a limit's top rung: of log gap on log n, fitted to the ladder
    kind: Kind | None = None
    level: float | None = None  # of a quantile
    # A hypothesis shows that the law qualifies; a known value is a control's predicted wrong value.
    purpose: Literal["conclusion", "hypothesis", "known value"] = "conclusion"
    hypothesis: str = ""  # its name in the claim, if it has one
    # Both are None where nothing is decided: without a band, and below the top n of a limit or
    # a control.
    expected: Verdict | None = None
    verdict: Verdict | None = None
    # Why the verdict fell as it did and what to do, where the numbers do not say. It is empty on a
    # plain pass, so on a pass it is a caveat.
    advice: str = ""
    moments: list[Moment] = []  # of a distance that should be 0: the law's centre and spread
    method: str = ""  # how the interval was made
    assumption: str = ""  # what the interval rests on, if it does not hold for every law
    inner: int | None = None  # the most draws taken given one F_n
    given: int | None = None  # of a conditional quantity, the replicates in which its event held
    degenerate: int = 0  # replicates whose sample had no variation
    counterexample: str | None = None
    side: Side = "both"  # where a gap from the target counts
    better: Better | None = None  # a comparison goes by this, and else by the target
    entry: TableEntry | None = None
    # Unless a `law` of it refutes the claim, the interval holds at every law, the estimate is the
    # worst, and the replicates are those of the whole grid.
    region: RegionOfLaws | None = None
    outcomes: Outcomes | None = None

    @model_validator(mode="before")
    @classmethod
    def _quantity_is_named(cls, data: Any) -> Any:
        if isinstance(data, dict) and not data.get("quantity"):
            return {**data, "quantity": data.get("name")}
        return data

    @property
    def caveat(self) -> str:
        return self.advice if self.verdict == self.expected == "supported" else ""


class SearchedLaw(Record):
    """One law that a search tried."""

    description: str  # a short sentence with its parameters
    parameters: dict[str, float | str] = {}
    # Its cheap score, in tolerances from the target: above 1 looks outside. None if it raised.
    score: float | None = None
    scored_at: int | None = None  # the n of that score
    may_be_noise: bool = False  # the score's own interval reaches the target
    # Only the laws judged afresh have a verdict and an n: the n reached, or needed if supported.
    verdict: Verdict | None = None
    n: int | None = None
    error: str = ""
    recipe: str = ""  # rebuilds the law from its family


class Search(Record):
    """A hunt for a counterexample in one family. Its measurements name their law."""

    family: str  # prose
    laws: list[SearchedLaw]  # in the order tried
    hardest: SearchedLaw | None = None  # after a refutation, the simplest law that is still refuted
    parameter: str = ""  # the one that mattered most to the scores
    axis: str = ""  # that parameter in words, where the family gives them
    even: int = 0  # how many of the laws were spread evenly over the family
    is_whole: bool = False  # the family has no other law
    worst_by_n: list[SearchedLaw] = []  # in a uniform search, the law judged on each rung


class Check(Record):
    """One law put to one claim."""

    id: str
    claim: str
    role: Role
    title: str = ""
    law: str = ""  # prose
    breaks: str = ""  # prose, or a name: the hypothesis that its law breaks
    verdict: Verdict | None  # a survey has none; a control that passes is "refuted"
    passed: bool
    measurements: list[Measurement]
    searches: list[Search] = []
    pictures: list[Picture] = []
    notes: list[str] = []
    error: str | None = None
    cut_short: bool = False  # a time budget or an interrupt stopped it
    replay: str = ""
    reused: bool = False  # from an earlier run, since nothing that it depends on had changed
    reused_from: str = ""  # when it was made: ISO 8601, UTC
    place: str = ""  # as in "checks/test_a.py::test_b", if it is a user's and in the run's folder
    seconds: float = 0.0

    @property
    def caveats(self) -> list[str]:
        return caveats_of(self.measurements)

    @property
    def meets_hypotheses(self) -> bool:
        """Only such a check speaks for its claim, or against it."""
        return self.role == "instance" and not self.breaks


class Change(Record):
    """How one measurement, or a whole check when `name` is empty, differs from the baseline."""

    check: str
    name: str = ""
    quantity: str = ""
    n: int | None = None
    status: Status  # "changed" is a real move that is neither better nor worse
    old: float | None = None
    new: float | None = None
    target: float | None = None
    margin: float | None = None
    pairs: int = 0  # replicates compared in pairs
    detail: str = ""
    is_undirected: bool = False  # it moved, and nothing says which way is better
    lost_pairing: bool = False  # it should have been paired, but the outcomes hardly agree

    @property
    def shuts_the_gate(self) -> bool:
        """A check that is gone could have shown anything."""
        return self.status in ("worse", "undecided") or (self.status, self.name) == ("removed", "")

    def fails(self, fail_on: FailOn) -> bool:
        return self.status not in QUIET if fail_on == "change" else self.shuts_the_gate


class Comparison(Record):
    """A run against an earlier one."""

    baseline: str  # the file's name, as given
    subject: str | None = None  # the name of the baseline's
    unpaired: str = ""  # why the runs saw different data; empty when they saw the same
    min_replicates: tuple[int, int] = (0, 0)  # of the baseline, and of the new run
    rule: str = ""  # what counted as worse
    changes: list[Change]
    deselected: int = 0  # checks of the baseline that the new run was not asked to make

    @property
    def regressed(self) -> bool:
        return any(change.status == "worse" for change in self.changes)

    @property
    def is_clear(self) -> bool:
        """Whether the gate opens. One that compared nothing, or was cut short, stays shut."""
        statuses = {change.status for change in self.changes}
        is_shut = any(change.shuts_the_gate for change in self.changes)
        return bool(statuses - {"added", "removed"}) and not is_shut

    @property
    def conclusion(self) -> str:
        statuses = {change.status for change in self.changes}
        if self.is_clear:
            is_undirected = any(change.is_undirected for change in self.changes)
            return "Changed in no known direction" if is_undirected else "No regression"
        if self.regressed:
            return "Regression found"
        if "undecided" in statuses:
            return "Undecided"
        has_common = statuses - {"added", "removed"}
        return "A check is missing" if has_common else "Nothing in common to compare"

    @property
    def caveat(self) -> str:
        """What the comparison could not see."""
        changes, (before, now) = self.changes, self.min_replicates
        sentences = [
            (
                f"The baseline has min-replicates {before} and this run has {now}, so estimates "
                "can differ although the code does not.",
                before != now,
            ),
            (
                f"The runs cannot be paired, because {self.unpaired}. They were compared by their "
                "intervals alone, which can miss a small loss.",
                self.unpaired,
            ),
            (
                "Some measurements cannot be paired, so a small loss can pass for noise. That "
                "happens when a check is renamed, or its code draws other numbers from rng; "
                "evidence.evaluate keeps a method's data the same in both cases.",
                any(change.lost_pairing for change in changes),
            ),
            (
                "A change with no known direction may be a regression. A quantity gets one from "
                "better=, and --fail-on change refuses any change.",
                any(change.is_undirected for change in changes),
            ),
            (
                "If a check was removed on purpose, save a new baseline.",
                any(change.status == "removed" and not change.name for change in changes),
            ),
            (f"This run left out {self.deselected} of the baseline's checks.", self.deselected),
        ]
        return " ".join(sentence for sentence, applies in sentences if applies)


class Subject(Record):
    """The code that a run checks, where its claims are about some code."""

    kind: str  # a noun
    name: str  # as the user gave it


class Evidence(Record):
    """A whole run."""

    format: int = FORMAT
    seed: int
    profile: str = "standard"
    min_replicates: int = 0  # that each measurement was to have before it was first read
    subject: Subject | None = None
    law: str | None = None  # the law on which the subject was checked
    fingerprint: list[float] = []  # of a fixed draw from that law, to tell if the law has changed
    command: str = ""
    started: str = ""  # ISO 8601, UTC
    seconds: float = 0.0
    versions: dict[str, str] = {}
    miss_probability: float = 1e-6  # of each interval
    partial: list[str] = []  # why this is not a whole run; empty when it is one
    unfinished: list[str] = []  # ids of selected checks that have no result
    scope: list[str] = []  # the paths from which checks were collected; empty for any
    deselected: list[str] | None = None  # ids of checks that were found and left out, if known
    for_other_profiles: list[str] = []  # those of them that are no part of this profile
    claims: list[Claim] = []
    checks: list[Check]
    comparison: Comparison | None = None

    @property
    def error_bound(self) -> float:
        """The union bound on the chance that any interval misses, of those that assume nothing."""
        measurements = [m for check in self.checks for m in check.measurements]
        intervals = sum(m.interval is not None and not m.assumption for m in measurements)
        intervals += sum(len(m.moments) for m in measurements)
        return min(1.0, intervals * self.miss_probability)


def checks_of(claim: Claim, evidence: Evidence) -> list[Check]:
    order = ["instance", "control", "erratum", "survey"]
    found = [check for check in evidence.checks if check.claim == claim.id]
    return sorted(found, key=lambda check: (order.index(check.role), not check.meets_hypotheses))


def limited_to(claim_ids: list[str], evidence: Evidence) -> Evidence:
    """The same run, with only what bears on the chosen claims."""
    return evidence.model_copy(
        update={
            "claims": [claim for claim in evidence.claims if claim.id in claim_ids],
            "checks": [check for check in evidence.checks if check.claim in claim_ids],
            "unfinished": [c for c in evidence.unfinished if c.rpartition("/")[0] in claim_ids],
        }
    )


def estimate_of(measurement: Measurement) -> Estimate:
    """With NaN for a missing estimate, and infinities for open ends."""
    value, (low, high) = measurement.estimate, measurement.interval or (None, None)
    return Estimate(
        math.nan if value is None else value,
        -math.inf if low is None else low,
        math.inf if high is None else high,
    )


def caveats_of(measurements: Iterable[Measurement]) -> list[str]:
    """Where a pass says less than it seems to. Each quantity gives the one at its largest n."""
    last = {m.name: m.caveat for m in measurements if m.caveat}
    return [f"{name}: {caveat}" for name, caveat in last.items()]
