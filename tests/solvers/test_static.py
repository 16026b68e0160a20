import io
import sys

import numpy as np
import pytest
from pytest import approx

from elements import Section, Spring, Truss, WarpingBeam
from fem import AnalysisInterrupted, AnalysisWarning, ConvergenceError, InputError, Material, Model
from fem.system import System
from materials import Bilinear, Elastic, Nishimura
from solvers import ArcLength, DisplacementControl, LoadControl, static
from solvers.progress import Progress

E, I_SHAPE = 200_000.0, Section.i_shape(200, 200, 8, 12)
EULER = np.pi**2 * E * I_SHAPE.Iz / (4 * 4000**2)


def two_bars(unit=1.0, reference=1.0, spring=True):
    """A shallow arch of half-span 1000 and rise 100, loaded through a spring of 50."""
    model = Model()
    for side in (-1, 1):
        bar = model.line((side * 1000 * unit, 0, 0), (0, 0, 100 * unit))
        model.add(Truss(bar, 1.0, Elastic(1e7)))
        model.fix(bar.start)
    model.fix(apex := bar.end, "ux", "uy")
    handle = model.node((0, 0, 100 * unit), merge=False) if spring else apex
    if spring:
        model.add(Spring(handle, "uz", 50 / unit, to=apex))
    model.load(handle, fz=-reference)
    return model, apex, handle


def bar(law, length=1000.0):
    model = Model()
    part = model.line((0, 0, 0), (length, 0, 0))
    model.add(Truss(part, 100.0, law))
    model.fix(part.start)
    model.fix(part.end, "uy", "uz")
    model.load(part.end, fx=1.0)
    return model, part


def column(law=None, bow=0.0, section=I_SHAPE):
    model = Model()
    part = model.line((0, 0, 0), (4000, 0, 0), 8)
    model.add(WarpingBeam(part, section, law or Elastic(E)))
    model.fix(part.start)
    model.load(part.end, fx=-EULER, case="axial")
    if bow:
        model.add_imperfection(lambda x, y, z: (0, bow * (1 - np.cos(np.pi * x / 8000)), 0))
    return model, part


@pytest.mark.parametrize(("unit", "reference"), [(1.0, 1.0), (1e-3, 10.0), (1.0, 1e9)])
def test_arc_length_passes_snap_back_without_turning_round(unit, reference):
    model, apex, handle = two_bars(unit, reference)
    result = static(model, ArcLength(until=(apex, "uz", -205 * unit)))
    load, drop = reference * result.load_factors, -result.history(apex, "uz") / unit
    length = np.hypot(1000, 100 - drop)
    assert load == approx(
        2e7 * (1 - length / np.hypot(1000, 100)) * (100 - drop) / length, abs=1e-3
    )
    assert (np.diff(drop) > 0).all()
    assert drop[-1] == approx(205)
    assert [point.kind for point in result.critical_points] == ["limit", "limit"]
    peaks = [reference * point.load_factor for point in result.critical_points]
    assert peaks == approx([3810.9, -3810.9], rel=2e-4)
    travel = -result.history(handle, "uz") / unit
    turns = np.flatnonzero(np.diff(np.sign(np.diff(travel)))) + 1
    assert travel[turns] == approx([126.63, 73.37], rel=5e-3)
    assert len(result) < 70


def test_the_steps_do_not_depend_on_units():
    paths = []
    for unit, reference in ((1.0, 1.0), (1e-3, 10.0)):
        result = static(two_bars(unit, reference)[0], ArcLength(drop=0.3))
        paths.append(reference * result.load_factors)
    assert paths[0] == approx(paths[1])
    assert paths[0][-1] <= 0.7 * 3810.9 < paths[0][-2]


def test_displacement_control_resolves_a_peak_between_its_steps():
    model, apex, _ = two_bars(spring=False)
    result = static(model, DisplacementControl(apex, "uz", -90, steps=3))
    assert result.peak_load_factor == approx(3810.9, rel=3e-4)
    assert {-30.0, -60.0, -90.0} <= set(result.history(apex, "uz").round(9))


