import io
import os
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from elements import Spring, Truss
from fem import ConvergenceError, InputError, Model, load_result
from fem.files import archive
from materials import Elastic
from solvers import DisplacementControl, LoadControl, linear, static
from tests.fem.files import samples
from tests.fem.files.samples import assert_same, repacked

VERSION_1 = Path(__file__).with_name("version_1")
KINDS = ("path", "buckling", "modes", "history")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "run.fem"


def reloaded(result, file):
    result.save(file)
    return load_result(file)


def test_every_kind_of_result_comes_back_whole(file):
    for result in samples.version_1().values():
        loaded = reloaded(result, file)
        assert_same(result, loaded)
        assert repr(loaded) == repr(result)
        assert_same(result, reloaded(loaded, file))


def test_a_later_stage_goes_on_from_a_loaded_result(file):
    model, beam = samples.yielding_frame()
    first = static(model, DisplacementControl(beam.end, "uz", -45, steps=4), held="dead")
    assert first.field(beam, "equivalent_plastic_strain").max() > 0
    back = DisplacementControl(beam.end, "uz", 0, steps=3)
    loaded = reloaded(first, file)
    assert_same(static(model, back, start=first), static(model, back, start=loaded))
    model.fix(beam.end, "uy")
    with pytest.raises(InputError, match="other nodes, elements"):
        static(model, start=loaded)


def test_a_failed_analysis_keeps_its_steps_and_its_reason(file):
    with pytest.raises(ConvergenceError) as caught:
        static(samples.arch(), samples.ArcLength(max_steps=3))
    loaded = reloaded(caught.value.result, file)
    assert not loaded.completed and len(loaded) == 4 and "3 steps" in loaded.reason


def test_steps_whose_fields_change_shape_are_kept(file):
    result = static(samples.arch(), LoadControl(10, steps=3))
    result.steps[2].fields[0]["cracks"] = np.arange(6).reshape(2, 3)
    assert_same(result, reloaded(result, file))


def test_a_loaded_result_knows_elements_and_parts_by_their_cells(file):
    model = Model()
    bar = model.line((0, 0, 0), (1, 0, 0))
    thin, thick = (model.add(Truss(bar, area, Elastic(1.0))) for area in (1.0, 3.0))
    springs = [model.add(Spring(bar.end, dof, 1.0)) for dof in ("uy", "uz")]
    model.fix(bar.start)
    model.load(bar.end, fx=4, fy=5, fz=6)
    loaded = reloaded(linear(model), file)
    assert [loaded.member_force(e, bar.end, "N") for e in (thin, thick, 1)] == pytest.approx(
        [1, 3, 3]
    )
    assert [loaded.field(spring, "force")[0] for spring in springs] == pytest.approx([5, 6])
    with pytest.raises(InputError, match="one of 0, 1"):
        loaded.field(bar, "N")
    with pytest.raises(InputError, match="not an element of this result"):
        loaded.field(Model().line((0, 0, 0), (2, 0, 0)), "N")


def test_a_users_element_opens_in_a_process_without_its_class(file):
    model, rod = samples.heated_rod()
    assert reloaded(linear(model), file).field(rod, "flux") == pytest.approx(3)
    script = (
        "import sys, fem; r = fem.load_result(sys.argv[1]); "
        "print(r.displacement(4, 'heat'), r.field(0, 'flux')[0], 'matplotlib' in sys.modules)"
    )
    run = [sys.executable, "-c", script, file]
    words = subprocess.check_output(run, cwd=VERSION_1.parents[3], timeout=120).split()
    assert [float(word) for word in words[:2]] == pytest.approx([12, 3]) and words[2] == b"False"


def test_version_1_path_follows_the_closed_form():
    result = load_result(VERSION_1 / "path.fem")
    sag = -result.history(1, "uz")
    assert sag[-1] == pytest.approx(4) and result.completed
    assert result.load_factors == pytest.approx(samples.arch_load(sag), abs=1e-4)
    assert result.reaction_history([0, 2], "fz") == pytest.approx(result.load_factors, abs=1e-4)
    assert result.field_history(1, "N")[:, 0, 0] == pytest.approx(200 * np.hypot(4, 3 - sag) - 1000)
    (point,) = result.critical_points
    peak = samples.arch_load(np.linspace(0, 3, 3001)).max()
    assert (point.kind, point.load_factor) == ("limit", pytest.approx(peak, rel=3e-4))
    assert result.end_state.q == pytest.approx([-4])


