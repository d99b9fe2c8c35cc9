import pytest

from tests.study.helpers import run


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The small study at 15 replicates, run at one go in one process. Do not change it."""
    folder = tmp_path_factory.mktemp("unbroken") / "study"
    assert run(folder, "--replicates", 15) == 0
    return folder
