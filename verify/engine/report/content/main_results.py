"""The figures that open the page and the brief appendix: which claims get one, and of what."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from verify.engine.evidence.pictures import Picture
from verify.engine.evidence.record import Search
from verify.engine.report.content import plots
from verify.engine.report.content.checks import LetteredCheck
from verify.engine.report.content.claims import OF_A_PROCEDURE, ClaimSection
from verify.engine.report.content.conclusions import leading_check
from verify.engine.report.content.plots import Plot, PlotRow
from verify.engine.report.content.sequences import MeasuredSequence, closest_to_failing
from verify.engine.report.figures import style
from verify.engine.report.figures.decay import LARGE, GapLine, draw_gaps, gap_span, key_sample
from verify.engine.report.figures.drawing import Drawing
from verify.engine.report.figures.picture import DrawnPicture, draw_picture
from verify.engine.report.named_figure import named_checks, unmatched_figure

_MOST_CHOSEN = 6  # claims, when none is marked as main
_MOST_INSTANCES, _MOST_CONTROLS = 3, 1  # in one figure
_COLOURS = [colour for colour in style.COLOURS if colour != style.ORANGE]


class KeyLine(NamedTuple):
    check: LetteredCheck
    sample: Drawing | None = None
    limit: MeasuredSequence | None = None


class Measured(NamedTuple):
    """One quantity, in a few of the checks that measure it."""

    heading: str
    plots: list[Plot]
    key: list[KeyLine]
    caption: str  # prose

    @property
    def has_gaps(self) -> bool:
        """Then its one plot holds a line for each check of the key."""
        return self.key[0].limit is not None


class Pictured(NamedTuple):
    check: LetteredCheck
    picture: Picture
    drawn: DrawnPicture


class MainResult(NamedTuple):
    """The page shows the picture, or else what was measured. The appendix has room for both."""

    section: ClaimSection
    pictured: Pictured | None
    measured: Measured | None
    search: tuple[Search, Plot] | None
    failure: LetteredCheck | None
    note: str  # why this is not the figure that the claim names

    @property
    def is_only_a_region(self) -> bool:
        """The brief appendix has a section of its own for those."""
        has_more = self.measured or self.failure or self.note
        return bool(self.pictured and self.pictured.check.regions and not has_more)


def main_results(sections: Sequence[ClaimSection]) -> list[MainResult]:
    """The claims that are marked. Failing that, failures, theorems and then the most checked."""
    if marked := [section for section in sections if section.is_main]:
        return list(filter(None, map(_main_result, marked)))

    def rank(section: ClaimSection) -> tuple[bool, bool, bool, int]:
        is_theorem = section.label.startswith("Theorem")
        is_refuted = section.verdict == "refuted"
        return not is_refuted, not section.failures, not is_theorem, -len(section.checks)

    found = filter(None, map(_main_result, sorted(sections, key=rank)))
    chosen = {
        each.section.claim.id: each for _, each in zip(range(_MOST_CHOSEN), found, strict=False)
    }
    return [chosen[section.claim.id] for section in sections if section.claim.id in chosen]


def _main_result(section: ClaimSection) -> MainResult | None:
    if section.failures:
        return _of_a_failure(section)
    claim, rows = section.claim, plots.plot_rows(section)
    named = named_checks(claim.figure, [each.check for each in section.checks])
    own = [each for each in section.checks if each.check in named]
    if claim.figure and not own:
        every = [*rows, *plots.plot_rows(section, hypotheses=True)]
        wanted = [row for row in every if row.quantity == claim.figure]
        pictured = None if wanted else _pictured(section.having("instance"))
    else:
        pictured = _pictured(own or section.having("instance"))
        wanted = [] if pictured else _only(rows, own)
    row = max(wanted or _pooled(rows), key=partial(_interest, section), default=None)
    measured = row and _measured(row, leading_check(section))
    note = unmatched_figure(claim, [each.check for each in section.checks])
    if claim.figure and not (note or wanted or (own and pictured)):
        note = f"The claim names the figure “{claim.figure}”, which has nothing to plot."
    if not (pictured or measured or note):
        return None
    return MainResult(section, pictured, measured, _search(section.checks), None, note)


def _of_a_failure(section: ClaimSection) -> MainResult:
    """Nothing that passed is drawn, since it would pass for the reason of the verdict."""
    worst = min(section.failures, key=lambda each: each.gravity)
    alike = [each for each in section.failures if each.gravity == worst.gravity]
    every = [*plots.plot_rows(section), *plots.plot_rows(section, hypotheses=True)]
    rows = [
        row._replace(plots=sorted(missed, key=lambda plot: worst.miss not in plot.measurements))
        for row in _only(every, alike)
        if (missed := [plot for plot in row.plots if plot.has_failed])
    ]
    row = next((row for row in rows if worst.miss in row.plots[0].measurements), None)
    pictured = _pictured([worst]) if worst.has_map or (worst.miss and worst.miss.region) else None
    is_searched = bool(worst.miss and worst.miss.law) or any(
        search.worst_by_n or any(law.error for law in search.laws)
        for search in worst.check.searches
    )
    search = _search([worst], failed=True) if is_searched else None
    return MainResult(section, pictured, row and _measured(row), search, worst, "")


def _only(rows: Sequence[PlotRow], checks: Sequence[LetteredCheck]) -> list[PlotRow]:
    kept = (row._replace(plots=[p for p in row.plots if p.check in checks]) for row in rows)
    return [row for row in kept if row.plots]


def _pictured(checks: Sequence[LetteredCheck]) -> Pictured | None:
    """A check's own pictures come after the one that the engine may add."""
    for each in checks:
        if pictures := [picture for picture in each.check.pictures if picture.panels]:
            return Pictured(each, pictures[-1], draw_picture(pictures[-1], compact=True))
    return None


