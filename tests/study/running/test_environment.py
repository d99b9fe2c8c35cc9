import json
import shutil

import numpy as np
import pytest

from tests.study.helpers import SAMPLES, run
from verify.study.design.grid import format_grid
from verify.study.folder import StudyFolder, this_environment
from verify.study.report.pages import run_section
from verify.study.tables import Tables


def resume(folder):
    return run(folder, "--replicates", 4, grid=format_grid(StudyFolder(folder).manifest().grid))


@pytest.mark.parametrize("other_streams", [False, True])
def test_another_numpy_is_recorded_and_other_streams_are_said(tmp_path, capsys, other_streams):
    folder = shutil.copytree(SAMPLES / "format-2", tmp_path / "study")
    earlier = this_environment().model_dump()
    earlier["versions"]["numpy"] = "0.9"
    if other_streams:
        earlier["streams"]["binomial"] = "other"
    manifest = json.loads((folder / "study.json").read_text()) | {"environments": [earlier]}
    (folder / "study.json").write_text(json.dumps(manifest))

    assert resume(folder) == 0
    environments = StudyFolder(folder).environments()
    assert [each.versions["numpy"] for each in environments] == ["0.9", np.__version__]
    warning = f"NumPy 0.9 and {np.__version__}, whose binomial streams differ"
    assert capsys.readouterr().err.count(warning) == other_streams
    report = " ".join(run_section(Tables.load(folder).summary, environments).paragraphs)
    assert "numpy 0.9" in report
    assert (warning in report) == other_streams


def test_a_folder_in_format_one_resumes_and_says_what_it_cannot_know(tmp_path, capsys):
    folder = shutil.copytree(SAMPLES / "format-1", tmp_path / "study")
    assert resume(folder) == 0
    assert "an unrecorded one" in capsys.readouterr().err
    assert json.loads((folder / "study.json").read_text())["format"] == 2
    assert set(Tables.load(folder).rates.replicates) == {4}


def test_a_changed_sampler_changes_its_digest_alone(monkeypatch):
    class Changed(np.random.Generator):
        def binomial(self, n, p, size):
            return (
                super().binomial(n, p, size)
                if n < 1000
                else n - super().binomial(n, 1 - p, size)[::-1]
            )

    before = this_environment()
    monkeypatch.setattr(np.random, "Generator", Changed)
    after = this_environment.__wrapped__()
    assert [name for name in before.streams if before.streams[name] != after.streams[name]] == [
        "binomial"
    ]
