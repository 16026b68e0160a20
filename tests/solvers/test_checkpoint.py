import contextlib
import functools
import random
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from fem import AnalysisInterrupted, AnalysisWarning, ConvergenceError, InputError, load_result
from fem.files import checkpoint
from materials import Bilinear, Elastic
from solvers import ArcLength, DisplacementControl, LoadControl, linear, static
from solvers.path import Path as Tracer
from solvers.resuming import Bookmark
from tests.fem.files import samples
from tests.fem.files.samples import assert_same

CHILD = """
import sys, time
import numpy as np
from fem.files import checkpoint
from tests.solvers.test_checkpoint import cycles

write, calls = np.lib.format.write_array_header_1_0, []

def stall(*arguments):
    calls.append(write(*arguments))
    if len(calls) == 500:
        print("writing", flush=True)
        time.sleep(300)

checkpoint._WORK_PER_WRITE, np.lib.format.write_array_header_1_0 = 0, stall
cycles(sys.argv[1])
"""


@pytest.fixture
def file(tmp_path):
    return tmp_path / "run.fem"


@functools.cache
def _dead_load():
    return static(samples.yielding_frame()[0], LoadControl(steps=1), "dead")


def cycles(file=None):
    model, beam = samples.yielding_frame()
    control = DisplacementControl(beam.end, "uz", [-45, 45, -20], steps=7)
    return static(model, control, "live", start=_dead_load(), checkpoint=file)


def collapse(file=None):
    model, control = (
        samples.arch(Bilinear(1000, 60, 0.1)),
        ArcLength(until=(1, "uz", -6), refinement=0.5),
    )
    model.load(1, fz=-5, case="dead")
    return static(model, control, held="dead", checkpoint=file)


@contextlib.contextmanager
def interrupted_after(attempts):
    attempt, calls = Tracer.attempt, []

    def counted(*arguments):
        calls.append(move := attempt(*arguments))
        if len(calls) > attempts:
            raise KeyboardInterrupt
        return move

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tracer, "attempt", counted)
        yield


def test_a_run_that_is_killed_while_it_writes_ends_as_the_unbroken_one(file):
    whole = cycles()
    command, root = [sys.executable, "-c", CHILD, file], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline().strip() == b"writing"
        finally:
            child.kill()
    assert len([*file.parent.iterdir()]) == 2
    so_far = load_result(file)
    assert not so_far.completed and 7 < len(so_far) < len(whole) - 3
    assert so_far.field(0, "equivalent_plastic_strain").max() > 0
    assert_same(whole, cycles(file))
    assert [*file.parent.iterdir()] == [file]


@pytest.mark.parametrize("run", [collapse, cycles])
def test_a_run_goes_on_exactly_from_each_of_its_steps(file, monkeypatch, run):
    whole, move = run(), Bookmark.move

    def stop_after(*arguments):
        move(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Bookmark, "move", stop_after)
        for _ in whole.steps[1:]:
            with pytest.raises(AnalysisInterrupted):
                run(file)
    resumed = run(file)
    assert_same(whole, resumed)
    with interrupted_after(0):
        assert_same(whole, run(file))
    assert_same(whole, load_result(file))


def test_a_failed_run_fails_again_in_the_same_way(file):
    results = []
    for _ in range(2):
        with pytest.raises(ConvergenceError) as caught:
            static(samples.arch(), ArcLength(max_steps=4), checkpoint=file)
        results.append(caught.value.result)
    assert_same(*results)


def _loaded():
    model = samples.arch()
    model.load(1, fz=-1e-9)
    return {"model": model}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda: {"model": samples.arch(Elastic(1001.0))}, "another model"),
        (_loaded, "other loads"),
        (lambda: {"loads": {"default": 2}}, "other loads"),
        (lambda: {"control": LoadControl(10, steps=3)}, "another control"),
        (lambda: {"start": static(samples.arch())}, "another start"),
        (lambda: {"tolerance": 1e-6}, "other options"),
        (lambda: {"large": False}, "other options"),
        (lambda: {"record": []}, "other options"),
    ],
)
def test_a_checkpoint_of_another_run_is_refused_and_kept(file, change, words):
    static(samples.arch(), LoadControl(10, steps=2), checkpoint=file)
    data, same = file.read_bytes(), {"model": samples.arch(), "control": LoadControl(10, steps=2)}
    with pytest.raises(InputError, match=f"run.fem is of a run with {words}. Delete it"):
        static(**same | change(), checkpoint=file)
    assert file.read_bytes() == data and static(**same, checkpoint=file).completed


def test_a_file_that_is_no_sound_checkpoint_is_refused_and_kept(file):
    linear(samples.arch()).save(file)
    contents = {"not a checkpoint": file.read_bytes(), "not a saved result": b"my notes"}
    file.unlink()
    samples.shaken(checkpoint=file)
    contents["another kind of analysis"] = file.read_bytes()
    file.unlink()
    collapse(file)
    contents["truncated"] = file.read_bytes()[:-100]
    contents["newer"] = samples.repacked(file.read_bytes(), lambda i, _: i.update(version=2))
    for words, data in contents.items():
        file.write_bytes(data)
        with pytest.raises(InputError, match=words):
            collapse(file)
        assert file.read_bytes() == data


def test_a_mutated_checkpoint_gives_a_result_or_a_refusal(file):
    def run():
        return static(samples.arch(), ArcLength(until=(1, "uz", -0.01)), checkpoint=file)

    with interrupted_after(5), pytest.raises(AnalysisInterrupted):
        run()
    data, rng, refused = file.read_bytes(), random.Random(0), 0
    for _ in range(100):
        file.write_bytes(samples.mutated(data, rng))
        try:
            assert run().displacement(1, "uz") == pytest.approx(-0.01)
        except (InputError, ConvergenceError):
            refused += 1
    assert 50 < refused < 100


def test_the_steps_written_grow_in_proportion_to_the_steps_solved(file, monkeypatch):
    clock, written, accept = [0.0], [], Tracer.accept

    def solve(*arguments):
        clock[0] += 1.0
        accept(*arguments)

    def write(result, *_):
        clock[0] += 0.01 * len(result)
        written.append(len(result))

    monkeypatch.setattr(Tracer, "accept", solve)
    monkeypatch.setattr(checkpoint, "save_result", write)
    monkeypatch.setattr(checkpoint, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    static(samples.arch(), LoadControl(10, steps=400), record=[], checkpoint=file)
    assert len(written) > 20 and sum(written) < 8 * 400


def test_a_full_disk_warns_but_a_bad_path_stops_the_run_at_once(file, monkeypatch):
    file.write_text("")
    with pytest.raises(InputError, match="Cannot write"):
        collapse(file / "inside")
    file.unlink()
    save = checkpoint.save_result

    def once(*arguments):
        if file.exists():
            raise InputError("No space left on device.")
        save(*arguments)

    monkeypatch.setattr(checkpoint, "save_result", once)
    with pytest.warns(AnalysisWarning, match="No space left"):
        assert static(samples.arch(), checkpoint=file).completed