@pytest.mark.parametrize("steps", [1, 3, 10])
def test_load_control_never_snaps_through_unnoticed(steps):
    model, _, _ = two_bars(spring=False)
    with pytest.raises((ConvergenceError, AnalysisWarning), match=r"3810\.\d|380\d\."):
        static(model, LoadControl(9000, steps))


def test_arc_length_turns_the_corner_where_a_spring_starts_to_soften():
    class Brittle(Material):
        @staticmethod
        def uniaxial(strain, parameters, state):
            return (strain, 1.0) if strain < 1 else (1 - 2 * (strain - 1), -2.0)

    model = Model()
    first, second = model.node((0, 0, 0)), model.node((0, 0, 0), merge=False)
    model.add(Spring(first, "ux", Brittle()))
    model.add(Spring(second, "ux", 0.25, to=first))
    model.load(second, fx=1.0)
    result = static(model, ArcLength(drop=0.5))
    assert result.peak_load_factor == approx(1, rel=1e-3)
    assert result.displacement(first, "ux") == approx(1 + (1 - result.load_factors[-1]) / 2)


@pytest.mark.parametrize("control", ["load", "displacement", "arc"])
def test_a_perfect_column_reports_its_bifurcation(control):
    model, part = column()
    shortening = -1.5 * EULER * 4000 / (E * I_SHAPE.A)
    controls = {
        "load": LoadControl(1.5, steps=2),
        "displacement": DisplacementControl(part.end, "ux", shortening, steps=2),
        "arc": ArcLength(until=(part.end, "ux", shortening)),
    }
    with pytest.warns(AnalysisWarning, match="bifurcation at load factor 1.00"):
        result = static(model, controls[control])
    assert result.critical_points[0].kind == "bifurcation"
    assert result.critical_points[0].load_factor == approx(1, rel=2e-3)
    assert result.negative_eigenvalues[[0, -1]].tolist() == [0, 1]


def test_a_double_mode_is_reported_with_an_unsymmetric_tangent():
    tube, steel = Section.box(100, 100, 5, 5), Nishimura.grade("SS400")
    with pytest.warns(AnalysisWarning, match="bifurcation"):
        result = static(column(steel, section=tube)[0], LoadControl(0.5))
    euler = steel.E * tube.Iz / (E * I_SHAPE.Iz)
    assert result.critical_points[0].load_factor == approx(euler, rel=2e-3)
    assert result.negative_eigenvalues[-1] == 2


def test_a_perfect_column_gives_no_collapse_load():
    with (
        pytest.warns(AnalysisWarning),
        pytest.raises(ConvergenceError, match="Add an imperfection"),
    ):
        static(column()[0], ArcLength())


def test_arc_length_goes_on_forwards_from_beyond_a_peak():
    model, apex, _ = two_bars(spring=False)
    first = static(model, ArcLength(drop=0.2))
    second = static(model, ArcLength(until=(apex, "uz", -150)), start=first)
    assert (np.diff(second.history(apex, "uz")) < 0).all()


def test_a_load_added_to_a_case_that_acts_is_refused():
    model, part = column()
    first = static(model, LoadControl(0.5))
    model.load(part.end, fy=1.0, case="axial")
    with pytest.raises(InputError, match="Give new loads their own"):
        static(model, start=first)


def test_a_nearly_perfect_column_follows_the_elastica_in_one_step():
    model, part = column(bow=0.4)
    result = static(model, LoadControl(1.1517, steps=1))  # The elastica's load at 60°.
    assert np.degrees(result.displacement(part.end, "rz")) == approx(60, rel=5e-3)
    assert not result.critical_points


@pytest.mark.parametrize("steps", [1, 50])
def test_a_cyclic_protocol_gives_the_same_corners_at_any_step_size(steps):
    model, part = bar(Bilinear(E, 400, 0.01))
    result = static(model, DisplacementControl(part.end, "ux", [0, 10, 10, -10, 0], steps))
    assert result.load_factors[[steps, 2 * steps, -1]] / 100 == approx([416, -416, 396])


def test_unloading_under_load_control_leaves_the_plastic_strain():
    model, part = bar(Bilinear(E, 400, 0.01))
    result = static(model, LoadControl([41000, 0], steps=1))
    assert result.displacement(part.end, "ux") == approx(4.95)
    assert result.field(part, "plastic_strain") == approx([0.00495])


