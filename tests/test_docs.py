"""The manual: its examples run and print what it shows, and it stays short and complete."""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import verify
from docs.write_errata import page

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
NOTEBOOK = DOCS / "tutorials" / "notebook.ipynb"
MOST_WORDS = 18_500
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def read(path):
    return path.read_text(encoding="utf-8")


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def shell(command):
    """In the current folder, with this environment's programs and no pool of workers."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTEST_XDIST_AUTO_NUM_WORKERS": "0"}
    return subprocess.run(
        shlex.split(command), env=environment, capture_output=True, encoding="utf-8", timeout=300
    )


def play_console(block):
    """Each command must print what follows it, where `...` stands for anything."""
    done = None
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        if command == "echo $?":
            assert done.returncode == int(shown)
            continue
        done = shell(command)
        assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), (
            f"{command} printed:\n{done.stdout}{done.stderr}"
        )
        assert done.returncode == 0 or "$ echo $?" in block


def follow(path):
    """Do as a reader would: save each titled file, and type each command and line of Python."""
    for language, title, block in BLOCK.findall(read(path)):
        if title:
            Path(title).write_text(block, encoding="utf-8")
        elif language == "console":
            play_console(block)
        elif language == "pycon":
            examples = doctest.DocTestParser().get_doctest(block, {}, path.name, str(path), 0)
            assert not doctest.DocTestRunner().run(examples).failed


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "name",
    [
        "tutorials/validate.md",
        "tutorials/regression.md",
        "tutorials/table.md",
        "choosing.md",
        "audit.md",
        "regions.md",
    ],
)
def test_the_examples_print_what_the_page_shows(name, empty_folder):
    assert re.search("```(console|pycon)", read(DOCS / name))
    follow(DOCS / name)


def test_the_tutorials_appendix_can_be_put_in_a_paper(empty_folder):
    follow(tutorial := DOCS / "tutorials" / "appendix.md")
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    [lines] = [block for language, _, block in BLOCK.findall(read(tutorial)) if language == "latex"]
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,graphicx}"
    Path("paper.tex").write_text(rf"{preamble}\begin{{document}}{lines}\end{{document}}")
    done = shell("pdflatex -halt-on-error -interaction=nonstopmode paper")
    assert done.returncode == 0, done.stdout


def test_the_gate_accepts_the_pages_law(empty_folder):
    follow(DOCS / "gate.md")
    done = shell("verify run --estimator glm --law laws:heavy_tails --claim estimator-error")
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_notebook_runs_and_prints_what_it_shows(tmp_path):
    def outputs(notebook):
        found = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        printed = "".join(output.text for output in found if output.get("name") == "stdout")
        return printed, sum("image/png" in output.get("data", {}) for output in found)

    notebook = nbformat.read(NOTEBOOK, as_version=4)
    shown = outputs(notebook)
    assert all(shown)
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    assert outputs(notebook) == shown


def test_the_manual_is_short():
    """Words are counted as by `wc -w`, so code and the bars of tables count too."""
    cells = json.loads(read(NOTEBOOK))["cells"]
    prose = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    assert sum(len(text.split()) for text in [*map(read, PAGES), *prose]) < MOST_WORDS


def test_the_errata_page_matches_the_claims():
    assert read(DOCS / "errata.md") == page()


@pytest.mark.parametrize("module", [verify, verify.checks, verify.estimators])
def test_the_reference_has_every_public_name(module):
    listed = "".join(map(read, (DOCS / "reference").glob("*.md"))).splitlines()
    names = set(module.__all__) - {"estimators"}
    assert {name for name in names if f"::: {module.__name__}.{name}" not in listed} == set()


@pytest.mark.parametrize("path", PAGES, ids=name_of)
def test_links_lead_somewhere_in_the_repository(path):
    targets = re.findall(r"\]\((?!https?:)([\w./-]+)(?:#[\w-]+)?\)", read(path))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = read(ROOT / "README.md")
    assert [name for name in map(name_of, [*PAGES[1:], NOTEBOOK]) if name not in readme] == []
