"""Which figures a claim gets."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from verify.engine.evidence.pictures import Picture
from verify.engine.evidence.record import Measurement, Search
from verify.engine.report.content.checks import LetteredCheck
from verify.engine.report.content.claims import ClaimSection
from verify.engine.report.content.sequences import MeasuredSequence, with_summary
from verify.engine.report.figures import style
from verify.engine.report.figures.decay import GapLine, draw_gaps, draw_rate, gap_span, on_the_floor
from verify.engine.report.figures.drawing import Drawing
from verify.engine.report.figures.ladder import draw_ladder, y_spans
from verify.engine.report.figures.picture import DrawnPicture, draw_picture
from verify.engine.report.figures.scores import draw_scores, score_axis
from verify.engine.report.numbers import brief, count, gap_interval
from verify.engine.report.text.names import parameter_words, setting

# What a plot shows: values along n or a parameter, gaps from a limit, or a quantity with a rate.
Form = Literal["along n", "along a parameter", "gap", "rate"]

SCORES_CAPTION = (
    "Each dot is a law's rough score, in tolerances from the target; under 1 is shaded. Scores "
    "give no verdict, and only choose the laws to judge afresh. Diamonds show what was found then, "
    "and the ring marks the law named. A floor of noise is the highest score whose interval "
    "reaches the target."
)


class Plot(NamedTuple):
    check: LetteredCheck
    drawing: Drawing
    footnote: str  # under the plot: the name of its axis, its slope, or what is held fixed
    measurements: list[Measurement]

    @property
    def has_failed(self) -> bool:
        return any(m.verdict != m.expected for m in self.measurements)


class PlotRow(NamedTuple):
    """One quantity, in each check that measures it."""

    quantity: str
    heading: str
    form: Form
    plots: list[Plot]

    @property
    def measurements(self) -> list[Measurement]:
        return [m for plot in self.plots for m in plot.measurements]

    def wrapped(self, width: float) -> list[list[Plot]]:
        """The plots in lines no wider than `width`, between which a page may break."""
        lines: list[list[Plot]] = [[]]
        for plot in self.plots:
            if lines[-1] and sum(each.drawing.width for each in [*lines[-1], plot]) > width:
                lines.append([])
            lines[-1].append(plot)
        return lines


class PictureGroup(NamedTuple):
    """Pictures that share a caption, axes and a key."""

    picture: Picture
    rows: list[tuple[LetteredCheck, DrawnPicture]]

    @property
    def key(self) -> list[tuple[str, Drawing]]:
        return self.rows[0][1].key


class _Content(NamedTuple):
    """What goes into one plot."""

    check: LetteredCheck
    form: Form
    sequences: list[MeasuredSequence]
    beside: list[Measurement]  # known values, or the slope of a rate
    footnote: str = ""
    parameter: str = ""

    @property
    def measurements(self) -> list[Measurement]:
        if self.parameter:
            return [*(sequence.telling for sequence in self.sequences), *self.beside]
        return [*(m for sequence in self.sequences for m in sequence.rungs if m.n), *self.beside]


def plot_rows(section: ClaimSection, *, hypotheses: bool = False) -> list[PlotRow]:
    """Of the conclusions, or of the hypotheses that are limits or failed.

    The claim's own conclusion comes first. A map or a region's picture already shows its
    measurements, so they get no plots of their own.
    """
    rows: dict[tuple[bool, str, Form], list[_Content]] = {}
    for check in (each for each in section.checks if not each.has_map):
        tops = (sequence.top for sequence in check.simulated)
        for quantity in dict.fromkeys(m.quantity for m in tops if not m.region):
            for content in _contents(check, quantity):
                first = content.sequences[0]
                is_wanted = not first.is_hypothesis or first.is_limit or first.has_failed
                if is_wanted and first.is_hypothesis == hypotheses:
                    key = check.check.role == "survey", quantity, content.form
                    rows.setdefault(key, []).append(content)
    named = section.named_by_figure

    def rank(row: PlotRow) -> tuple[bool, int, bool]:
        checks = [plot.check for plot in row.plots]
        has_instance = any(each.check.role == "instance" for each in checks)
        nearest = min(map(section.precedence, row.measurements))
        return not has_instance, nearest, not any(each in named for each in checks)

    found = (_row(quantity, form, contents) for (_, quantity, form), contents in rows.items())
    return sorted(found, key=rank)


def counterexample_rows(section: ClaimSection, rows: Sequence[PlotRow]) -> list[PlotRow]:
    """Of a claim's rows, the plots in which an erratum's check refutes the printed statement."""
    exhibits = [each for each in section.having("erratum") if each.check.passed]

    def refutes(plot: Plot) -> bool:
        return plot.check in exhibits and any(m.verdict == "refuted" for m in plot.measurements)

    kept = (row._replace(plots=[*filter(refutes, row.plots)]) for row in rows)
    return [row for row in kept if row.plots]


def _contents(check: LetteredCheck, quantity: str) -> Iterator[_Content]:
    sequences = [each for each in check.simulated if each.top.quantity == quantity]
    slopes = [each.top for each in sequences if each.is_slope]
    slopes.sort(key=lambda m: m.purpose == "known value")
    sequences = [each for each in sequences if each.top.n and not each.is_slope]
    main = [each for each in sequences if each.top.purpose != "known value"] or sequences
    known = [each.top for each in sequences if each not in main]

    def of(sequences: Sequence[MeasuredSequence], others: list[Measurement]) -> list[Measurement]:
        points = [(each.top.law, each.top.parameters) for each in sequences]
        return [m for m in others if (m.law, m.parameters) in points]

    parameter = "" if slopes else _varied(main)
    if parameter:
        curves: dict[str, list[MeasuredSequence]] = {}
        for each in main:
            fixed = {k: v for k, v in each.top.parameters.items() if k != parameter}
            curves.setdefault(setting(fixed), []).append(each)
        for others, curve in curves.items():
            ns = sorted({each.telling.n or 0 for each in curve})
            at = "n = " + " to ".join(map(count, dict.fromkeys([ns[0], ns[-1]])))
            footnote = f"{parameter_words(parameter)} ({', '.join(filter(None, [others, at]))})"
            yield _Content(check, "along a parameter", curve, of(curve, known), footnote, parameter)
    if limits := [each for each in main if each.is_limit]:
        footnote = f"slope {limits[0].slope}" if limits[0].top.slope is not None else ""
        if len(limits) > 1:
            footnote = f"a line for each {'law judged' if limits[0].top.law else 'setting'}"
        yield _Content(check, "gap", limits, of(limits, known), footnote)
    for each in [] if parameter else _hardest([x for x in main if not x.is_limit], check):
        footnote = _which_law(each, check) if each.top.law else setting(each.top.parameters)
        if (found := of([each], slopes)) and all((m.estimate or 0) > 0 for m in each.rungs):
            said = f"slope {brief(found[0].estimate)}, claimed {brief(found[0].target)}"
            yield _Content(check, "rate", [each], found[:1], f"{said} {footnote}".strip())
        else:
            yield _Content(check, "along n", [each], of([each], known), footnote)


def _varied(sequences: Sequence[MeasuredSequence]) -> str:
    """The parameter with the most values, numbers before words. It must have two."""
    points = [sequence.top.parameters for sequence in sequences if not sequence.top.law]
    if not points or len(points) < len(sequences):
        return ""
    values = {k: {p[k] for p in points} for k in points[0] if all(k in p for p in points)}
    ranks = {k: (not any(isinstance(x, str) for x in v), len(v)) for k, v in values.items()}
    return max((k for k in values if len(values[k]) > 1), key=ranks.__getitem__, default="")


def _hardest(sequences: list[MeasuredSequence], check: LetteredCheck) -> list[MeasuredSequence]:
    """Of the laws that a search judged, only the one that it names is plotted, and any failure."""
    named = check.named_laws
    return [
        sequence
        for sequence in sequences
        if sequence.top.law in ("", *named) or sequence.has_failed
    ]


def _which_law(sequence: MeasuredSequence, check: LetteredCheck) -> str:
    return "the law named below" if sequence.top.law in check.named_laws else "another law judged"


def _row(quantity: str, form: Form, contents: list[_Content]) -> PlotRow:
    if form == "gap":
        lines = [_gap_lines(content) for content in contents]
        shared = gap_span([line for each in lines for line in each])
        drawings = [draw_gaps(each, shared) for each in lines]
    elif form == "rate":
        drawings = [
            draw_rate(c.sequences[0].rungs, c.beside[0], c.check.check.role) for c in contents
        ]
    else:
        spans = y_spans([content.measurements for content in contents])
        drawings = [
            draw_ladder(content.measurements, content.check.check.role, y_span, content.parameter)
            for content, y_span in zip(contents, spans, strict=True)
        ]
    summaries = {content.sequences[0].summary for content in contents}
    heading = with_summary(quantity, summaries.pop() if len(summaries) == 1 else "")
    if form == "gap" and any(each.top.target for c in contents for each in c.sequences):
        heading += ": gap from the limit"
    return PlotRow(
        quantity,
        heading.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"),
        form,
        [
            Plot(c.check, drawing, c.footnote, c.measurements)
            for c, drawing in zip(contents, drawings, strict=True)
        ],
    )


def _gap_lines(content: _Content) -> list[GapLine]:
    known = content.beside[0] if len(content.sequences) == len(content.beside) == 1 else None
    look = style.ROLES[content.check.check.role]
    return [GapLine(sequence.rungs, *look, known=known) for sequence in content.sequences]


def caption(rows: Sequence[PlotRow]) -> str:
    """Prose that explains the marks that these plots use."""
    forms = {row.form for row in rows}
    shown = [m for row in rows for m in row.measurements]
    gaps = [m for row in rows if row.form == "gap" for m in row.measurements]
    values = [m for row in rows if row.form.startswith("along") for m in row.measurements]
    is_mixed = len({form.split()[0] for form in forms}) > 1
    parts = [
        ("Estimates and their intervals; vertical scales may differ.", True),
        (
            "A limit is shown by its gap along $n$, on logarithmic axes, and the tolerance is "
            "shaded. A gap too small for the axis sits on its edge.",
            bool(gaps),
        ),
        ("The fitted slope is dashed.", any(m.slope is not None for m in gaps)),
        (
            "A dotted line lies on the floor of noise: its distances cannot be told from 0.",
            any(on_the_floor(gaps)),
        ),
        ("A rate is on logarithmic axes, and its claimed slope is dashed.", "rate" in forms),
        (
            ("Elsewhere the" if is_mixed else "The")
            + " band is shaded"
            + (" and the target dashed." if any(m.target is not None for m in values) else "."),
            any(m.band for m in values),
        ),
        (
            "The dashed line is the target.",
            not any(m.band for m in values) and any(m.target is not None for m in values),
        ),
        (
            "Hollow marks must leave the band at the largest $n$.",
            any(m.expected == "refuted" for m in shown),
        ),
        (
            "The small box at their right is the band of the value predicted instead, with its own "
            "interval.",
            any(m.purpose == "known value" for m in shown),
        ),
        ("A ring marks a failure.", any(m.verdict != m.expected for m in shown)),
    ]
    return " ".join(sentence for sentence, applies in parts if applies) + refuted_inside(shown)


def refuted_inside(shown: Sequence[Measurement]) -> str:
    """A sentence for a caption, if the plots alone would not explain a refutation."""
    applies = any(
        m.verdict == "refuted" and m.moments and gap_interval(m)[0] <= (m.tolerance or 0)
        for m in shown
    )
    return (
        " A distance may be refuted inside its tolerance, by its law's centre or spread." * applies
    )


def scores_plot(check: LetteredCheck, search: Search) -> Plot | None:
    drawing = draw_scores(search)
    return Plot(check, drawing, score_axis(search), []) if drawing else None


def picture_groups(section: ClaimSection) -> list[PictureGroup]:
    found: dict[object, PictureGroup] = {}
    for each in section.checks:
        for picture in filter(lambda picture: picture.panels, each.check.pictures):
            drawn = draw_picture(picture)
            key = tuple((label, repr(sample.shapes)) for label, sample in drawn.key)
            alike = picture.caption, picture.x_label, picture.y_label, key
            found.setdefault(alike, PictureGroup(picture, [])).rows.append((each, drawn))
    return list(found.values())


def named_groups(section: ClaimSection, groups: Sequence[PictureGroup]) -> list[PictureGroup]:
    """The last picture of a check that the claim's `figure` names, unless something failed."""
    named = [] if section.failures else section.named_by_figure
    last = [picture for each in named for picture in each.check.pictures[-1:]]
    return [group for group in groups if group.picture in last]
