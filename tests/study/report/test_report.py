import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.study.helpers import SAMPLES
from verify.cli import main
from verify.study.design.paper import PAPER_SHAPES
from verify.study.report.figures import abridged, arrange, interval
from verify.study.report.pages import captioned_figures
from verify.study.tables import Tables

AWKWARD = r"ValueError: <script>alert(1)</script> 100% \input{x} & _"


@pytest.fixture(scope="module")
def reported(unbroken, tmp_path_factory):
    """A report from the tables alone, with the run's own rates as its reference."""
    folder = tmp_path_factory.mktemp("report")
    for table in unbroken.glob("*.csv"):
        shutil.copy(table, folder)
    summary = json.loads((unbroken / "summary.json").read_text()) | {"failures": {AWKWARD: 1}}
    (folder / "summary.json").write_text(json.dumps(summary))
    assert main(["study", "report", str(folder), "--reference", str(folder / "rates.csv")]) == 0
    return folder


def test_the_page_has_every_figure_and_conclusion_and_the_agreement(reported):
    page = (reported / "index.html").read_text()
    images = re.findall(r'<img src="(.*?)"', page)
    assert images == [f"figures/figure-{k}.svg" for k in range(1, 14)] + [
        "figures/later-studies.svg"
    ]
    assert all((reported / image).stat().st_size > 5000 for image in images)
    assert page.count('class="verdict') == 7
    assert "76 of 76 cells (100.0%)" in page


def test_the_report_is_written_where_the_locale_is_not_utf8(tmp_path):
    folder = shutil.copytree(SAMPLES / "format-2", tmp_path / "study")
    narrow = {"PYTHONIOENCODING": "cp1252", "LC_ALL": "C", "PYTHONUTF8": "0"}
    command = [sys.executable, "-m", "verify", "study", "report", folder]
    done = subprocess.run(command, env=os.environ | narrow, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "ρ or ν" in (folder / "index.html").read_text(encoding="utf-8")


def test_a_failure_message_stays_text(reported):
    assert "&lt;script&gt;alert(1)" in (reported / "index.html").read_text()
    assert r"\input" not in (reported / "study-section.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_appendix_compiles_within_its_margins(reported):
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "study.tex"]
    result = subprocess.run(command, cwd=reported, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-2000:]
    assert "Overfull" not in result.stdout


def test_a_panel_shows_the_rates_and_the_reference(unbroken):
    tables = Tables.load(unbroken)
    figures = {x.label: x for x in captioned_figures(tables, tables.rates.assign(rate=0.123))}
    (axes,) = figures["Figure 9"].draw().axes
    drawn = [list(line.get_ydata()) for line in axes.lines]
    cells = tables.rates.query(
        "family == 'gaussian' and design == 'semi_supervised' and scenario == 'alternative'"
    )
    assert all(list(curve.rate) in drawn for _, curve in cells.groupby("method"))
    assert drawn.count([0.123, 0.123]) == len(axes.collections) == 6


def test_figures_that_were_not_run_say_so():
    tables = Tables.load(SAMPLES / "format-1")
    absent = [x for x in captioned_figures(tables, tables.rates.head(0)) if x.draw is None]
    assert [x.label for x in absent] == [f"Figure {k}" for k in range(8, 14)]
    assert all("no results" in x.caption for x in absent)


def test_the_panels_are_arranged_as_in_the_paper_and_none_is_lost():
    stray = (50, 10, 2, 0.1)
    centre, columns = arrange(sorted([*PAPER_SHAPES, stray]))
    assert centre == (200, 400, 5, 0.4)
    assert [len(column) for column in columns] == [5, 5, 5, 5, 1]
    assert {shape for column in columns for _, shape in column} == {*PAPER_SHAPES, stray}
    assert [title for title, _ in abridged(columns)[0]] == ["n = 100", "n = 400", "n = 1600"]


def test_bands_follow_the_standard_error_and_never_vanish():
    cells = pd.DataFrame({"rate": [0.5, 0.0], "se": [0.04, 0.0], "replicates": 400})
    low, high = interval(cells)
    assert high[0] - low[0] == pytest.approx(2 * 1.96 * 0.04, rel=0.02)
    assert high[1] == pytest.approx(1.96**2 / (400 + 1.96**2), rel=1e-3)