def test_a_discarded_trial_leaves_no_history():
    model, _ = bar(Bilinear(E, 400, 0.01))
    system = System(model, large=True, yielding=True)
    system.evaluate(np.array([102.0]), np.array([60000.0]))
    trial = system.evaluate(np.array([7.0]), np.array([41000.0]))
    system.commit(trial)
    assert trial.residual == approx([0], abs=1e-6)
    assert system.point_sets[0].fields()["plastic_strain"] == approx([0.00495])


def test_a_failed_run_keeps_its_steps_and_can_go_on():
    model, part = bar(Bilinear(E, 400))
    with pytest.raises(ConvergenceError, match=r"ux of node 1.*use ArcLength") as caught:
        static(model, LoadControl(60000, steps=6))
    result = caught.value.result
    assert not result.completed
    assert result.load_factors[:5] == approx([0, 1e4, 2e4, 3e4, 4e4])
    assert result.peak_load_factor == approx(40000, rel=1e-6)
    later = static(model, DisplacementControl(part.end, "ux", 10.0), start=result)
    assert later.load_factors == approx(40000)


def test_an_interrupted_run_keeps_its_steps():
    class Impatient(Truss):
        def respond(self, u, large):
            if u.max() > 0.55:
                raise KeyboardInterrupt
            return super().respond(u, large)

    model, part = bar(Elastic(E))
    model.add(Impatient(part, 100.0, Elastic(E)))
    with pytest.raises(AnalysisInterrupted, match="interrupted") as caught:
        static(model, DisplacementControl(part.end, "ux", 1.0, steps=10))
    assert caught.value.result.history(part.end, "ux") == approx(np.arange(6) / 10)


def test_a_path_with_no_peak_ends_with_the_reason():
    with pytest.raises(ConvergenceError, match="no peak") as caught:
        static(bar(Elastic(E))[0], ArcLength())
    assert len(caught.value.result) < 50


def test_a_held_axial_load_softens_the_sway():
    model, part = column()
    model.load(part.end, fy=1.0, case="wind")
    k = np.pi / 2 * np.sqrt(0.5)
    exact = 4000**3 / (E * I_SHAPE.Iz) * (np.tan(k) - k) / k**3
    held = static(model, LoadControl(100), held={"axial": 0.5})
    staged = static(model, LoadControl(100), start=static(model, LoadControl(0.5), "axial"))
    for result in (held, staged):
        assert result.load_factors[0] == 0
        assert result.displacement(part.end, "uy") == approx(100 * exact, rel=2e-3)
        assert result.reaction_history(part.start, "fx") == approx(EULER / 2)


def test_a_pushover_that_would_scale_the_dead_load_gets_a_warning():
    model, part = column()
    model.load(part.end, fy=1e4, case="wind")
    with pytest.warns(AnalysisWarning, match='held="axial"'):
        static(model, DisplacementControl(part.end, "uy", 1.0, steps=1))


def test_stages_carry_the_material_history():
    model, part = column(Bilinear(E, 100, 0.02), bow=8.0)
    whole = static(model, DisplacementControl(part.end, "uy", [60, -20], steps=12))
    first = static(model, DisplacementControl(part.end, "uy", 60, steps=12))
    second = static(model, DisplacementControl(part.end, "uy", -20, steps=12), start=first)
    assert second.load_factors[-1] == approx(whole.load_factors[-1], rel=1e-5)
    with pytest.raises(InputError, match="other nodes"):
        static(column()[0], start=first)


def test_a_control_on_a_dof_that_cannot_move_is_refused():
    model, part = column()
    with pytest.raises(InputError, match="a support holds it"):
        static(model, DisplacementControl(part.start, "ux", 1.0))
    with pytest.raises(InputError, match="do not move uy"):
        static(model, DisplacementControl(part.end, "uy", 1.0))


def test_progress_shows_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr("solvers.progress._QUIET_START", 0.0)
    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        static(bar(Elastic(E))[0])
        assert ("load factor" in stream.getvalue()) == is_terminal
    with Progress(True) as progress:
        progress.show("asked for")
    assert "asked for" in stream.getvalue()
