import contextlib
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import solvers
from fem import AnalysisWarning
from solvers import sweep

posix_only = pytest.mark.skipif(os.name != "posix", reason="kills processes by signal")
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(solvers.__file__).parents[1])}

# No __main__ guard, and the function lives in the script.
SCRIPT = """
import os, pathlib, time
from solvers import sweep

SCALE = 10

def study(x):
    with open("started", "a") as log:
        log.write(f"{x} {os.getpid()}\\n")
    while x > 2 and not os.path.exists("go"):
        time.sleep(0.02)
    return SCALE * x

print(sweep(study, {"x": [1, 2, 3, 4]}, folder="cases", workers=2)["value"].tolist())
"""


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return found


def lines(path):
    return [line.split() for line in path.read_text().splitlines()] if path.exists() else []


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


@contextlib.contextmanager
def process(*arguments, folder):
    child = subprocess.Popen([sys.executable, *arguments], cwd=folder, env=ENVIRONMENT)
    try:
        yield child
    finally:
        child.kill()
        child.wait()


@posix_only
def test_a_killed_script_leaves_no_workers_and_resumes(tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    with process("study.py", folder=tmp_path):
        wait_for(lambda: len(lines(tmp_path / "started")) == 4)
    wait_for(lambda: not any(is_running(pid) for _, pid in lines(tmp_path / "started")))
    (tmp_path / "go").touch()
    printed = subprocess.check_output([sys.executable, "study.py"], cwd=tmp_path, env=ENVIRONMENT)
    assert json.loads(printed) == [10, 20, 30, 40]
    assert sorted(x for x, _ in lines(tmp_path / "started")) == list("123344")


def test_workers_have_one_thread_and_a_crash_takes_one_case(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "4")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")

    def study(x):
        import numba

        if x == 1:
            os._exit(3)
        return {"numba": numba.config.NUMBA_NUM_THREADS, "blas": os.getenv("OPENBLAS_NUM_THREADS")}

    with pytest.warns(AnalysisWarning, match="1 of 5 cases failed.*x=1"):
        table = sweep(study, {"x": range(5)}, workers=2, progress=False)
    assert [(row["numba"], row["blas"]) for row in table if row["x"] != 1] == [(1, "1")] * 4


def test_a_standard_process_pool_runs_a_lambda():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        table = sweep(lambda x: os.getpid(), {"x": [1, 2]}, executor=pool, progress=False)
        assert table["value"].tolist() == [pool.submit(os.getpid).result()] * 2


@posix_only
def test_a_dask_cluster_survives_the_loss_of_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    address = str(tmp_path / "scheduler.json")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common = ["--scheduler-file", address, *local]
    scheduler = ["-m", "dask", "scheduler", "--port", "0", *common]
    worker = ["-m", "dask", "worker", "--nthreads", "1", "--no-nanny", *common]

    def study(x):
        with open(tmp_path / "started", "a") as log:
            log.write(f"{x} {os.getpid()}\n")
        while x >= 2 and not (tmp_path / "go").exists():
            time.sleep(0.02)
        return {"square": x * x, "pid": os.getpid()}

    def kill_midway():
        try:
            held = wait_for(lambda: [run for run in lines(tmp_path / "started") if int(run[0]) > 1])
            x, pid = map(int, held[0])
            workers[pid].send_signal(signal.SIGKILL)
            workers[pid].wait()
            return x, pid
        finally:
            (tmp_path / "go").touch()

    with contextlib.ExitStack() as stack:
        stack.enter_context(process(*scheduler, folder=tmp_path))
        children = [stack.enter_context(process(*worker, folder=tmp_path)) for _ in range(2)]
        workers = {child.pid: child for child in children}
        wait_for(Path(address).exists)
        client = stack.enter_context(distributed.Client(scheduler_file=address, timeout=120))
        client.wait_for_workers(2, timeout=120)
        killer = stack.enter_context(ThreadPoolExecutor(1)).submit(kill_midway)
        table = sweep(study, {"x": range(8)}, executor=client, folder=tmp_path / "cases")
    x, killed = killer.result()
    assert table["square"].tolist() == [n * n for n in range(8)]
    assert {table[x]["pid"], killed} == set(workers)
    assert len(list((tmp_path / "cases").glob("*.case"))) == 8
