import errno
import os
import shutil
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from tests.study.helpers import GRID, SAMPLES, pieces_in, run, run_arguments, tables_in, wait_until
from verify.estimators.core import LassoDesign
from verify.study.folder import StudyFolder
from verify.study.tables import Tables, summarise

COMMAND = [sys.executable, "-c", "import sys; from verify.cli import main; sys.exit(main())"]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_run_leaves_no_worker_and_resumes_to_the_same_tables(tmp_path, unbroken, capsys):
    folder = tmp_path / "study"
    # It asks for far more than it will finish, so the kill always finds it at work.
    arguments = run_arguments(folder, "--replicates", 5000, "--workers", 2)
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.DEVNULL) as first:
        try:
            wait_until(lambda: len(pieces_in(folder)) >= 7 or first.poll() is not None)
            workers = psutil.Process(first.pid).children()
            psutil.Process(first.pid).suspend()
            assert run(folder, "--replicates", 15) == 2
            assert "another run is using" in capsys.readouterr().err
        finally:
            first.kill()
    assert len(workers) >= 2
    wait_until(lambda: all(map(is_gone, workers)))
    assert run(folder, "--replicates", 15) == 0
    assert tables_in(folder) == tables_in(unbroken)


def test_shares_of_a_study_add_up_and_nothing_is_computed_twice(tmp_path, unbroken):
    folder = tmp_path / "study"
    assert run(folder, "--replicates", 7, "--family", "binary", "--design", "semi-supervised") == 0
    rates = pd.read_csv(folder / "rates.csv")
    assert {*rates.family, *rates.design, *rates.replicates} == {"binary", "semi_supervised", 7}
    earlier = {path: path.read_bytes() for path in pieces_in(folder)}
    assert run(folder, "--replicates", 15) == 0
    assert tables_in(folder) == tables_in(unbroken)
    assert {path: path.read_bytes() for path in earlier} == earlier
    pieces = StudyFolder(folder).pieces("binary-n60-p6-s3-rho-0.2", "semi_supervised")
    assert [index for piece in pieces for index in piece.indices] == list(range(15))


def test_a_damaged_piece_is_left_out_and_then_replaced(tmp_path, unbroken):
    folder = shutil.copytree(unbroken, tmp_path / "study")
    piece = folder / "pieces/gaussian-n40-p6-s2-rho0.4/supervised/000005-000010.json"
    piece.write_bytes(piece.read_bytes()[:100])
    counts = {
        share.name: share.replicates for share in summarise(StudyFolder(folder)).summary.shares
    }
    assert (counts["gaussian supervised"], counts["binary supervised"]) == (5, 15)
    assert run(folder, "--replicates", 15) == 0
    assert tables_in(folder) == tables_in(unbroken)


def test_a_full_disk_is_named_and_loses_nothing(tmp_path, unbroken, monkeypatch, capsys):
    folder, room = tmp_path / "study", iter(range(7))  # the manifest twice, then five pieces

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert run(folder, "--replicates", 15) == 2
    assert "No space left on device" in capsys.readouterr().err
    assert len(pieces_in(folder)) == 5
    assert run(folder, "--replicates", 15) == 0
    assert tables_in(folder) == tables_in(unbroken)


@pytest.mark.parametrize(
    ("options", "grid", "cause"),
    [
        (["--seed", 1], GRID, "seed 0, not 1"),
        ([], GRID.replace("0.75", "0.8"), "another grid (they differ at binary-n60"),
    ],
    ids=["seed", "grid"],
)
def test_other_settings_are_refused(tmp_path, unbroken, capsys, options, grid, cause):
    folder = shutil.copytree(unbroken, tmp_path / "study")
    assert run(folder, *options, grid=grid) == 2
    assert cause in capsys.readouterr().err
    assert tables_in(folder) == tables_in(unbroken)
    assert len(pieces_in(folder)) == len(pieces_in(unbroken))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("rates.csv", "someone's work", "their settings are unknown"),
        ("study.json", "{", "is damaged"),
        ("study.json", '{"format": 3}', "has format 3"),
    ],
)
def test_a_foreign_folder_is_refused_and_kept(tmp_path, capsys, name, content, cause):
    (folder := tmp_path / "study").mkdir()
    (folder / name).write_text(content)
    assert run(folder) == 2
    assert cause in capsys.readouterr().err
    assert (folder / name).read_text() == content


def test_failed_replicates_are_counted_and_shown(tmp_path, monkeypatch, capsys):
    fit = LassoDesign.fit

    def failing_on_half_samples(self, y, family):
        if len(y) == 20:
            raise ArithmeticError("no luck")
        return fit(self, y, family)

    monkeypatch.setattr(LassoDesign, "fit", failing_on_half_samples)
    assert run(tmp_path / "study", "--replicates", 3, "--family", "gaussian") == 1
    assert "in 3 replicates: ArithmeticError: no luck" in capsys.readouterr().out
    rates = Tables.load(tmp_path / "study").rates
    hit = (rates.design == "supervised") & (rates.method == "maxway")
    assert list(rates.failed) == list(3 * hit)
    assert set(rates.replicates) == {3}
    assert set(rates.rate[hit]) == {0}


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_named_and_used(tmp_path, monkeypatch, capsys, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", flock)
    assert run(tmp_path / "study", "--replicates", 2, "--family", "gaussian") == 0
    assert "has no locks" in capsys.readouterr().err
    assert run(tmp_path / "study", "--seed", 1) == 2


@pytest.mark.parametrize("sample", ["format-1", "format-2"])
def test_a_folder_in_each_format_is_read(sample):
    folder = SAMPLES / sample
    stored, afresh = Tables.load(folder), summarise(StudyFolder(folder))
    assert stored.summary == afresh.summary
    for name in ("rates", "mse", "later"):
        pd.testing.assert_frame_equal(getattr(stored, name), getattr(afresh, name), atol=1e-6)
