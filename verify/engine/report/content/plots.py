"""Which figures a claim gets."""

from typing import NamedTuple

from verify.engine.evidence.record import Measurement, Picture
from verify.engine.report.content.checks import Entry, summary_of
from verify.engine.report.content.claims import Section
from verify.engine.report.figures.drawing import Drawing
from verify.engine.report.figures.ladder import draw_ladder, y_spans
from verify.engine.report.figures.picture import Sheet, draw_picture


class Strip(NamedTuple):
    """One quantity along n, in each check that measures it."""

    name: str
    summary: str  # which quantile, where the plots agree on one
    plots: list[tuple[Entry, Drawing]]

    @property
    def heading(self) -> str:
        name = self.name.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
        return f"{name} ({self.summary})" if self.summary else name

    def rows(self, width: float) -> list[list[tuple[Entry, Drawing]]]:
        """The plots in rows no wider than `width`, between which a page may break."""
        rows: list[list[tuple[Entry, Drawing]]] = [[]]
        for plot in self.plots:
            if rows[-1] and sum(drawing.width for _, drawing in [*rows[-1], plot]) > width:
                rows.append([])
            rows[-1].append(plot)
        return rows


class Plate(NamedTuple):
    """Pictures that share a caption and axes, one to a row."""

    picture: Picture
    rows: list[tuple[Entry, Sheet]]

    @property
    def key(self) -> list[tuple[str, Drawing]]:
        return self.rows[0][1].key


def strips(section: Section) -> list[Strip]:
    """A map already shows its check's measurements, so they get no plots of their own."""
    by_name: dict[tuple[bool, str], dict[int, list[Measurement]]] = {}
    for place, entry in enumerate(section.entries):
        for ladder in () if entry.has_map else entry.simulated:
            if not ladder.is_hypothesis or any(m.verdict != m.expected for m in ladder.rungs):
                rungs = by_name.setdefault(
                    (entry.check.role == "survey", ladder.mirrors), {}
                ).setdefault(place, [])
                rungs += [m for m in ladder.rungs if m.n]
    found = []
    for (_, name), by_entry in by_name.items():
        ladders = {place: rungs for place, rungs in by_entry.items() if rungs}
        spans = y_spans(list(ladders.values()))
        plots = [
            (entry := section.entries[place], draw_ladder(rungs, entry.check.role, y_span))
            for (place, rungs), y_span in zip(ladders.items(), spans, strict=True)
        ]
        if plots:
            summaries = {summary_of(rungs[0]) for rungs in ladders.values()}
            found.append(Strip(name, summaries.pop() if len(summaries) == 1 else "", plots))
    return found


def plates(section: Section) -> list[Plate]:
    found: dict[object, Plate] = {}
    for entry in section.entries:
        for picture in filter(lambda picture: picture.panels, entry.check.pictures):
            sheet = draw_picture(picture)
            key = tuple((label, repr(sample.shapes)) for label, sample in sheet.key)
            alike = picture.caption, picture.x_label, picture.y_label, key
            found.setdefault(alike, Plate(picture, [])).rows.append((entry, sheet))
    return list(found.values())


def caption(shown: list[Strip]) -> str:
    """Prose that explains the marks that these plots use."""
    names = {strip.name for strip in shown}
    entries = [entry for strip in shown for entry, _ in strip.plots]
    rungs = [
        m for e in entries for each in e.simulated if each.mirrors in names for m in each.rungs
    ]
    parts = [
        ("Estimates and their intervals along $n$; vertical scales may differ.", True),
        ("The band is shaded.", any(m.band for m in rungs)),
        ("The dashed line is the target.", any(m.target is not None for m in rungs)),
        (
            "Hollow marks must leave the band at the largest $n$.",
            any(m.expected == "refuted" for m in rungs),
        ),
        (
            "The small box at their right is the band of the value predicted instead, with its own "
            "interval.",
            any(m.purpose == "known value" for m in rungs),
        ),
        ("A ring marks a failure.", any(m.verdict != m.expected for m in rungs)),
    ]
    return " ".join(sentence for sentence, applies in parts if applies)
