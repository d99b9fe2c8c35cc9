"""Statements as a paper has them: displayed equations, packages' commands and references."""

import re
import subprocess

import pytest

from verify.engine.report.text import html, latex, standard
from verify.engine.report.text.prose import Piece, literal, paragraphs
from verify.engine.report.text.references import with_numbers

SHOWN = {
    r"\begin{equation} a = b \tag{A} \end{equation}": "a=b(A)",
    r"\begin{align*} a &= b \\[2pt] [c] &< d \nonumber \\ \end{align*}": "a=b[c]&lt;d",
    r"\begin{alignat}{2} a &= b & c &= d \label{e} \end{alignat}": "a=bc=d(e)",
    r"\begin{eqnarray} a &=& b \end{eqnarray}": "a=b",
    r"\begin{gather} a \\ b \tag*{B} \end{gather}": "abB",
    r"\begin{equation}\begin{split} a &= b \\ &= c \label{e}\end{split}\end{equation}": "a=b=c(e)",
    r"\[ \begin{cases} 1 & \text{if $x$, by \eqref{e}} \\ 0 \end{cases} \]": "{1ifx,by(e)0",
    r"$\begin{pmatrix} a & b \end{pmatrix}^2 \sum_{\substack{i \\ j}}$": "(ab)2∑ij",
    r"\(\bm x_\textnormal{a} \mathscr L {\rm d} \overset{p}\longrightarrow\)": "𝒙aℒd⟶p",
    r"$x$~\eqref{a} and \cite[see][p.~2]{b, c}": "x(a)and[seeb,c,p.2]",
}


@pytest.mark.parametrize(("typed", "shown"), SHOWN.items())
def test_the_page_typesets_it(typed, shown):
    assert re.sub(r"<.*?>|\s", "", html.prose(typed)) == shown


@pytest.mark.parametrize(
    "typed",
    [
        r"\begin{equation} a & b \end{equation}",
        r"\begin{align} \left( a \\ b \right) \end{align}",
        r"\begin{align} \input{x} \end{align}",
        r"\begin{equation} a \tag{\input{x}} \end{equation}",
        r"\begin{equation}\end{equation}",
        r"$\begin{cases} a & b & c \end{cases}$",
        r"$\begin{array}{p{1cm}} a \end{array}$",
        r"$\begin{document} a \end{document}$",
        r"\ref{\input{x}}",
    ],
)
def test_what_tex_would_refuse_or_obey_stays_text(typed):
    assert paragraphs(typed) == [[Piece("text", typed)]]


def test_a_literal_name_holds_no_tex():
    name = r"\(x\) \[y\] \ref{a} \begin{align}z\end{align}"
    assert html.phrase(literal(name)) == name


def compiled(path, pdflatex, body, preamble=""):
    opening = rf"\documentclass{{article}}\usepackage{{amsmath,amssymb,graphicx}}{preamble}"
    path.write_text(rf"{opening}\begin{{document}}{body}\end{{document}}")
    assert "undefined" not in pdflatex(path)
    text = subprocess.check_output(
        ["pdftotext", "-layout", path.with_suffix(".pdf"), "-"], text=True
    )
    return " ".join(text.split())


def test_all_of_it_compiles_with_the_packages_that_the_appendix_needs(tmp_path, pdflatex):
    synonyms = [rf"$a \{name}{{b}}{{c}}$" for name in standard._SYNONYMS if "inter" not in name]
    typed = [*SHOWN, *(each for each in synonyms if not re.search("mleft|mright", each))]
    body = "\n\n".join([*map(latex.prose, typed), *map(latex.phrase, typed)])
    assert "textbackslash" not in body
    assert "(A)" in compiled(tmp_path / "a.tex", pdflatex, body)


def test_a_reference_takes_the_documents_number_where_it_has_one(tmp_path, pdflatex):
    prose = r"By \eqref{e_1}, \cref{absent}, \ref{a%b} and \cite{k}, \[x \label{e_1}\]"
    body = latex.prose(with_numbers(prose, {"e_1": "7", "absent": "8"}))
    assert compiled(tmp_path / "a.tex", pdflatex, body).startswith("By (7), 8, a%b and [k], x (7)")
    paper = r"""\begin{equation}y\label{e_1}\end{equation}%s\begin{equation}z\end{equation}
    \begin{thebibliography}{9}\bibitem{k}K.\end{thebibliography}"""
    text = compiled(tmp_path / "b.tex", pdflatex, paper % body)
    assert "By (1), 8, a%b and [1], x (1) z (2)" in text
