import numpy as np
import pytest
from scipy.special import ellipk

from elements import (
    Dashpot,
    PointMass,
    Section,
    Spring,
    TorsionTube,
    Truss,
    TubeDamper,
    WarpingBeam,
)
from fem import (
    AnalysisInterrupted,
    AnalysisWarning,
    ConvergenceError,
    Element,
    GroundMotion,
    InputError,
    Model,
    load_result,
)
from fem.files.checkpoint import Checkpoint
from materials import Bilinear, Elastic
from solvers import HHT, Newmark, Oscillator, Rayleigh, modal, static, transient

NOISE = GroundMotion(np.random.default_rng(3).standard_normal(120) * np.hanning(120), 0.02, "m/s2")
SECTION = Section.from_constants(A=0.01, Iy=1e-5, Iz=1e-5, J=1e-5, Iw=0)


def sprung(spring=1.0, load=None):
    model = Model()
    node = model.node((0, 0, 0))
    model.add(Spring(node, "ux", spring))
    model.add(PointMass(node, 1.0, dofs="ux"))
    if load:
        model.load(node, fx=load)
    return model


def column(density=0.0, n=2):
    """A cantilever 2 m high, with E·I = 2e6."""
    model = Model()
    shaft = model.line((0, 0, 0), (0, 0, 2), n=n)
    model.add(WarpingBeam(shaft, SECTION, Elastic(2e11, density=density), (1, 0, 0), warping=False))
    model.fix(shaft.start)
    return model, shaft


def gap(ours, theirs):
    return np.abs(ours - theirs).max() / np.abs(theirs).max()


@pytest.mark.parametrize("method", [Newmark(), HHT(-0.3), Newmark(0.5, 1 / 6)])
def test_displacement_velocity_and_acceleration_converge_at_second_order(method):
    errors = []
    for dt in (0.1, 0.05):
        loads = {"default": lambda t: np.cos(2 * t)}
        result = transient(sprung(load=3.0), loads=loads, dt=dt, duration=4, method=method)
        t = result.times
        exact = {
            "displacement": np.cos(t) - np.cos(2 * t),
            "velocity": 2 * np.sin(2 * t) - np.sin(t),
            "acceleration": 4 * np.cos(2 * t) - np.cos(t),
        }
        errors.append([gap(result.history(0, "ux", name), exact[name]) for name in exact])
    assert np.log2(np.divide(*errors)) == pytest.approx([2, 2, 2], abs=0.1)


def test_hht_damps_an_unresolved_mode_at_its_spectral_radius_and_says_so():
    with pytest.warns(AnalysisWarning, match="energy balance"):
        result = transient(sprung(1e4, 1e4), dt=1.0, duration=60, method=HHT(-0.05))
    swing = np.abs(result.history(0, "ux") - 1)
    assert (swing[60] / swing[50]) ** 0.1 == pytest.approx(0.95 / 1.05, rel=0.03)


def test_a_yielding_spring_with_a_dashpot_matches_the_oscillator():
    law = Bilinear(80.0, 0.2, 0.05)
    model = sprung(law)
    dashpot = model.add(Dashpot(0, "ux", 0.1 * np.sqrt(80)))
    result = transient(model, {"x": NOISE}, length_unit="m")
    single = Oscillator(1.0, law=law, damping=0.05).respond(NOISE, length_unit="m", dt=0.02)
    assert single.state("equivalent_plastic_strain")[-1] > 0.005
    assert gap(result.history(0, "ux"), single.displacement) < 1e-6
    absolute = result.history(0, "ux", "acceleration", absolute=True)
    assert gap(absolute, single.absolute_acceleration) < 1e-6
    assert gap(result.field_history(dashpot, "force")[:, 0], 0.1 * 80**0.5 * single.velocity) < 1e-6


