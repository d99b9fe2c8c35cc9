"""The report as a LaTeX appendix, with its figures and its numbers."""

import re
from pathlib import Path

from verify.engine.evidence.record import Evidence
from verify.engine.report.content.context import context
from verify.engine.report.figures.drawing import Drawing
from verify.engine.report.figures.pdf import to_pdf
from verify.engine.report.measurements import measurements_csv
from verify.engine.report.text.latex import Tex, environment
from verify.files import prepare_folder, write_atomically

_FIGURES = "appendix-figures.pdf"


def write_latex(evidence: Evidence, folder: Path, *, brief: bool = False) -> Path:
    """Write `appendix.tex` and the files that it needs in `folder`, and return its path.

    A brief appendix has a figure for each main result, and the other claims in a table.
    """
    prepare_folder(folder)
    drawings: list[Drawing] = []

    def page(drawing: Drawing) -> int:
        drawings.append(drawing)
        return len(drawings)

    templates = environment()
    templates.filters.update(page=page, key=_label_key)
    shown = context(evidence)
    templates.globals.update(shown, figures=Tex(_FIGURES), brief=brief)
    body = templates.get_template("latex/body.tex").render()
    # Nothing is replaced until everything is made.
    files: dict[str, str | bytes] = {_FIGURES: to_pdf(drawings)} if drawings else {}
    files["measurements.csv"] = measurements_csv(shown["evidence"])
    files["appendix-body.tex"] = body
    files["appendix.tex"] = templates.get_template("latex/appendix.tex").render()
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder / "appendix.tex"


def _label_key(claim_id: str) -> Tex:
    r"""A claim's `\label`. Characters that TeX might act on are spelled by their code."""
    return Tex("verify:" + re.sub(r"[^A-Za-z0-9-]", lambda c: f".{ord(c[0]):x}.", claim_id))
