"""The table of methods and its pictures, on the page and in both appendices."""

import csv
import shutil
import subprocess

import numpy as np
import pytest

from verify.engine.evidence import store
from verify.engine.report.content.performance import tables_of
from verify.engine.report.files import as_html, write_latex

from .helpers import evaluated, values, z_test

HOSTILE = r"=<b>50% & $x$ \input{a}"


@pytest.fixture(scope="module")
def made():
    def draw(rng, n, law):
        return 0.5 + rng.standard_normal(n)

    methods = {"z": z_test, HOSTILE: lambda x: z_test(x, se=0.5), "mean": np.mean}
    return evaluated(methods, draw, over={"law": ["plain", HOSTILE]}, replicates=200)


def test_methods_stand_side_by_side_with_their_errors_and_differences(made):
    table, evidence = made
    [printed] = tables_of(evidence.checks[0].measurements)
    [block] = [block for block in printed.blocks if block.heading == "Coverage (nominal 0.95)"]
    first, second, bare = block.rows[0].cells
    z, narrow = (values(table[table["method"] == name])["coverage"] for name in ("z", HOSTILE))
    assert first == (f"{z:.3f} ({(z * (1 - z) / 200) ** 0.5:.3f})", "")
    assert second.difference.startswith(f"−{z - narrow:.3f} (")
    assert bare.value == "–"


def test_the_ranked_intervals_miss_as_often_as_the_table_says(made):
    table, evidence = made
    covers, misses, *_ = evidence.checks[0].pictures[-1].panels[1].series
    coverage = values(table[table["method"] == HOSTILE])["coverage"]
    assert len(covers.x) == pytest.approx(100 * coverage, abs=1)
    assert max(covers.x) < min(misses.x)


def test_the_page_is_drawn_from_the_file_and_keeps_text_as_text(made, tmp_path):
    store.save(made[1], tmp_path / "evidence.json")
    page = as_html(store.load(tmp_path))
    assert '<table class="performance stacked">' in page
    assert "&lt;b&gt;50%" in page
    assert "<b>50%" not in page


@pytest.mark.parametrize("brief", [False, True])
def test_both_appendices_print_it(made, brief, tmp_path):
    write_latex(made[1], tmp_path, brief=brief)
    body = (tmp_path / "appendix-body.tex").read_text()
    assert "Coverage (nominal 0.95)" in body
    assert "ranked by the distance" in body
    with (tmp_path / "measurements.csv").open(encoding="utf-8", newline="") as file:
        assert {row["estimator"] for row in csv.DictReader(file)} == {"z", f"'{HOSTILE}", "mean"}
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "appendix"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