def test_energy_terms_of_a_sudden_load_on_a_plastic_spring():
    result = transient(sprung(Bilinear(1.0, 0.125), 0.1), dt=0.02, duration=6)
    u, energy = result.history(0, "ux"), result.energy
    top = np.argmax(u)
    assert u[top] == pytest.approx(0.3125, rel=1e-3)
    assert energy["input"] == pytest.approx(0.1 * u)
    assert energy["internal"][top] == pytest.approx(0.125 * (u[top] - 0.0625), rel=1e-3)
    assert np.abs(energy["error"]).max() < 1e-9


def test_a_mass_with_no_spring_stays_where_it_is():
    model = Model()
    model.add(PointMass(model.node((0, 0, 0)), 2.0))
    result = transient(model, {(0, 3, 4): NOISE}, length_unit="mm", dt=0.005, duration=1.5)
    ground = 1000 * NOISE.at(result.times)[0]
    assert gap(result.history(0, "uz"), -0.8 * ground) < 2e-3
    assert result.peak(0, "uy", absolute=True) < 2e-3 * np.abs(ground).max()


@pytest.mark.parametrize("method", [Newmark(), HHT()])
def test_a_linked_mass_on_a_massless_column_is_one_oscillator(method):
    model, shaft = column()
    top = model.node((0, 0, 2.5))
    model.link(shaft.end, top)
    model.add(PointMass(top, 2e4))
    flexibility, below = (8 / 3 + 2 + 0.5) / 2e6, (8 / 3 + 1) / 2e6
    damping = Rayleigh(stiffness=0.1 * np.sqrt(2e4 * flexibility))
    result = transient(
        model, {(1, 1, 0): NOISE}, length_unit="m", damping=damping, method=method, large=False
    )
    single = Oscillator(2e4, 1 / flexibility, damping=0.05).respond(NOISE, length_unit="m", dt=0.02)
    share, accuracy = np.sqrt(0.5), 0.02 if method.alpha else 1e-5
    assert gap(result.history(top, "uy"), share * single.displacement) < accuracy
    shear = 2e4 * share * single.absolute_acceleration
    assert gap(result.reaction_history(shaft.start, "fx"), shear) < accuracy
    velocity = share * below / flexibility * single.velocity
    assert gap(result.history(shaft.end, "ux", "velocity"), velocity) < 0.1


def test_a_sudden_moment_on_a_massless_dof_starts_no_zigzag():
    model, shaft = column()
    model.add(PointMass(shaft.end, 7.5e5))
    model.load(shaft.end, my=1e3)
    result = transient(model, dt=0.05, duration=4, large=False)
    t = result.times
    assert gap(result.history(shaft.end, "ux", "acceleration"), 1e-3 * np.cos(t)) < 2e-3
    turning = result.history(shaft.end, "ry", "acceleration")
    assert gap(turning[2:-1], 0.75e-3 * np.cos(t[2:-1])) < 2e-3
    assert result.energy_error < 1e-4