def test_version_1_modes_and_history_follow_the_closed_forms():
    column = load_result(VERSION_1 / "buckling.fem")
    euler = np.pi**2 * samples.E * (2 * 10 * 100**3 + 190 * 6**3) / 12 / (2 * samples.LENGTH) ** 2
    assert column.factors == pytest.approx([euler], rel=1e-3)
    assert column.shapes[0].translations[:, 1] == pytest.approx([0, 1 - 0.5**0.5, 1], abs=1e-3)
    assert np.abs(column.reference.blocks[0].skin.offsets).max(axis=(0, 1, 2, 3)) == pytest.approx(
        [0, 50, 100]
    )

    modes = load_result(VERSION_1 / "modes.fem")
    assert modes.periods == pytest.approx([np.pi]) and modes.participating_mass[
        0, 0
    ] == pytest.approx(2)

    history = load_result(VERSION_1 / "history.fem")
    assert history.times == pytest.approx(np.linspace(0, 2, 11))
    assert history.history(0, "ux", "velocity") == pytest.approx(
        -np.sin(2 * history.times) / 2, abs=1e-3
    )
    assert history.watched(0, "ux") == pytest.approx(
        (np.cos(2 * history.watch_times) - 1) / 4, abs=1e-3
    )
    assert history.peak(0, "ux", "acceleration", absolute=True) == pytest.approx(2, rel=1e-3)


def test_numpy_alone_reads_every_array():
    with np.load(VERSION_1 / "path.fem", allow_pickle=False) as entries:
        arrays = [entries[name] for name in entries.files if name != "contents.json"]
    assert any(np.array_equal(array, [[-4, 0, 0], [0, 0, 3], [4, 0, 0]]) for array in arrays)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_write_that_is_cut_short_leaves_the_older_file(file, monkeypatch, failure):
    def fail(*_):
        raise failure

    file.write_bytes(b"older")
    monkeypatch.setattr(archive.npy, "write_array_header_1_0", fail)
    with pytest.raises((KeyboardInterrupt, InputError)):
        linear(samples.arch()).save(file)
    assert file.read_bytes() == b"older" and os.listdir(file.parent) == [file.name]


def test_what_cannot_be_saved_is_refused(file):
    result = linear(samples.arch())
    with pytest.raises(InputError, match="folder"):
        result.save(file.parent)
    result.steps[0].fields[0]["notes"] = np.array([{}, {}])
    with pytest.raises(InputError, match="fields must be numbers"):
        result.save(file)


def _pickled(index, entries):
    np.save(stream := io.BytesIO(), np.array([{}]), allow_pickle=True)
    entries["0.npy"] = stream.getvalue()


def _huge(index, entries):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**11, 3)}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    entries["0.npy"] = stream.getvalue()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: b"", "truncated: it has only 0 bytes"),
        (lambda data: data[: len(data) // 2], "truncated or damaged: its end is missing"),
        (lambda data: data[:-1], "truncated"),
        (lambda data: data.replace(b"limit", b"limot"), "damaged: Bad CRC"),
        (lambda data: b"step,load_factor\n", "not a saved result"),
        (lambda data: repacked(data, lambda i, _: i.update(version=2)), "version 2.*Upgrade"),
        (lambda data: repacked(data, _pickled), "not the plain array"),
        (lambda data: repacked(data, _huge), "not the plain array"),
        (lambda data: repacked(data, lambda *_: None, zipfile.ZIP_DEFLATED), "compression"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_cause(file, spoil, words):
    file.write_bytes(spoil((VERSION_1 / "path.fem").read_bytes()))
    with pytest.raises(InputError, match=f"run.fem.*{words}"):
        load_result(file)


def test_a_missing_file_is_refused(file):
    with pytest.raises(InputError, match="no file"):
        load_result(file)


@pytest.mark.parametrize("limit", ["LARGEST_FILE", "LARGEST_CONTENTS"])
def test_the_size_limits_hold_for_reading_and_writing(file, monkeypatch, limit):
    result = load_result(VERSION_1 / "path.fem")
    monkeypatch.setattr(archive, limit, 1000)
    with pytest.raises(InputError, match="limit"):
        load_result(VERSION_1 / "path.fem")
    with pytest.raises(InputError, match="limit"):
        result.save(file)


@pytest.mark.parametrize("kind", KINDS)
def test_a_mutated_file_gives_a_usable_result_or_a_refusal(file, kind):
    data, rng, refused = (VERSION_1 / f"{kind}.fem").read_bytes(), random.Random(kind), 0
    for _ in range(100):
        file.write_bytes(samples.mutated(data, rng))
        try:
            result = load_result(file)
            repr(result)
            result.to_csv(file.with_suffix(".csv"))
        except InputError:
            refused += 1
    assert 50 < refused < 100
