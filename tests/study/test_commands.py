import subprocess
import sys

import pytest

from tests.study.helpers import GRID, run
from verify.cli import main


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--replicates", "1"], "from 2 to"),
        (["--replicates", "many"], "whole number"),
        (["--seed", "-1"], "whole number"),
        (["--family", "poisson"], "invalid choice"),
        (["--grid", "absent.csv"], "cannot read absent.csv"),
        (["--scheduler", "unused"], "cannot go with --scheduler"),
    ],
)
def test_bad_options_stop_before_anything_is_written(tmp_path, capsys, options, cause):
    assert run(tmp_path / "study", *options) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "study").exists()


def test_a_family_that_the_grid_lacks_is_refused(tmp_path, capsys):
    assert run(tmp_path / "study", "--family", "binary", grid=GRID.partition("binary")[0]) == 2
    assert "has no binary row" in capsys.readouterr().err


def test_a_folder_without_a_study_has_no_report(tmp_path, capsys):
    assert main(["study", "report", str(tmp_path)]) == 2
    assert "holds no study" in capsys.readouterr().err


def test_the_grid_of_a_run_can_be_printed_again(unbroken, capsys):
    assert main(["study", "grid", "--of", str(unbroken)]) == 0
    assert capsys.readouterr().out == GRID


def test_the_arguments_import_nothing_heavy():
    script = "import sys, verify.study.commands; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
