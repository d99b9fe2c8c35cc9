"""The report's files: one HTML page that fetches nothing, or a LaTeX appendix."""

import re
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from verify.engine.evidence import store
from verify.engine.evidence.record import Evidence
from verify.engine.report import numbers
from verify.engine.report.blind_review import for_blind_review
from verify.engine.report.content import checks, method, plots, sample_size
from verify.engine.report.content.brief import Brief, of_the_paper
from verify.engine.report.content.claims import VERDICTS, sections
from verify.engine.report.content.conclusions import shown_checks
from verify.engine.report.content.hypotheses import HYPOTHESES_NOTE, hypothesis_rows
from verify.engine.report.content.main_results import main_results
from verify.engine.report.content.overview import Overview
from verify.engine.report.figures import diagram
from verify.engine.report.figures.drawing import Drawing
from verify.engine.report.figures.svg import to_svg
from verify.engine.report.findings import WORDS, tally
from verify.engine.report.measurements import measurements_csv
from verify.engine.report.prose_fields import with_macros_expanded
from verify.engine.report.text import html, latex
from verify.engine.report.text.latex import Tex
from verify.engine.report.text.names import setting
from verify.engine.report.text.references import PLAIN_KEY
from verify.files import prepare_folder, write_atomically, writing_to

_FIGURES = "appendix-figures.pdf"
_ENDS_IN_A_NUMBER = re.compile(r"(.*\S)\s+(?:[A-Z]?[\d.]*\d[a-z]?|[A-Z]|[IVX]+)", re.DOTALL)


def write_html(evidence: Evidence, folder: Path) -> Path:
    """Write `index.html` in `folder`, and return its path."""
    prepare_folder(folder)
    path = folder / "index.html"
    write_atomically(path, as_html(evidence))
    return path


def write_report(evidence: Evidence, folder: Path) -> Path:
    """Write `evidence.json` and `index.html` in `folder`, and return the page's path."""
    prepare_folder(folder)
    with writing_to(folder):
        store.save(evidence, folder / store.FILE_NAME)
        return write_html(evidence, folder)


def as_html(evidence: Evidence) -> str:
    templates = html.environment()
    # The page's own anchors hold a colon, which no quoted id does.
    templates.filters.update(svg=to_svg, anchor=partial(quote, errors="replace"))
    shown = _context(_printable(evidence))
    templates.globals.update(
        shown,
        diagram=diagram.lay_out({claim.id: claim.uses for claim in shown["evidence"].claims}),
        node_size=(diagram.NODE_WIDTH, diagram.NODE_HEIGHT),
    )
    return templates.get_template("report.html").render()


def write_latex(evidence: Evidence, folder: Path, *, brief: bool = False) -> Path:
    """Write `appendix.tex` and the files that it needs in `folder`, and return its path.

    A brief appendix has a section for each main result, and the paper's other claims in a table.
    """
    from verify.engine.report.figures.pdf import to_pdf  # Matplotlib is slow, and leaves caches

    prepare_folder(folder)
    drawings: list[Drawing] = []

    def page(drawing: Drawing) -> int:
        drawings.append(drawing)
        return len(drawings)

    templates = latex.environment()
    evidence = _printable(evidence)
    shown = _context(of_the_paper(evidence) if brief else evidence)
    overview = shown["overview"]
    templates.filters.update(page=page, key=_label_key, cited=partial(_cited, overview))
    templates.globals.update(
        shown,
        figures=Tex(_FIGURES),
        brief=Brief(overview) if brief else None,
        left_out=len(evidence.claims) - len(overview.sections),
        in_one_paragraph=method.in_one_paragraph,
        shown_checks=shown_checks,
        hypotheses_note=HYPOTHESES_NOTE,
    )
    body = templates.get_template("latex/body.tex").render()
    # Nothing is replaced until everything is made.
    files: dict[str, str | bytes] = {_FIGURES: to_pdf(drawings)} if drawings else {}
    files["measurements.csv"] = measurements_csv(evidence)
    files["appendix-body.tex"] = body
    files["appendix.tex"] = templates.get_template("latex/appendix.tex").render()
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder / "appendix.tex"


def _label_key(claim_id: str) -> Tex:
    r"""A claim's `\label`. Characters that TeX might act on are spelled by their code."""
    return Tex("verify:" + re.sub(r"[^A-Za-z0-9-]", lambda c: f".{ord(c[0]):x}.", claim_id))


def _cited(overview: Overview, claim_id: str) -> Tex:
    """A claim's label, with the number that the including document gives to its `ref`."""
    label, section = overview.label(claim_id), overview.by_id.get(claim_id)
    if not (section and PLAIN_KEY.fullmatch(key := section.claim.ref)):
        return latex.escape(label)
    numbered = _ENDS_IN_A_NUMBER.fullmatch(label)
    before, after = (numbered[1], "") if numbered else (f"{label} (statement", ")")
    return Tex(
        rf"\verifyref{{{key}}}{{{latex.escape(before)}~}}{{{after}}}{{{latex.escape(label)}}}"
    )


def _printable(evidence: Evidence) -> Evidence:
    return for_blind_review(with_macros_expanded(evidence))


def _context(evidence: Evidence) -> dict[str, Any]:
    """Everything that the templates of both formats draw on."""
    overview = Overview(evidence, sections(evidence))
    surveys = sample_size.surveys(overview.sections)
    return {
        "evidence": evidence,
        "overview": overview,
        "by_id": overview.by_id,
        "surveys": surveys,
        "survey_note": sample_size.survey_note(surveys),
        "hardest_laws": sample_size.hardest_laws(overview.sections),
        "hardest_note": sample_size.HARDEST_NOTE,
        "method": method.method(overview),
        "terms": method.terms(overview),
        "verdicts": VERDICTS,
        "status_words": WORDS,
        "tally": tally,
        "plots": plots,
        "numbers": numbers,
        "label": overview.label,
        "setting": setting,
        "main_results": main_results,
        "hypothesis_rows": hypothesis_rows,
        "exact_outcome": checks.exact_outcome,
        "search_outcome": checks.search_outcome,
        "raised_laws": checks.raised_laws,
    }
