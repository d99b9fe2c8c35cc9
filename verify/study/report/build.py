"""Writing the report: the figures as SVG and PDF, index.html, and the LaTeX files."""

import io

import matplotlib
import pandas as pd

from verify.engine.report.figures.style import MATPLOTLIB
from verify.engine.report.text import html, latex
from verify.study.report import contents
from verify.study.report.gallery import Exhibit, exhibits
from verify.study.running.store import Store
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
    store: Store,
    tables: Tables,
    conclusions: list[Conclusion],
    reference: pd.DataFrame | None,
    agreement: Agreement | None,
) -> None:
    figures = list(exhibits(tables, tables.rates.head(0) if reference is None else reference))
    for exhibit in figures:
        _save(store, exhibit)
    sections = [contents.run_section(tables.facts), contents.conclusions_section(conclusions)]
    guide = FIGURE_GUIDE
    if agreement is not None:
        sections.append(contents.agreement_section(agreement))
        guide += " Open markers are the reference's rates."
    context = {
        "introduction": INTRODUCTION,
        "failed": tables.facts.failed_replicates,
        "sections": sections,
        "figure_guide": guide,
        "figures": figures,
    }
    for name in ("study-section.tex", "study.tex"):
        store.write(name, latex.environment(PACKAGE).get_template(name).render(context))
    store.write("index.html", html.environment(PACKAGE).get_template("study.html").render(context))


def _save(store: Store, exhibit: Exhibit) -> None:
    if exhibit.draw is None:
        return
    with matplotlib.rc_context(MATPLOTLIB):
        figure = exhibit.draw()
        for extension, metadata in METADATA.items():
            content = io.BytesIO()
            figure.savefig(content, format=extension, metadata=metadata)
            store.write(f"figures/{exhibit.name}.{extension}", content.getvalue())