def test_skew_supports_and_ties_carry_inertia():
    model = Model()
    first, second = model.node((0, 0, 0)), model.node((1, 0, 0))
    axes = [[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]
    model.add(PointMass([first, second], [1.0, 2.0]))
    model.add(Spring(first, "ux", 150.0, axes=axes))
    model.fix(first, "uy", "uz", axes=axes)
    model.tie([first, second], "ux", "uy", "uz")
    result = transient(model, {"x": NOISE, "y": -0.5 * NOISE}, length_unit="m")
    single = Oscillator(3.0, 150.0).respond(0.2 * NOISE, length_unit="m", dt=0.02)
    assert gap(result.history(second, "uy"), 0.8 * single.displacement) < 1e-6


def test_prescribed_base_motion_equals_ground_acceleration():
    model, shaft = column(density=1e6, n=3)
    t = np.linspace(0, 0.6, 151)
    shaking = GroundMotion(np.sin(10 * t) ** 3, t[1], "m/s2")
    options = {"large": False, "damping": Rayleigh(stiffness=0.004)}
    shaken = transient(model, {"x": shaking}, length_unit="m", **options)

    model = Model()
    shaft = model.line((0, 0, 0), (0, 0, 2), n=3)
    model.add(WarpingBeam(shaft, SECTION, Elastic(2e11, density=1e6), (1, 0, 0), warping=False))
    model.fix(shaft.start, "uy", "uz", "rx", "ry", "rz")
    model.prescribe(shaft.start, ux=1.0)
    moved = transient(model, loads={"default": (t, shaking.at(t)[0])}, dt=t[1], **options)
    assert (
        gap(moved.history(shaft.end, "ux"), shaken.history(shaft.end, "ux", absolute=True)) < 2e-3
    )
    reactions = [result.reaction_history(shaft.start, "fx") for result in (moved, shaken)]
    assert gap(*reactions) < 0.03
    assert moved.energy_error < 0.01


def test_a_pendulum_on_a_link_has_the_elliptic_period():
    model = Model()
    pivot, bob = model.node((0, 0, 0)), model.node((1, 0, 0))
    model.add(PointMass(bob, 3.0))
    model.link(pivot, bob)
    model.fix(pivot, "ux", "uy", "uz", "rx", "rz")
    model.gravity((0, 0, -1.0))
    quarter = ellipk(0.5)
    result = transient(model, dt=quarter / 30, duration=2 * quarter)
    assert result.history(pivot, "ry")[[30, 60]] == pytest.approx([np.pi / 2, np.pi], rel=2e-3)
    assert result.reaction(pivot, "fz", step=30) == pytest.approx(9.0, rel=3e-3)
    assert result.energy_error < 2e-3


def test_stiffness_damping_does_not_resist_a_rigid_swing():
    model = Model()
    bar = model.line((0, 0, 0), (1, 0, 0))
    model.add(Truss(bar, 1.0, Elastic(1e4)))
    model.add(PointMass(bar.end, 1.0))
    model.fix(bar.start)
    model.gravity((0, 0, -1.0))
    result = transient(model, dt=0.005, duration=ellipk(0.5), damping=Rayleigh(stiffness=1e-3))
    assert result.displacement(bar.end, "uz") == pytest.approx(-1, abs=2e-3)
    assert result.energy["damping"][-1] < 0.005


def test_rayleigh_damping_gives_a_mode_its_ratio():
    model, shaft = column(density=7850, n=4)
    modes = modal(model, 3)
    frequency, shape = modes.frequencies[0], modes.shapes[0]
    damping = Rayleigh.at(modes.frequencies[[0, 2]], (0.03, 0.05))
    result = transient(
        model, velocity=shape, dt=0.01 / frequency, duration=1 / frequency, damping=damping,
        large=False,
    )  # fmt: skip
    speed = np.hypot(*(result.history(shaft.end, dof, "velocity") for dof in ("ux", "uy")))
    assert speed[[0, -1]] == pytest.approx([1, np.exp(-2 * np.pi * 0.03)], rel=2e-3)
    assert Rayleigh.at(2.0, 0.05) == Rayleigh(0.05 * 4 * np.pi, 0.05 / (4 * np.pi))


def test_a_tube_damper_takes_no_stiffness_damping():
    model = sprung(40.0)
    tube = TorsionTube(Bilinear(2e5, 200.0), radius=0.1, thickness=0.01, length=1, arm=0.5)
    model.add(TubeDamper(0, "ux", tube))
    damping = Rayleigh(stiffness=0.1 / np.sqrt(40))
    result = transient(model, {"x": NOISE}, length_unit="m", damping=damping)
    single = Oscillator(1.0, 40.0, tube, damping=0.05).respond(NOISE, length_unit="m", dt=0.02)
    assert gap(result.history(0, "ux"), single.displacement) < 1e-6


def test_stages_carry_loads_material_history_and_velocity():
    model = sprung(Bilinear(1.0, 0.5, 0.5), 0.75)
    pushed = static(model)
    resting = transient(model, start=pushed, dt=0.1, duration=1)
    assert resting.history(0, "ux") == pytest.approx(1.0)
    options = {"start": pushed, "loads": {"default": -1 / 3}, "dt": 0.05}
    whole = transient(model, duration=3, **options)
    assert gap(whole.history(0, "ux"), 0.75 + 0.25 * np.cos(whole.times)) < 1e-3
    rest = transient(model, start=transient(model, duration=1, **options), dt=0.05, duration=2)
    assert rest.history(0, "ux") == pytest.approx(whole.history(0, "ux")[20:])


def test_thinning_keeps_peaks_watched_nodes_and_the_last_step():
    model, shaft = column()
    model.add(PointMass(shaft.end, 1e4))
    options = {"length_unit": "m", "large": False, "duration": 1.5}
    full = transient(model, {"x": NOISE}, **options)
    thin = transient(model, {"x": NOISE}, every=50, record=[], watch=shaft.end, **options)
    assert thin.times == pytest.approx([0, 1, 1.5]) and thin.watch_times == pytest.approx(
        full.times
    )
    assert not thin.field_names(shaft)
    for dof in ("ux", "ry"):
        for quantity in ("displacement", "velocity", "acceleration"):
            history = full.history(shaft.end, dof, quantity, absolute=True)
            assert thin.watched(shaft.end, dof, quantity, absolute=True) == pytest.approx(history)
            peak = thin.peak(shaft.end, dof, quantity, absolute=True)
            assert peak == pytest.approx(np.abs(history).max())
    with pytest.raises(InputError, match="not watched"):
        thin.watched(shaft.start, "ux")


def test_end_forces_include_the_inertia_of_the_member():
    model, shaft = column(density=1e6)
    result = transient(model, {"x": NOISE}, length_unit="m", duration=1, large=False)
    shear = result.field_history(shaft, "Vz")[:, 0]
    assert gap(np.abs(shear[:, 0]), np.abs(result.reaction_history(shaft.start, "fx"))) < 1e-9


class Fussy(Element):
    """A unit spring that gives no force too far from its last state, or beyond ``limit``."""

    dofs, cell_types = ("ux",), ("vertex",)

    def __init__(self, part, reach=np.inf, limit=np.inf, error=None):
        super().__init__(part)
        self.reach, self.limit, self.error = reach, limit, error

    def setup(self, site):
        self._last = 0.0

    def respond(self, u, large):
        if u[0, 0] > self.limit and self.error:
            raise self.error
        if abs(u[0, 0] - self._last) > self.reach or u[0, 0] > self.limit:
            return u * np.nan, np.ones((1, 1, 1))
        self._last = u[0, 0]
        return u.copy(), np.ones((1, 1, 1))

    def mass(self, lumped):
        return np.ones((1, 1, 1))


def fussy(**options):
    model = Model()
    model.add(Fussy(model.mesh([(0, 0, 0), (1, 0, 0)], {"vertex": [[0]]}), **options))
    model.load(0, fx=1.0)
    return model


def test_cut_steps_keep_the_time_grid():
    result = transient(fussy(reach=0.05), dt=0.25, duration=3)
    assert result.times == pytest.approx(0.25 * np.arange(13))
    assert gap(result.history(0, "ux"), 1 - np.cos(result.times)) < 2e-3


@pytest.mark.parametrize(
    ("error", "raised", "accuracy"),
    [(None, ConvergenceError, 2e-3), (KeyboardInterrupt, AnalysisInterrupted, 0.1)],
)
def test_a_run_that_stops_keeps_its_converged_steps(error, raised, accuracy):
    model = fussy(limit=1.0, error=error)
    model.add(Spring(0, "ux", 1e-9))
    with pytest.raises(raised, match=r"at time 1\.5") as caught:
        transient(model, dt=0.1, duration=3, every=4, watch=0)
    result = caught.value.result
    assert not result.completed and result.end_state is not None
    assert result.times[-1] == pytest.approx(np.pi / 2, abs=accuracy)
    assert gap(result.history(0, "ux"), 1 - np.cos(result.times)) < 2e-3
    assert len(result.watched(0, "ux")) == 16


@pytest.mark.parametrize("last_call", [2, 37, 41])
def test_a_run_goes_on_from_its_checkpoint_as_if_unbroken(tmp_path, monkeypatch, last_call):
    model, shaft = column()
    model.add(PointMass(shaft.end, 1e4))
    model.add(Spring(shaft.end, "ux", Bilinear(1e6, 500.0, 0.1)))
    model.load(shaft.end, fy=3e4)
    options = {
        "ground": {"x": 20 * NOISE}, "length_unit": "m", "loads": {"default": np.sin},
        "duration": 1.2, "damping": Rayleigh(0.1, 1e-3), "method": HHT(), "every": 4,
        "watch": shaft.end,
    }  # fmt: skip
    unbroken, calls = transient(model, **options), iter(range(1, 100))

    def is_due(_):
        if next(calls) > last_call:
            raise SystemExit
        return True

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Checkpoint, "is_due", property(is_due))
        transient(model, checkpoint=tmp_path / "run", **options)
    assert load_result(tmp_path / "run").times[-1] == pytest.approx(0.02 * (last_call - 1))
    for _ in range(2):  # The second time, the file holds the finished run.
        resumed = transient(model, checkpoint=tmp_path / "run", **options)
        for name in ("times", "accelerations", "energies", "peaks", "watch_values", "iterations"):
            assert np.array_equal(getattr(resumed, name), getattr(unbroken, name)), name
        assert np.array_equal(resumed.field_history(2, "force"), unbroken.field_history(2, "force"))
    with pytest.raises(InputError, match="another ground"):
        transient(model, checkpoint=tmp_path / "run", **options | {"ground": {"x": NOISE}})