def _search(checks: Sequence[LetteredCheck], *, failed: bool = False) -> tuple[Search, Plot] | None:
    for each in checks:
        expected = "supported" if each.check.role == "instance" else "refuted"
        for search in each.check.searches:
            if failed and search.hardest and search.hardest.verdict == expected:
                continue
            if plot := plots.scores_plot(each, search):
                return search, plot
    return None


def _pooled(rows: Sequence[PlotRow]) -> list[PlotRow]:
    """Checks give a power or a size names of their own, yet its gaps belong in one plot."""
    groups: dict[object, list[PlotRow]] = {}
    for place, row in enumerate(rows):
        kind = row.measurements[0].kind
        is_pooled = row.form == "gap" and kind in OF_A_PROCEDURE
        groups.setdefault(kind if is_pooled else place, []).append(row)
    found = []
    for key, (first, *others) in groups.items():
        if others:
            every = [plot for row in (first, *others) for plot in row.plots]
            every.sort(key=lambda plot: (len(plot.check.letter), plot.check.letter))
            found.append(PlotRow("", f"{str(key).capitalize()}: gap from the limit", "gap", every))
        else:
            found.append(first)
    return found


def _interest(section: ClaimSection, row: PlotRow) -> tuple[int, ...]:
    """The claim's conclusion, in as many checks as can be. A limit goes first, a survey last."""
    nearest = min(section.precedence(m) for m in row.measurements)
    roles = Counter(plot.check.check.role for plot in row.plots)
    is_limit = any(m.basis == "limit" for m in row.measurements)
    is_mirrored = roles["control"] + roles["erratum"] > 0
    is_curve = row.form == "along a parameter"
    return roles["instance"] > 0, -nearest, is_limit, is_mirrored, len(row.plots), is_curve


def _measured(row: PlotRow, lead: LetteredCheck | None = None) -> Measured:
    # A check has one line among gaps, however many of its quantities were pooled.
    every = {p.check.letter: p for p in row.plots}.values() if row.form == "gap" else row.plots
    controls = [plot for plot in every if plot.check.check.role in ("control", "erratum")]
    others = [plot for plot in every if plot not in controls]
    others.sort(key=lambda plot: plot.check is not lead)
    shown = [*others[:_MOST_INSTANCES], *controls[:_MOST_CONTROLS]]
    if row.form != "gap":
        key = [KeyLine(plot.check) for plot in {plot.check.letter: plot for plot in shown}.values()]
        return Measured(row.heading, shown, key, plots.caption([row._replace(plots=shown)]))

    lines, key, names = [], [], {m.quantity for m in row.measurements}
    for place, check in enumerate(plot.check for plot in shown):
        limits = [each for each in check.limits if each.top.quantity in names]
        if check.check.passed:
            limits = [each for each in limits if each.top.law in check.named_laws] or limits
        limit = closest_to_failing([each for each in limits if each.is_conclusion] or limits)
        colour = _COLOURS[place % len(_COLOURS)] if check.check.role == "instance" else style.ORANGE
        shape = style.MARKERS[place % len(style.MARKERS)]
        known = [m for m in shown[place].measurements if m.purpose == "known value"]
        missed = next((m for m in known if m.verdict != m.expected), None)
        lines.append(GapLine(limit.rungs, shape, colour, check.letter, missed))
        key.append(KeyLine(check, key_sample(lines[-1]), limit))
    together = Plot(key[0].check, draw_gaps(lines, gap_span(lines), LARGE), "", [])
    target, *more = {line.limit.limit for line in key if line.limit}
    caption = (
        f"The gap from {'each limit' if more else f'the limit, {target},'} is drawn along $n$ with "
        "its intervals, and the tolerance is shaded."
        + " Hollow marks must end outside it." * any(line.is_hollow for line in lines)
        + " A ring marks a failure." * any(plot.has_failed for plot in shown)
        + plots.refuted_inside([m for plot in shown for m in plot.measurements])
    )
    return Measured(row.heading, [together], key, caption)
