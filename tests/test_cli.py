"""The `verify` command's own work: arguments, exit statuses and reports from saved evidence."""

import os
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import pytest

from theorems.paper import PAPER
from verify.cli import main
from verify.engine.evidence import store

SAMPLE = str(Path(__file__).parent / "engine" / "evidence" / "samples" / "format-1.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["run", "--profile", "quick"], "unknown profile 'quick'"),
        (["run", "--min-replicates", "1e4"], "min-replicates must be a whole number from 0 to"),
        (["run", "--min-replicates", "3000001"], "to 3000000, got '3000001'"),
        (["run", "--seed", "seven"], "the seed must be"),
        (["run", "--seed", "-3"], "the seed must be"),
        (["run", "--claim", "theorem8"], "did you mean theorem-8?"),
        (["run", "--out", "file/below"], "cannot write to"),
        (["run", "-n", "many"], "-n takes a number"),
        (["run", "absent"], "there is no file or folder 'absent'"),
        (["run", "file"], "not a Python file"),
        (["run", ".", "--estimator", "glm"], "not both"),
        (["list", "absent"], "there is no file or folder"),
        (["list", "."], "found no check in ."),
        (["report", "absent.json"], "cannot read absent.json"),
        (["report", "file"], "file is damaged"),
        (["report", "newer.json"], "newer than"),
        (["report", SAMPLE, "--format", "word"], "invalid choice"),
        (["report", SAMPLE, "--brief"], "add --format latex"),
        (["report", SAMPLE, "--out", "file"], "it is a file"),
        (["report", SAMPLE, "--out", "x", "--claim", "theorem-99"], "unknown claim 'theorem-99'"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("not JSON")
    Path("newer.json").write_text('{"format": 1000}')
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert len(printed.err.splitlines()) == 1
    assert message in printed.err
    assert not list(tmp_path.rglob("index.html"))


def test_a_report_can_be_limited_to_chosen_claims(tmp_path):
    assert main(["report", SAMPLE, "--out", str(tmp_path), "--claim", "lemma-11"]) == 0
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "lemma-11/" in page
    assert "theorem-5/" not in page


def test_brief_shortens_the_appendix_and_an_unknown_formula_gets_a_warning(tmp_path, capsys):
    evidence = store.load(Path(SAMPLE))
    odd = evidence.claims[0].model_copy(update={"statement": r"$\unheardof$"})
    claims = [odd, *evidence.claims[1:]]
    store.save(evidence.model_copy(update={"claims": claims}), tmp_path / "evidence.json")
    lengths = []
    for flags in ([], ["--brief"]):
        assert main(["report", str(tmp_path), "--format", "latex", *flags]) == 0
        lengths.append(sum(path.stat().st_size for path in tmp_path.glob("*.tex")))
        assert r"\unheardof" in capsys.readouterr().err
    assert lengths[1] < lengths[0]


def test_list_prints_every_claim_once(capsys):
    assert main(["list"]) == 0
    lines = capsys.readouterr().out.splitlines()
    listed = [line.split()[0] for line in lines if line.startswith(" ")]
    assert [name for name in listed if name in PAPER.claim_ids] == list(PAPER.claim_ids)
    headings = [line for line in lines if not line.startswith(" ")]
    assert (len(set(listed)), len(set(headings))) == (len(listed), len(headings))
    places = {line.split()[0]: line.rpartition("(")[2][:-1].split(", ") for line in lines}
    root = Path(__file__).parents[1]
    assert all((root / place).exists() for name in listed for place in places[name])


def test_a_listed_claim_that_is_not_the_papers_can_be_run(tmp_path):
    words = ["run", "--claim", "invariance", "--budget", "0.001", "-n", "0", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "verify", *words], stdout=PIPE)
    assert [claim.id for claim in store.load(tmp_path).claims] == ["invariance"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_narrow_encoding_changes_the_spelling_and_not_the_status(encoding):
    baseline = Path(__file__).parents[1] / "reports" / "baseline" / "glm.linear.json"
    words = [sys.executable, "-m", "verify", "compare", baseline, baseline]
    done = subprocess.run(words, env=os.environ | {"PYTHONIOENCODING": encoding}, stdout=PIPE)
    assert done.returncode == 0
    assert b"sqrt n" in done.stdout


@pytest.mark.parametrize("words", [["--help"], ["compare", SAMPLE, SAMPLE], ["run", "-k", "none"]])
def test_a_closed_pipe_ends_a_command_quietly(words, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "verify", *words]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = subprocess.run(words, cwd=tmp_path, env=environment, stdout=writer, stderr=PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_list_unchecked_names_bare_claims_and_unbroken_hypotheses(pytester):
    pytester.makepyfile(
        test_paper="""
        from verify.checks import Claim, Paper, control, instance

        PAPER = Paper(title="A paper", topics={"All": ["one", "two", "three", "four"]})
        hypotheses = dict.fromkeys(["Mean", "Variance", "Tails"], "It is finite.")
        ONE = Claim(id="one", title="First", statement="", paper=PAPER, hypotheses=hypotheses)
        TWO = Claim(id="two", title="Second", statement="", paper=PAPER)
        THREE = Claim(id="three", title="Third", statement="", paper=PAPER)

        @instance(ONE)
        def test_a(evidence): ...

        @instance(ONE, without="Tails")
        def test_b(evidence): ...

        @control(ONE, breaks="Mean")
        def test_c(evidence): ...

        @control(TWO, breaks="anything")
        def test_d(evidence): ...
        """
    )
    done = pytester.run(sys.executable, "-m", "verify", "list", ".", "--unchecked")
    assert done.outlines == [
        "Claims with no instance",
        "  two    Second",
        "  three  Third",
        "  four",
        "Hypotheses that no check breaks",
        "  one    Variance",
    ]
