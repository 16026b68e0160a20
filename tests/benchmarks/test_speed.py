import sys

import pytest
from pytest import approx

from benchmarks.__main__ import main
from benchmarks.speed import side_by_side, worker, workloads
from benchmarks.speed.measure import Run
from benchmarks.speed.processes import Failed, ours, theirs


@pytest.mark.parametrize(
    ("name", "size", "peers_answer", "allowed"),
    [
        ("frame", 5, 8551.3, 0.005),
        ("sdof", 8000, 48.93, 0.001),
        ("bilinear", 3, 390.91, 1e-4),
    ],
)
def test_a_workload_gives_the_answer_of_opensees(name, size, peers_answer, allowed):
    assert workloads.WORKLOADS[name](size)().answer == approx(peers_answer, rel=allowed)


def test_our_iterations_meet_the_peers_test():
    assert worker.strictness("ltb", 16).extra["correction"] < 1e-6


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    monkeypatch.setattr("fem.threads._WORK_PER_THREAD", 1000)
    found = []
    for count in (1, 3):
        monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", count)
        results = []
        workloads.plate(6, 3)(results=results)
        workloads.frame(1, 3)(results=results)
        found.append([result.shape().values.tolist() for result in results])
    assert found[0] == found[1]


@pytest.mark.parametrize(("answer", "status"), [(48.93, 0), (50.0, 1)])
def test_a_peer_that_disagrees_fails_the_run(monkeypatch, capsys, answer, status):
    monkeypatch.setattr("benchmarks.speed.command.find_peers", lambda python: ["opensees"])
    monkeypatch.setattr(side_by_side, "theirs", lambda *_: Run(answer, cpu_s=8.0))
    monkeypatch.setattr(side_by_side, "ours", lambda *_, **__: Run(48.93, cpu_s=2.0))
    assert main(["speed", "sdof"]) == status
    assert "4.0x" in capsys.readouterr().out


def test_a_measurement_comes_back_from_its_own_process():
    assert ours("time", "sdof", 8000).answer == approx(48.93, rel=1e-3)
    with pytest.raises(Failed, match="KeyError"):
        theirs(sys.executable, "sdof", "nobody", 10)
