"""The cache of compiled code, tried on a tiny kernel in a folder of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from verify.estimators.kernels import compiler

CALLEE = """
from compiler import inner

@inner
def factor():
    return {}
"""
CALLER = """
from callee import factor
from compiler import entry

@entry
def scale(x):
    return factor() * x

print(scale(10), sum(scale.stats.cache_hits.values()))
"""


@pytest.fixture
def kernels(tmp_path):
    shutil.copy(Path(compiler.__file__), tmp_path)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    (tmp_path / "caller.py").write_text(CALLER)
    return tmp_path


def start(folder, **variables):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    command = [sys.executable, "-B", "-c", "import caller"]
    env = inherited | variables
    return subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE, text=True)


def value_and_hits(process):
    return tuple(map(int, process.communicate()[0].split()))


def test_workers_that_start_cold_leave_a_cache_that_an_edit_expires(kernels):
    workers = [start(kernels) for _ in range(3)]
    assert [value_and_hits(worker)[0] for worker in workers] == [20] * 3
    assert value_and_hits(start(kernels)) == (20, 1)
    (kernels / "callee.py").write_text(CALLEE.format(3))
    assert value_and_hits(start(kernels)) == (30, 0)


def test_nowhere_to_write(kernels):
    # A file where a folder should be blocks even the superuser, unlike permissions.
    blocked = kernels / "__pycache__"
    blocked.touch()
    assert value_and_hits(start(kernels, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))) == (20, 0)
