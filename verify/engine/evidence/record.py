"""What `evidence.json` holds. Reports are drawn from this alone.

Fields marked "prose" may hold TeX mathematics between dollar signs. All other text is plain.
"""

from base64 import b64decode
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from verify.engine.montecarlo.bands import Kind

FORMAT = 3
WORST_AT_EACH_N = " (worst law at each n)"  # ends the name of each measurement of a uniform search

Verdict = Literal["supported", "refuted", "inconclusive", "error"]
Role = Literal["instance", "control", "erratum", "survey"]
# "limit" is `tends_to`, "slope" `falls_as`, "strict" `below` or `above`, "rate" `approaching`.
Basis = Literal["exact", "bound", "limit", "slope", "strict", "rate", "arithmetic"]
Status = Literal[
    "identical", "within noise", "changed", "better", "worse", "added", "removed", "undecided"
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
    stream: str = ""  # whose replicates these are, if not the check's own

    @model_validator(mode="after")
    def _data_is_whole(self) -> Self:
        length = (self.count + 7) // 8 if self.encoding == "bits" else 4 * self.count
        if len(b64decode(self.data, validate=True)) != length:
            raise ValueError(f"data does not hold {self.count} outcomes")
        return self


class Measurement(Record):
    """One quantity at one n."""

    name: str  # with n, unique in its check: the quantity's name and whatever sets this one apart
    quantity: str = ""  # the quantity's own name; `name` by default
    parameters: dict[str, float | str] = {}  # the point of `over` at which it was taken
    law: str = ""  # in a search, the law that it was taken on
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
    # Both are None where nothing is decided: without a band, and below the top n of a limit or
    # a control.
    expected: Verdict | None = None
    verdict: Verdict | None = None
    advice: str = ""  # why the verdict fell as it did and what to do, where the numbers do not say
    method: str = ""  # how the interval was made
    assumption: str = ""  # what the interval rests on, if it does not hold for every law
    inner: int | None = None  # the most draws taken given one F_n
    given: int | None = None  # of a conditional quantity, the replicates in which its event held
    degenerate: int = 0  # replicates whose sample had no variation
    counterexample: str | None = None
    side: Literal["both", "upper", "lower"] = "both"  # where a gap from the target counts
    outcomes: Outcomes | None = None

    @model_validator(mode="before")
    @classmethod
    def _quantity_is_named(cls, data: Any) -> Any:
        if isinstance(data, dict) and not data.get("quantity"):
            return {**data, "quantity": data.get("name")}
        return data


class Series(Record):
    """A line, a set of points or a histogram in one panel of a picture.

    Parameters
    ----------
    label
        Its name in the picture's key. Series with the same label and style share one entry.
    style
        "theory" is a dashed line, and "draw" is one of many thin lines. "estimate" gives a marker
        for each point, "dots" a cloud of small points, and "bars" a histogram with a bar centred
        on each x.
    x, y
        The coordinates, which must be finite.
    low, high
        The ends of an interval around each y, for the style "estimate".
    """

    label: str
    style: Literal["theory", "draw", "estimate", "dots", "bars"]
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
    """A map of values over a grid, drawn as shaded cells.

    Parameters
    ----------
    label
        What the values are, for the picture's key.
    x, y
        The centres of the columns and of the rows.
    values
        `values[i][j]` belongs to `y[i]` and `x[j]`.
    """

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
    """One plot of a picture.

    Parameters
    ----------
    title
        Plain text above the plot, such as "n = 100".
    series
        The lines and points to draw.
    cells
        A map to draw beneath them.
    """

    title: str = ""
    series: list[Series] = []
    cells: Cells | None = None


class Picture(Record):
    """Panels side by side on shared axes, which `evidence.show` adds to the report.

    Parameters
    ----------
    caption
        What is plotted, on which law and at which n. It may hold TeX between dollar signs.
    x_label, y_label
        The names of the axes, in plain text.
    panels
        The plots, from left to right.
    """

    caption: str  # prose
    x_label: str
    y_label: str
    panels: list[Panel]


class SearchedLaw(Record):
    """One law that a search tried."""

    description: str  # a short sentence with its parameters
    parameters: dict[str, float | str] = {}
    # Its cheap score, in tolerances from the target: above 1 looks outside. None if it raised.
    score: float | None = None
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
    breaks: str = ""  # prose: the hypothesis that a control breaks
    verdict: Verdict | None  # a survey has none; a control that passes is "refuted"
    passed: bool
    measurements: list[Measurement]
    searches: list[Search] = []
    pictures: list[Picture] = []
    notes: list[str] = []
    error: str | None = None
    cut_short: bool = False  # a time budget or an interrupt stopped it
    replay: str = ""
    seconds: float = 0.0


class Erratum(Record):
    """How a published statement is wrong. The text may hold TeX between dollar signs.

    Parameters
    ----------
    summary
        The mistake, in one sentence. Claims whose errata have the same summary share one entry in
        the report.
    printed
        The statement as it was published.
    correction
        What it should say.
    counterexample
        A law on which the published statement fails. A check marked `@erratum` exhibits it.
    consequences
        What depends on the statement, and whether that survives.
    weight
        A "correction" changes what is claimed, a "clarification" fixes a reading, and a "slip" is
        a mistake of wording.
    """

    summary: str
    printed: str
    correction: str
    counterexample: str
    consequences: str
    weight: Literal["correction", "clarification", "slip"] = "correction"


class Paper(Record):
    r"""Where claims come from. The report takes its title and its order from here.

    Parameters
    ----------
    title
        The title of the page and of the appendix.
    citation
        It is printed as given, so leave it empty for blind review if it names you.
    topics
        The id of every claim, by topic and in order, as in `{"Limits": ["theorem-1"]}`. A run
        that lacks one of these claims is reported as partial.
    macros
        TeX macros for the claims' formulas, as in `{"E": r"\mathbb{E}"}`.
    """

    model_config = ConfigDict(extra="forbid")

    title: str
    citation: str = ""
    topics: dict[str, list[str]] = {}
    macros: dict[str, str] = {}

    @property
    def claim_ids(self) -> list[str]:
        return [name for names in self.topics.values() for name in names]


class Claim(Record):
    """A statement to check. Checks name it, and the report groups them under it.

    All arguments are given by keyword.

    Parameters
    ----------
    id
        A name that no other claim has. A check's id is `claim-id/function-name`, and its random
        numbers derive from that id, so changing either name changes them.
    title
        What the claim says, in one line of plain text.
    statement
        The claim in full, as corrected if it has an erratum. It may hold TeX between dollar signs.
    label
        A word or two by which the report refers to the claim. By default an id such as
        "theorem-2" gives "Theorem 2", and any other claim is called by its title.
    limit
        Whether the claim is about n → ∞. If so, an instance needs three or more sample sizes
        that span a factor of 16. Pass False for a claim that holds at each n.
    main
        Whether this is a main result. Each main result has a figure at the top of the page and in
        the brief appendix. If no claim is marked, the report chooses up to six.
    figure
        What that figure shows; giving it also marks the claim as a main result. The name of a
        check's function gives the last picture that the check shows, or its plot if it shows
        none. The name of a quantity gives that quantity's plots. The default is a picture that an
        instance shows, or else the conclusion that most checks measure. If a check fails, the
        figure shows the failure instead. A name that matches nothing gets a warning.
    paper
        The `Paper` that the claim comes from, which gives `topic` and `source` their defaults.
    topic
        The heading under which the report lists the claim.
    source
        A citation.
    uses
        The ids of the claims on which its proof rests. The report draws them as a diagram.
    remark
        How to read the statement. It may hold TeX between dollar signs.
    erratum
        An `Erratum`, if the statement is wrong as it was published.
    """

    model_config = ConfigDict(extra="forbid")

    id: str
    title: str
    statement: str  # prose
    topic: str = ""
    source: str = ""
    uses: list[str] = []
    limit: bool = True
    erratum: Erratum | None = None
    remark: str = ""  # prose
    paper: Paper | None = None
    main: bool = False
    label: str = ""
    figure: str = ""

    @model_validator(mode="before")
    @classmethod
    def _defaults_from_the_paper(cls, data: Any) -> Any:
        if not (isinstance(data, dict) and isinstance(paper := data.get("paper"), Paper)):
            return data
        topic = next((topic for topic, ids in paper.topics.items() if data.get("id") in ids), "")
        return {"topic": topic, "source": paper.citation, **data}


def in_paper_order(claims: list[Claim]) -> list[Claim]:
    """Each paper's claims together, as it lists them. Others keep the order given."""
    papers = [claim.paper for claim in claims]

    def place(claim: Claim) -> tuple[int, int]:
        listed = claim.paper.claim_ids if claim.paper else []
        return papers.index(claim.paper), [*listed, claim.id].index(claim.id)

    return sorted(claims, key=place)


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
    subject: str | None = None  # the name of the baseline's
    unpaired: str = ""  # why the runs saw different data; empty when they saw the same
    rule: str = ""  # what counted as worse
    changes: list[Change]

    @property
    def regressed(self) -> bool:
        return any(change.status == "worse" for change in self.changes)

    @property
    def is_clear(self) -> bool:
        """Whether the gate opens. One that compared nothing, or was cut short, stays shut."""
        statuses = {change.status for change in self.changes}
        return bool(statuses - {"added", "removed"}) and not statuses & {"worse", "undecided"}

    @property
    def conclusion(self) -> str:
        if self.is_clear:
            return "No regression"
        if self.regressed:
            return "Regression found"
        is_cut = any(change.status == "undecided" for change in self.changes)
        return "Undecided" if is_cut else "Nothing in common to compare"

    @property
    def caveat(self) -> str:
        return self.unpaired and (
            f"The runs cannot be paired, because {self.unpaired}. They were compared by their "
            "intervals alone, which can miss a small loss."
        )


class Subject(Record):
    """The code that a run checks, where its claims are about some code."""

    kind: str  # a noun
    name: str  # as the user gave it


class Evidence(Record):
    """A whole run."""

    format: int = FORMAT
    seed: int
    profile: str = "standard"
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
    claims: list[Claim] = []
    checks: list[Check]
    comparison: Comparison | None = None

    @property
    def error_bound(self) -> float:
        """The union bound on the chance that any interval misses, of those that assume nothing."""
        measurements = [m for check in self.checks for m in check.measurements]
        intervals = sum(m.interval is not None and not m.assumption for m in measurements)
        return min(1.0, intervals * self.miss_probability)