def test_an_error_in_the_users_own_function_keeps_the_steps_too():
    with pytest.raises(ZeroDivisionError) as caught:
        transient(sprung(load=1.0), loads={"default": lambda t: 1 / (1 - t)}, dt=0.25, duration=2)
    assert caught.value.result.times == pytest.approx([0, 0.25, 0.5, 0.75])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ground": {"x": NOISE}, "duration": 0.1}, "'default' do not act"),
        ({"ground": {"y": NOISE}, "duration": 0.1, "loads": {}}, "No mass can move along"),
        ({"ground": {"x": NOISE}, "duration": 0.1, "loads": {}, "dt": 0.05}, "skips samples"),
    ],
)
def test_doubtful_input_warns(options, message):
    with pytest.warns(AnalysisWarning, match=message):
        transient(sprung(load=1.0), length_unit="m", **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ground": NOISE}, "its direction"),
        ({"ground": {"x": NOISE}}, "length_unit"),
        ({"ground": {"north": NOISE}, "length_unit": "m"}, "Unknown direction"),
        ({"duration": 1}, "time step dt"),
        ({"dt": 1}, "duration"),
        ({"dt": 1, "duration": 1, "damping": 0.05}, "Rayleigh.at"),
        ({"dt": 1, "duration": 1, "method": "HHT"}, "method must be"),
        ({"dt": 1, "duration": 1, "record": ["forse"]}, "Did you mean 'force'"),
        ({"dt": 1, "loads": {"wind": 1}}, "Unknown load case"),
        ({"dt": 1, "loads": {"default": ([1, 0], [0, 1])}}, "rising times"),
        ({"dt": 1, "duration": 1, "loads": {"default": lambda t: np.nan}}, "NaN"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        transient(sprung(load=1.0), **options)


@pytest.mark.parametrize(
    "build",
    [lambda: HHT(0.9), lambda: Newmark(0.25, 0.5), lambda: Rayleigh.at((1, 2), (0.01, 0.2))],
)
def test_bad_constants(build):
    with pytest.raises(InputError):
        build()
