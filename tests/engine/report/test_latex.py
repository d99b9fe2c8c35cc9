"""The appendix, as pdflatex sets it."""

import csv
import re

import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import Change, Comparison, Evidence
from verify.engine.report import latex
from verify.engine.report.latex import write_latex

SPECIALS = (
    r"[50%] & #1_a^b ~ {c \input{absent} \end{document} $5 and $10 $\input{absent}$ $a^b^c$ "
    '<|>"` -- √n·μ̂ₓ ≤ δ² Ŝ é ő ą 中 😀 \x00\x1b ^^5c\n\n$x^2$ ' + "w" * 120
)
PAPER = r"""\documentclass[%s]{article}
\usepackage{amsmath,amssymb,booktabs,graphicx,longtable}
\begin{document}
\input{../evidence/appendix-body}
See \ref{verify:theorem-8}.
\end{document}
"""


def complaints(log):
    return re.findall(r"^(?:Overfull|Missing character|LaTeX Warning).*", log, flags=re.MULTILINE)


@pytest.fixture(scope="module")
def appendix(tmp_path_factory):
    return write_latex(samples.passing(), tmp_path_factory.mktemp("latex") / "evidence")


def test_it_compiles_alone_within_the_margins(appendix, pdflatex):
    assert complaints(pdflatex(appendix)) == []


@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_the_fragment_fits_a_plain_article_in_another_folder(appendix, pdflatex, size):
    paper = appendix.parents[1] / size / "paper.tex"
    paper.parent.mkdir()
    paper.write_text(PAPER % size)
    assert complaints(pdflatex(paper)) == []


@pytest.mark.parametrize(
    "evidence",
    [samples.troubled(), samples.saying(SPECIALS), Evidence(seed=0, checks=[])],
    ids=["troubled", "special characters", "empty"],
)
def test_any_run_compiles_within_the_margins(tmp_path, pdflatex, evidence):
    assert complaints(pdflatex(write_latex(evidence, tmp_path))) == []


def test_the_figures_are_vectors_with_no_bitmap_font(appendix):
    figures = appendix.with_name("appendix-figures.pdf").read_bytes()
    assert b"/Subtype /Image" not in figures
    assert b"/Type3" not in figures
    body = appendix.with_name("appendix-body.tex").read_text(encoding="ascii")
    used = re.findall(r"\\verify(?:tile|plot)\{(\d+)\}", body)
    assert sorted(map(int, used)) == list(range(1, figures.count(b"/Type /Page ") + 1))


def test_failures_and_a_partial_run_are_stated(tmp_path):
    body = write_latex(samples.troubled(), tmp_path).with_name("appendix-body.tex").read_text()
    for words in ("This run is partial", "instance A, failed: refuted", "Boom", "not exhibited"):
        assert words in body


def test_the_estimator_its_law_and_a_regression_are_stated(tmp_path):
    comparison = Comparison(baseline="old.json", changes=[Change(check="a", status="worse")])
    evidence = samples.run([], [], estimator="my:fit", law="sparse", comparison=comparison)
    body = write_latex(evidence, tmp_path).with_name("appendix-body.tex").read_text()
    assert r"estimator \texttt{my:fit} on the law \texttt{sparse}" in body
    assert "Regression found" in body


def test_the_csv_holds_every_measurement_exactly(appendix):
    with appendix.with_name("measurements.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    measured = [(c, m) for c in samples.passing().checks for m in c.measurements]
    for row, (check, m) in zip(rows, measured, strict=True):
        assert (row["check"], row["name"]) == (check.id, m.name)
        for name, ends in (("interval", m.interval), ("band", m.band)):
            cells = row[f"{name}_low"], row[f"{name}_high"]
            assert tuple(map(float, cells)) == ends if ends else cells == ("", "")


def test_a_crash_leaves_the_previous_appendix_whole(tmp_path, monkeypatch):
    write_latex(samples.troubled(), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(latex, "measurements_csv", lambda evidence: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_latex(samples.saying("new"), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
