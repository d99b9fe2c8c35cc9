"""When code is compiled, what is said of it, and its cache, tried on a tiny kernel."""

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

@entry("the scale", seconds=lambda x: x)
def scale(x):
    return factor() * x

def report(*xs):
    total = sum(map(scale, xs))
    stats = scale.compiled.stats
    print(total, sum(stats.cache_hits.values()), sum(stats.cache_misses.values()))
"""
# Compiling takes as long as the test says, however fast the machine is.
SLOWLY = """
import time, numba.core.dispatcher as dispatcher, verify.compiler
verify.compiler._QUIET_SECONDS = {quiet}
usual = dispatcher._FunctionCompiler.compile
dispatcher._FunctionCompiler.compile = lambda *given: time.sleep(1.5) or usual(*given)
"""


@pytest.fixture
def kernels(tmp_path):
    shutil.copy(Path(compiler.__file__), tmp_path)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    (tmp_path / "caller.py").write_text(CALLER)
    return tmp_path


def start(folder, code="report(10)", **variables):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    command = [sys.executable, "-B", "-c", f"from caller import *\n{code}"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, env=inherited | variables, text=True, **pipes)


def value_loads_and_compilations(process):
    return tuple(map(int, process.communicate()[0].split()))


def test_workers_that_start_cold_compile_once_and_leave_a_cache_that_an_edit_expires(kernels):
    workers = [start(kernels) for _ in range(3)]
    found = sorted(map(value_loads_and_compilations, workers))
    assert found == [(20, 0, 1), (20, 1, 0), (20, 1, 0)]
    (kernels / "callee.py").write_text(CALLEE.format(3))
    assert value_loads_and_compilations(start(kernels)) == (30, 0, 1)


def test_nowhere_to_write(kernels):
    # A file where a folder should be blocks even the superuser, unlike permissions.
    blocked = kernels / "__pycache__"
    blocked.touch()
    process = start(kernels, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert value_loads_and_compilations(process) == (20, 0, 1)


FULL_DISK = """
import errno, numba.core.caching as caching
def refuse(*given):
    raise OSError(errno.ENOSPC, "No space left on device")
caching.IndexDataCacheFile.{step} = refuse
"""


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_failed_save_costs_only_the_compilation(kernels, step):
    full = FULL_DISK.format(step=step)
    both_types = full + "scale(10.0); report(10)"
    assert value_loads_and_compilations(start(kernels, both_types)) == (20, 0, 2)
    # An index without its code must not make a small call compile.
    assert value_loads_and_compilations(start(kernels, full + "report(1)")) == (2, 0, 0)
    assert value_loads_and_compilations(start(kernels)) == (20, 0, 1)
    assert value_loads_and_compilations(start(kernels)) == (20, 1, 0)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(kernels, suffix):
    start(kernels).communicate()
    (file,) = kernels.rglob(f"*.{suffix}")
    for left in (0, file.stat().st_size // 2):
        os.truncate(file, left)
        assert value_loads_and_compilations(start(kernels)) == (20, 0, 1)
    assert value_loads_and_compilations(start(kernels)) == (20, 1, 0)


def test_a_new_index_never_points_at_the_code_for_another_type(kernels):
    start(kernels).communicate()
    os.truncate(next(kernels.rglob("*.nbi")), 20)
    start(kernels, FULL_DISK.format(step="_save_data") + "scale(10.25)").communicate()
    assert start(kernels, "print(scale(10.25))").communicate() == ("20.5\n", "")


def test_small_calls_run_uncompiled_until_they_add_up_or_the_cache_has_the_kernel(kernels):
    assert value_loads_and_compilations(start(kernels, "report(1, 1, 1)")) == (6, 0, 0)
    assert value_loads_and_compilations(start(kernels, "report(1, 1, 1, 1, 1)")) == (10, 0, 1)
    assert value_loads_and_compilations(start(kernels, "report(1)")) == (2, 1, 0)


def test_a_simulation_never_runs_uncompiled(kernels):
    code = "from verify.engine import Runner; Runner(); report(1)"
    assert value_loads_and_compilations(start(kernels, code)) == (2, 0, 1)


def test_numba_can_be_switched_off(kernels):
    process = start(kernels, "print(scale(10))", NUMBA_DISABLE_JIT="1")
    assert process.communicate() == ("20\n", "")


LINE = "dcrt-verify is compiling the scale. It is kept for later runs.\n"


@pytest.mark.parametrize(("quiet", "said"), [(0.5, LINE), (600, "")])
def test_only_a_slow_compilation_is_announced(kernels, quiet, said):
    assert start(kernels, SLOWLY.format(quiet=quiet) + "report(10, 10)").communicate()[1] == said


def test_a_worker_announces_through_its_run(kernels):
    work = SLOWLY.format(quiet=0.5) + "import caller; caller.scale(10)"
    code = f"""
from verify.engine.execution.workers import Processes
workers = Processes(1, listener=lambda line: line and print(line))
list(workers.map(lambda code: exec(code, {{}}), [{work!r}]))
workers.close()
"""
    assert start(kernels, code).communicate() == (LINE, "")


@pytest.mark.parametrize("processes", [0, 1])
def test_compiling_is_not_charged_to_the_budget(kernels, processes):
    """The clock stands still, except that it runs past the budget while the kernel compiles."""
    work = SLOWLY.format(quiet=600) + "import caller; caller.scale(10)"
    code = f"""
from verify.engine import Timekeeper, Runner
class Ticking(Timekeeper):
    now = 1
    def compiling(self, line):
        self.now += 0.5
        super().compiling(line)
timekeeper = Ticking(0.1, clock=lambda: Ticking.now)
timekeeper.clock = lambda: timekeeper.now
runner = Runner(timekeeper, lambda: {processes})
with runner.attending():
    runner.call(lambda: exec({work!r}, {{}}), "")
runner.close()
print(timekeeper.now > 2, timekeeper.is_spent)
timekeeper.now += 1
print(timekeeper.is_spent)
"""
    assert start(kernels, code).communicate() == ("True False\nTrue\n", "")
