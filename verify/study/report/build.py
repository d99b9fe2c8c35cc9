"""Writing the report: the figures as SVG and PDF, index.html, and the LaTeX files."""

import io

import matplotlib
import pandas as pd

from verify.engine.report.figures.style import MATPLOTLIB
from verify.engine.report.text import html, latex
from verify.study.report import contents
from verify.study.report.gallery import CaptionedFigure, captioned_figures
from verify.study.running.folder import StudyFolder
from verify.study.summary.agreement import Agreement
from verify.study.summary.tables import Tables
from verify.study.summary.verdicts import Conclusion

PACKAGE = "verify.study.report"
# Without dates, the same tables give the same files.
METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
INTRODUCTION = (
    "A rerun of the simulations in Niu, Chakraborty, Dukes and Katsevich (arXiv:2211.14698). "
    "Tests are two-sided at level 0.05. Simulation is evidence about these settings, not proof."
)
FIGURE_GUIDE = (
    "Figures keep the paper's numbers. Bands are pointwise 95% intervals; for power they include "
    "the noise of the calibrated cut-offs. The horizontal line is the level."
)


def write_report(
    folder: StudyFolder,
    tables: Tables,
    conclusions: list[Conclusion],
    reference: pd.DataFrame | None,
    agreement: Agreement | None,
) -> None:
    figures = list(
        captioned_figures(tables, tables.rates.head(0) if reference is None else reference)
    )
    for captioned in figures:
        _save(folder, captioned)
    sections = [
        contents.run_section(tables.summary, folder.environments()),
        contents.conclusions_section(conclusions),
    ]
    guide = FIGURE_GUIDE
    if agreement is not None:
        sections.append(contents.agreement_section(agreement))
        guide += " Open markers are the reference's rates."
    context = {
        "introduction": INTRODUCTION,
        "failed": tables.summary.failed_replicates,
        "sections": sections,
        "figure_guide": guide,
        "figures": figures,
    }
    for name in ("study-section.tex", "study.tex"):
        folder.write(name, latex.environment(PACKAGE).get_template(name).render(context))
    folder.write("index.html", html.environment(PACKAGE).get_template("study.html").render(context))


def _save(folder: StudyFolder, captioned: CaptionedFigure) -> None:
    if captioned.draw is None:
        return
    with matplotlib.rc_context(MATPLOTLIB):
        figure = captioned.draw()
        for extension, metadata in METADATA.items():
            content = io.BytesIO()
            figure.savefig(content, format=extension, metadata=metadata)
            folder.write(f"figures/{captioned.name}.{extension}", content.getvalue())
