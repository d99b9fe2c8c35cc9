"""A real scheduler and real worker processes, all on the loopback interface."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.conftest import LOOPBACK
from tests.study.helpers import pieces_in, run_arguments, tables_in, wait_until
from verify.cli import main
from verify.engine.execution import cluster as backend


def test_killing_one_of_two_workers_changes_no_result(tmp_path, scheduler, start_worker, unbroken):
    folder, state = tmp_path / "study", scheduler.scheduler
    doomed, _ = start_worker("doomed"), start_worker("survivor")
    wait_until(lambda: len(state.workers) == 2)
    held = next(worker for worker in state.workers.values() if worker.name == "doomed").processing
    arguments = run_arguments(folder, "--replicates", 15, "--scheduler", state.address)
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(main, arguments)
        wait_until(lambda: (pieces_in(folder) and held) or status.done())
        doomed.kill()
        done_at_the_kill = len(pieces_in(folder))
        assert status.result() == 0
    assert 0 < done_at_the_kill < len(pieces_in(folder))
    assert tables_in(folder) == tables_in(unbroken)
    assert not list((tmp_path / "survivor").iterdir())


def test_a_worker_with_another_version_is_refused(
    tmp_path, scheduler, start_worker, monkeypatch, capsys
):
    start_worker("other")
    monkeypatch.setattr(backend, "version", lambda _: "0.0.1")
    address = scheduler.scheduler_address
    assert main(run_arguments(tmp_path / "study", "--replicates", 2, "--scheduler", address)) == 2
    assert "all need dcrt-verify 0.0.1" in capsys.readouterr().err
    assert not pieces_in(tmp_path / "study")


def test_the_loss_of_the_last_worker_is_said_and_a_new_one_finishes(
    tmp_path, scheduler, start_worker, unbroken, monkeypatch, capsys
):
    monkeypatch.setattr(backend, "RECOUNT_SECONDS", 0.05)
    folder, only = tmp_path / "study", start_worker("only")
    arguments = run_arguments(
        folder, "--replicates", 15, "--scheduler", scheduler.scheduler_address
    )
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(main, arguments)
        wait_until(lambda: pieces_in(folder) or status.done())
        only.kill()
        try:
            wait_until(lambda: "last worker has left" in capsys.readouterr().err, seconds=60)
        finally:
            start_worker("relief")
        assert status.result() == 0
    assert tables_in(folder) == tables_in(unbroken)


def test_a_lost_scheduler_is_named(tmp_path, scheduler, capsys):
    address = scheduler.scheduler_address
    arguments = run_arguments(tmp_path / "study", "--replicates", 2, "--scheduler", address)
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(main, arguments)
        wait_until(lambda: len(scheduler.scheduler.tasks) == 4 or status.done())
        scheduler.close()
        assert status.result() == 2
    error = capsys.readouterr().err
    assert "Waiting for workers" in error
    assert f"lost the scheduler at {address}" in error


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_named(tmp_path, capsys, monkeypatch, listening):
    monkeypatch.setattr(backend, "CONNECT_SECONDS", 0.3)
    with socket.create_server((LOOPBACK, 0)) if listening else socket.socket() as silent:
        if not listening:
            silent.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{silent.getsockname()[1]}"
        assert main(run_arguments(tmp_path / "study", "--scheduler", address)) == 2
    assert f"no Dask scheduler answered at {address}" in capsys.readouterr().err
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize("address", ["", "nonsense", "tcp://127.0.0.1:port", "ftp://127.0.0.1:1"])
def test_a_malformed_address_is_refused(tmp_path, capsys, address):
    assert main(run_arguments(tmp_path / "study", "--scheduler", address)) == 2
    assert "must look like tcp://HOST:PORT" in capsys.readouterr().err
