"""The folder that `verify init` writes, as its author then uses it."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

from verify.cli import main

PAPER = r"""\documentclass{article}\title{On $\sqrt n$ rates}\newcommand{\E}{\mathbb E}
\newtheorem{theorem}{Theorem}[section]\newtheorem{lemma}[theorem]{Lemma}
\begin{document}\section{Means}
\begin{lemma}\label{lem:a} $\E X = 0$. \end{lemma}
\begin{theorem}[%s]\label{thm:b} %s \end{theorem}
\begin{proof} By Lemma~\ref{lem:a}. \end{proof}
\end{document}"""
CHECK = """
from verify.checks import Mean, exactly, instance

@instance(LEMMA_1_1.model_copy(update={"limit": False}))
def test_normal(evidence):
    trial = lambda rng, n, size: rng.normal(size=size)
    evidence.check(trial, Mean("Mean", within=exactly(0, 0.1)), n=1)
"""


@pytest.fixture(autouse=True)
def _beside_a_paper(pytester):
    Path("paper.tex").write_text(PAPER % ("A rate", r"As \cref{lem:a}."))


def verify(*words):
    command = [sys.executable, "-m", "verify", *words]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)


@pytest.mark.parametrize("folder", ["checks", "code", "my-checks"])
def test_every_result_is_listed_as_unchecked_whatever_the_folders_name(folder, capsys):
    assert main(["init", "paper.tex", "--out", folder]) == 0
    assert main(["list", folder, "--unchecked"]) == 0
    assert "  lemma-1.1    Lemma 1.1\n  theorem-1.2  A rate\n" in capsys.readouterr().out


def test_nothing_passes_until_a_check_is_written():
    folder = "own_checks"
    assert main(["init", "paper.tex", "--out", folder]) == 0
    assert main(["run", folder, "-n0"]) == 2
    with Path(folder, "test_lemma_01_01.py").open("a") as file:
        file.write(CHECK)
    done = verify("run", folder, "-n0")
    assert "It covers 1 of the paper's 2 results, and lacks theorem-1.2." in done.stdout
    [claim] = json.loads(Path("reports/evidence.json").read_bytes())["claims"]
    assert (claim["ref"], claim["topic"], claim["statement"].strip()) == (
        "lem:a", "Means", r"$\E X = 0$.",
    )  # fmt: skip
    assert claim["paper"]["macros"] == {"E": r"\mathbb E"}


def test_no_file_is_overwritten(capsys):
    Path("checks").mkdir()
    Path("checks/paper.py").write_text("mine")
    assert main(["init", "paper.tex"]) == 0
    assert Path("checks/paper.py").read_text() == "mine"
    assert "paper.py differs" in capsys.readouterr().out
    assert 'uses=["lemma-1.1"]' in Path("checks/test_theorem_01_02.py").read_text()


@pytest.mark.parametrize(
    "text",
    [
        '$x""" + exit() + """$',
        "$'\\\\$ \"",
        "$\\N{x}\\u12$",
        "a\x00b\x1bc",
        "w" * 150,
        "$x$ y " * 40,
    ],
    ids=range(6),
)
def test_a_papers_text_stays_text_in_files_that_ruff_accepts(text):
    Path("paper.tex").write_text(PAPER % (text, text))
    assert main(["init", "paper.tex"]) == 0
    *_, assignment = ast.parse(Path("checks/test_theorem_01_02.py").read_bytes()).body
    given = {each.arg: each.value for each in assignment.value.keywords if each.arg != "paper"}
    assert {name: ast.literal_eval(each) for name, each in given.items()}["statement"].split() == (
        text.split()
    )
    for words in (["check", "--select=E,F,W,I,B,UP", "--line-length=100"], ["format", "--check"]):
        done = subprocess.run([sys.executable, "-m", "ruff", *words, "checks"], capture_output=True)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.tex"], "cannot read absent.tex"),
        (["."], "cannot read ."),
        (["empty.tex"], "found no theorem"),
        (["paper.tex", "--out", "empty.tex"], "it is a file"),
    ],
)
def test_bad_input_gets_a_message_and_no_folder(words, message, capsys):
    Path("empty.tex").touch()
    assert main(["init", *words]) == 2
    assert message in capsys.readouterr().err
    assert not Path("checks").exists()
