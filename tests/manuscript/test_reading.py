"""Which results a paper has, what TeX would number them, and what their proofs cite."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from verify.errors import UsageError
from verify.manuscript.folder import claims_of
from verify.manuscript.reading import read_paper

PLAIN = r"\newtheorem{thm}{Theorem}\newtheorem{lem}{Lemma}"
SHARED = r"\newtheorem{thm}{Theorem}[section]\newtheorem{lem}[thm]{Lemma}"
T, L, S = r"\begin{thm}A.\end{thm}", r"\begin{lem}B.\end{lem}", r"\section{S}"
HIDING = ("comment", "old", "verbatim")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(preamble, body):
    if "documentclass" not in preamble:
        preamble = r"\documentclass{article}\usepackage{amsmath,amsthm}" + preamble
    Path("p.tex").write_text(f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n{T}")
    return read_paper(Path("p.tex"))


def names(paper):
    return ", ".join(each.name for each in paper.results)


def labelled(key, environment="thm"):
    return rf"\begin{{{environment}}}\label{{{key}}}On {key}.\end{{{environment}}}"


NUMBERED = {
    "apart": (PLAIN, T + L + T, "Theorem 1, Lemma 1, Theorem 2"),
    "shared": (SHARED, S + T + L + r"\section*{U}" + T + S + L,
               "Theorem 1.1, Lemma 1.2, Theorem 1.3, Lemma 2.1"),
    "appendix": (SHARED, S + T + r"\appendix" + S + S + L, "Theorem 1.1, Lemma B.1"),
    "within": (PLAIN + r"\numberwithin{lem}{subsection}",
               S + r"\subsection{U}" + L + S + L, "Lemma 1.1.1, Lemma 2.0.1"),
    "under a theorem": (PLAIN + r"\newtheorem{cor}{Corollary}[thm]",
                        T + T + r"\begin{cor}C.\end{cor}", "Theorem 1, Theorem 2, Corollary 2.1"),
    "supplement": (PLAIN, T + r"\setcounter{thm}{0}\renewcommand{\thethm}{S\arabic{thm}}" + T
                   + r"\addtocounter{thm}{2}" + T, "Theorem 1, Theorem S1, Theorem S4"),
    "a group": (PLAIN, r"{\def\thethm{\Roman{thm}}" + T + "}" + T, "Theorem I, Theorem 2"),
    "a remark counts": (SHARED + r"\newtheorem{rem}[thm]{Remark}",
                        S + r"\begin{rem}C.\end{rem}" + T, "Theorem 1.2"),
    "starred": (PLAIN + r"\newtheorem*{main}{Main Theorem}",
                r"\begin{main}C.\end{main}" + T, "Main Theorem, Theorem 1"),
    "hidden": (PLAIN + r"\usepackage{comment}\excludecomment{old}\newcommand{\cut}[1]{}",
               f"% {T}\n\\iffalse\\ifx ab\\fi{T}\\else{L}\\fi\\cut{{{T}}}\\verb|{T}|5\\% {L}\n"
               + "".join(f"\\begin{{{e}}}\n{T}\n\\end{{{e}}}\n" for e in HIDING)
               + rf"\if0 {T}\fi", "Lemma 1, Lemma 2"),
    "switches": (PLAIN + r"\usepackage{etoolbox}\newif\iflong\longtrue\newbool{full}\def\blind{1}",
                 rf"\iflong{T}\else{L}\fi\ifbool{{full}}{{{L}}}{{{T}}}\if1\blind{T}\fi\if0\blind{L}\fi",
                 "Theorem 1, Theorem 2, Theorem 3"),
    "LyX": (r"\ifx\thechapter\undefined\newtheorem{thm}{\protect\tname}\else"
            r"\newtheorem{thm}{\protect\tname}[chapter]\fi\providecommand{\tname}{Theorem}",
            T, "Theorem 1"),
    "wrapped": (PLAIN + r"\def\bt{\begin{thm}}\def\et{\end{thm}}"
                r"\newenvironment{nice}{\begin{lem}}{\end{lem}}",
                r"\bt A.\et\begin{nice}B.\end{nice}", "Theorem 1, Lemma 1"),
    "thmtools": (r"\usepackage{thmtools}\declaretheorem[name=Theorem,numberwithin=section]{thm}"
                 r"\declaretheorem[sibling=thm]{lemma}",
                 S + T + r"\begin{lemma}B.\end{lemma}", "Theorem 1.1, Lemma 1.2"),
    "restatable": (r"\usepackage{thm-restate}" + PLAIN,
                   r"\begin{restatable*}{thm}{late}C.\end{restatable*}"
                   r"\begin{restatable}[N]{lem}{early}D.\end{restatable}" + T + r"\early*\late" + L,
                   "Lemma 1, Theorem 1, Theorem 2, Lemma 2"),
    "restated": (PLAIN + r"\newtheorem*{again}{Theorem \ref{a}}\newtheorem{inner}{Theorem}"
                 r"\newenvironment{as}[1]{\renewcommand\theinner{#1}\begin{inner}}{\end{inner}}",
                 labelled("a") + r"\begin{again}C.\end{again}\begin{as}{\ref{a}}C.\end{as}"
                 r"\setcounter{thm}{0}\begin{thm}On a.\end{thm}", "Theorem 1"),
    "book": (r"\documentclass{book}" + SHARED, r"\chapter{C}" + S + T + r"\appendix\chapter{C}"
             + S + L, "Theorem 1.1.1, Lemma A.1.1"),
    "llncs": (r"\documentclass{llncs}", labelled("a", "theorem") + labelled("b", "lemma"),
              "Theorem 1, Lemma 1"),
    "acmart": (r"\documentclass{acmart}", S + labelled("a", "theorem") + labelled("b", "lemma"),
               "Theorem 1.1, Lemma 1.2"),
    "IEEEtran": (r"\documentclass{IEEEtran}" + SHARED, S + S + T, "Theorem 2.1"),
    "amsthm in it": (r"\documentclass{IEEEtran}\usepackage{amsthm}" + SHARED, S + T, "Theorem I.1"),
    "a macro without end": (PLAIN + r"\def\a{\label{x}\a\a}", r"\iffalse\fi\a" + T, "Theorem 1"),
}  # fmt: skip


@pytest.mark.parametrize(("preamble", "body", "expected"), NUMBERED.values(), ids=NUMBERED)
def test_results_have_the_numbers_that_latex_gives(preamble, body, expected):
    assert names(read(preamble, body)) == expected


def test_every_label_has_the_number_that_pdflatex_writes():
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    paper = read(
        SHARED + r"\numberwithin{equation}{section}",
        r"""\section{S\label{s}} \begin{equation}\label{a}x\end{equation}
        \begin{thm}\begin{enumerate}\item x \item\label{i} y\end{enumerate}\label{t}
        \begin{align} x \label{b}\nonumber\\ \begin{cases}x\\y\end{cases} \\ y \tag{Q}\label{c}\\
        \sum_{\substack{i\\j}} \label{d}\end{align}\end{thm} \begin{gather*}x\end{gather*}
        \begin{subequations}\label{e}\begin{gather}x\\y\label{f}\end{gather}\end{subequations}
        \begin{multline}x\\y\label{g}\end{multline}\begin{table}\caption{C}\label{h}\end{table}
        \appendix\section{A}\subsection{B}\label{u}\begin{lem}\label{l}x\end{lem}""",
    )
    subprocess.run(["pdflatex", "-draftmode", "-halt-on-error", "p"], check=True, input=b"")
    written = re.findall(r"newlabel\{(\w)\}\{\{+(.*?)\}", Path("p.aux").read_text())
    assert len(written) == 13
    assert {key: label.number for key, label in paper.labels.items()} == dict(written)


def test_an_aux_file_overrules_the_count_and_results_with_no_label_follow_it():
    Path("p.aux").write_text("\\relax\n\\@input{part.aux}\n\\newlabel{cut}{{")
    Path("part.aux").write_text(r"\newlabel{a}{{S.4}{2}{A {title}}{thm.4}{}}")
    paper = read(PLAIN, labelled("a") + T + L)
    assert names(paper) == "Theorem S.4, Theorem S.5, Lemma 1"
    assert "Theorem S.4 for what counts as Theorem 1" in paper.notes[-1]


@pytest.mark.parametrize(
    ("proof", "used"),
    [
        (r"\begin{proof}By \cref{a, b} and \ref{s}, as \ref{c} says.\end{proof}", "ab"),
        (r"\begin{proof}Clear.\end{proof} Unlike \ref{a}.", ""),
        (T + r"\appendix\begin{proof}[Proof of Theorem~\ref{c}]\autoref{b}\end{proof}", "b"),
        (T + r"\begin{proof}[Proof of Theorem 1]\Cref{a}\end{proof}", "a"),
        (T + r"\begin{proof}\textbf{of \cref{c}} \ref{a}\end{proof}", "a"),
        (r"\section{Proof of \cref{c}}\ref{a}\subsection{U}\ref{b}" + S + r"\ref{d}", "ab"),
        (r"\section{Proof of \cref{c}}" + L + r"\begin{proof}\ref{a}\end{proof}\ref{b}", "b"),
        (r"\begin{proof}" + L + r"\begin{proof}\ref{a}\end{proof}\lemref{d}\end{proof}", "d"),
        (T + r"\begin{again}[\cref{c}]C.\end{again}\begin{proof}\ref{b}\end{proof}", "b"),
    ],
)
def test_a_result_uses_those_that_its_proof_cites(proof, used):
    paper = read(
        PLAIN + r"\newtheorem*{again}{Theorem}\newcommand{\lemref}[1]{Lemma~\ref{#1}}",
        S + r"\label{s}" + labelled("a", "lem") + labelled("b", "lem") + labelled("c") + proof
        + labelled("d", "lem"),
    )  # fmt: skip
    assert "".join(each.keys[0] for each in paper.results[2].uses) == used


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_are_read_as_editors_save_them(encoding, newline):
    Path("parts").mkdir()
    files = {
        "own.sty": r"\newtheorem{thm}{Théorème}\def\section{\@startsection}",
        "parts/a.tex": "\\begin{thm}% c\nDéjà\n \nvu.\\end{thm}\\input parts/b",
        "parts/b.tex": T + "\\endinput\n" + T,
    }
    for name, text in files.items():
        Path(name).write_text(text, encoding=encoding, newline=newline)
    claims = claims_of(read(r"\usepackage{own}", r"\include{parts/a}"), "")
    assert [(each.id, each.label, each.statement) for each in claims] == [
        ("theoreme-1", "Théorème 1", "Déjà\n\nvu."),
        ("theoreme-2", "Théorème 2", "A."),
    ]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("\n\\input{absent}", r"p.tex, line 4: \input names 'absent', and there is no such file"),
        (r"\input{loop}", "loop.tex, line 2: p.tex includes itself"),
        (r"\begin{thm}A.", r"p.tex, line 3: \begin{thm} is never ended"),
        (r"\section{S", "p.tex, line 3: the closing } is missing"),
        (r"\iffalse", r"p.tex, line 3: the closing \fi is missing"),
        (r"\begin{thm}$x\end{thm}", "p.tex, line 3: the closing $ is missing"),
    ],
)
def test_a_broken_paper_is_refused_with_its_line(body, message):
    Path("loop.tex").write_text("\n\\input{p.tex}")
    with pytest.raises(UsageError, match=re.escape(message)):
        claims_of(read(PLAIN, body), "")


@pytest.mark.parametrize(
    ("typed", "prose"),
    [
        (r"H\"older's \emph{``bound''}---50\% or \$5", "Hölder's “bound”—50% or \\$5"),
        (r"$ x $, \(y\)2 and \[ z \]", "$x$, \\(y\\)2 and\n$$z$$"),
        (r"\name is $\E\norm{x}$\index{x}, \unheard of", r"GCM is $\E\left|x\right|$, \unheard of"),
        (r"$\at\at[2]$", "$x_1x_2$"),
        (r"\cref{t,e}~\citep[p.~2]{k}", r"Theorem \ref{t} and \eqref{e} \citep[p. 2]{k}"),
        (r"\be x \label{e}\ee", "\\begin{equation}\nx \\label{e}\n\\end{equation}"),
        (r"\begin{enumerate}[(i)]\item x\item[*] y\end{enumerate}", "(i) x\n\n* y"),
    ],
)
def test_a_statement_becomes_prose(typed, prose):
    preamble = PLAIN + (
        r"\def\name{GCM\xspace}\DeclareMathOperator{\E}{E}\DeclarePairedDelimiter\norm||"
        r"\newcommand{\at}[1][1]{x_#1}\def\be{\begin{equation}}\def\ee{\end{equation}}"
    )
    body = rf"\begin{{thm}}\label{{t}}{typed}\end{{thm}}\be\label{{e}}\ee"
    assert claims_of(read(preamble, body), "")[0].statement == prose


def test_a_macro_that_changes_its_meaning_is_written_out():
    body = r"\begin{thm}$\y$\end{thm}\def\x{b}\begin{thm}$\y$\end{thm}"
    first, second = claims_of(
        read(PLAIN + r"\def\x{a}\def\y{\x^2}\def\z{\pi}\def\w{\vfill}", body), ""
    )
    assert (first.statement, second.statement) == (r"$\y$", "$b^2$")
    assert first.paper.macros == {"x": "a", "y": r"\x^2", "z": r"\pi"}
