"""Plain text in LaTeX and CSV."""

import csv
import io

import pytest

from verify.engine.report.measurements import to_csv
from verify.engine.report.text.latex import code, escape


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        (r"\x{%}", r"\textbackslash{}x\{\%\}"),
        ("--seed", "-{}-seed"),
        ("√n", r"\ensuremath{\surd}n"),
        ("Fₙ²", r"F\textsubscript{n}\textsuperscript{2}"),
        ("σ̂", r"\ensuremath{\hat{\sigma}}"),
        ("Ŝ", r"\^{S}"),
        ("ℝ", r"\ensuremath{\mathbb{R}}"),
        ("中", "{[}U+4E2D{]}"),
    ],
)
def test_latex_spelling(text, tex):
    assert escape(text) == tex


def test_code_keeps_its_lines_and_straight_quotes():
    assert code("'é'\nb") == "\\texttt{\\textquotesingle{}\\'{e}\\textquotesingle{}\\newline\nb}"


def test_every_character_compiles_and_has_a_glyph(tmp_path, pdflatex):
    blocks = [range(0x530), range(0x1D00, 0x2400), range(0x27C0, 0x2800), range(0x1D400, 0x1D800)]
    words = [chr(point) for block in blocks for point in block]
    words += [base + chr(mark) for base in "aδ≤%" for mark in range(0x300, 0x330)]
    body = "\n\n".join(escape(" ".join(words[k : k + 20])) for k in range(0, len(words), 20))
    path = tmp_path / "characters.tex"
    preamble = r"\documentclass{article}\usepackage{lmodern,amsmath,amssymb}\begin{document}"
    path.write_text(f"{preamble}\n{body}\n\\end{{document}}", encoding="ascii")
    assert "Missing character" not in pdflatex(path, passes=1)


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", "\t=a", "\r=a", " =a"])
def test_a_spreadsheet_is_not_given_a_formula(text):
    rows = list(csv.reader(io.StringIO(to_csv(["a", "b"], [[text, -1.5]]), newline="")))
    assert rows[1] == ["'" + text, "-1.5"]
