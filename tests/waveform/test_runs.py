import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from seabedava.errors import Cancelled, InputError
from seabedava.progress import Monitor
from seabedava.settings import changed
from seabedava.waveform import runs
from seabedava.waveform.cluster import cluster_executor
from seabedava.waveform.runs import RunStore, all_runs


@pytest.fixture(scope="module")
def problem(weak_plan):
    return replace(weak_plan.problem, settings=changed(weak_plan.problem.settings, runs=3))


@pytest.fixture(scope="module")
def local(problem):
    return all_runs(problem)


def assert_same(found, wanted):
    assert len(found) == len(wanted)
    for one, other in zip(found, wanted, strict=True):
        for name, values in vars(one).items():
            np.testing.assert_array_equal(values, vars(other)[name])


def test_the_seed_alone_decides(problem, local):
    with ThreadPoolExecutor(1) as executor:
        assert_same(
            all_runs(replace(problem, settings=changed(problem.settings, runs=1)), executor=executor), local[:1]
        )
    assert_same(all_runs(replace(problem, settings=changed(problem.settings, runs=1))), local[:1])  # on all cores
    other = all_runs(replace(problem, settings=changed(problem.settings, runs=1, seed=5)))[0]
    assert not any(np.array_equal(one.by_stage, local[0].by_stage) for one in (other, local[1]))


def test_cancelled_work_goes_on_from_its_finished_runs(problem, local, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "core_count", lambda: 1)
    monitor, store, told = Monitor(), RunStore(tmp_path, problem), []
    with pytest.raises(Cancelled):
        all_runs(problem, store, None, monitor, lambda number, *_: number == 2 and monitor.cancel.set())
    assert set(store.finished()) == {0, 1}
    next(tmp_path.glob("*-2.npz")).write_bytes(b"PK cut short")
    assert not RunStore(tmp_path, replace(problem, settings=changed(problem.settings, seed=1))).finished()
    assert not RunStore(tmp_path, replace(problem, spectra=2 * problem.spectra)).finished()
    done, one_run = [], runs.one_run
    monkeypatch.setattr(
        runs, "one_run", lambda problem, number, *rest: done.append(number) or one_run(problem, number, *rest)
    )
    assert_same(all_runs(problem, store, on_generation=lambda *said: told.append(said)), local)
    assert done == [1, 2]
    assert [misfit for number, stage, misfit in told if (number, stage) == (0, 0)] == local[0].first_misfits.tolist()
    assert len(told) == 3 * 12


def test_a_cluster_gives_the_local_result_and_outlives_a_worker(problem, local):
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster) as client:
        pids, stopped = client.run(os.getpid), []

        def stop_a_busy_worker(*_):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not stopped:
                stopped.append(busy[0])
                os.kill(pids[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))

        with cluster_executor(cluster.scheduler_address) as executor:
            assert_same(all_runs(problem, executor=executor, monitor=Monitor(stop_a_busy_worker)), local)
            assert stopped[0] not in client.nthreads()


def test_no_client_is_started_on_a_malformed_address(monkeypatch):
    """It would hang, and print a traceback at the exit."""
    monkeypatch.setattr(pytest.importorskip("distributed", reason="Dask is an optional extra"), "Client", pytest.fail)
    with pytest.raises(InputError, match="no scheduler answers"), cluster_executor("tcp://127.0.0.1:abc"):
        pass


def test_a_scheduler_that_does_not_answer_or_has_no_workers_is_named():
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "nonsense://", "127.0.0.1:port"):
            with pytest.raises(InputError, match="no scheduler answers"), cluster_executor(address, wait_s=0.3):
                pass
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        pytest.raises(InputError, match="has no workers"),
        cluster_executor(cluster.scheduler_address, wait_s=1),
    ):
        pass
