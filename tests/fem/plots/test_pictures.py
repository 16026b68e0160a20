import functools
import io
import pickle

import meshio
import numpy as np
import pytest
from matplotlib.figure import Figure

from elements import Section, Shell
from fem import Element, GroundMotion, InputError, Model, load_result, plot
from fem.drawing.scene import Scene
from fem.geometry import CELL_NODES
from fem.plots.style import number
from materials import Bilinear, Elastic
from solvers import DisplacementControl, LoadControl, buckling, linear, static
from tests.fem.files import samples
from tests.fem.files.samples import LENGTH, ODD_NAME, SECTION, E

pytestmark = pytest.mark.filterwarnings("ignore:Glyph .* missing from font")


@functools.cache
def bent():
    """A cantilever whose tip sinks by 1."""
    model, beam = samples.cantilever()
    model.load(beam.end, fz=-3 * E * SECTION.Iy / LENGTH**3)
    return linear(model)


def rendered(figure):
    figure.savefig(io.BytesIO(), format="raw", dpi=20)
    return figure.axes[0]


def pixel(ax, x, y):
    (image,) = ax.images
    (left, right, bottom, top), values = image.get_extent(), np.asarray(image.get_array())
    return values[
        int((y - bottom) / (top - bottom) * len(values)),
        int((x - left) / (right - left) * values.shape[1]),
    ]


def is_red(colour):
    return colour[0] > colour[2]


def texts(ax):
    return [text.get_text() for text in ax.texts]


def line_named(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_xydata()


def test_a_deformed_beam_is_its_section_at_the_scale_in_the_title():
    ax = rendered(plot.deformed(bent(), view="xz"))
    assert ax.get_title() == "Load factor 1; displacements × 200"
    x = 0.75 * LENGTH
    middle = -200 * 0.75**2 * (3 - 0.75) / 2
    assert [pixel(ax, x, middle + z)[3] for z in (-108, -94, 94, 108)] == [0, 255, 255, 0]


@pytest.mark.parametrize(("elevation", "sees_tension"), [(90, True), (-90, False)])
def test_the_near_flange_hides_the_far_one(elevation, sees_tension):
    ax = plot.contour(bent(), "stress", view=(elevation, -90)).axes[0]
    assert is_red(pixel(ax, 300, 25)) == sees_tension


def test_the_yield_contour_shows_where_the_moment_is_past_yield():
    model, beam = samples.cantilever(4, Bilinear(E, 235, hardening=0.01))
    model.load(beam.end, fz=-1.09 * 235 * SECTION.Iy / 100 / LENGTH)
    result = static(model, LoadControl(steps=2), large=False)
    ax = plot.contour(result, "yield", scale=0, view="xz").axes[0]
    assert [is_red(pixel(ax, *at)) for at in ((40, -90), (40, 90), (40, 0), (1100, 90))] == [
        1,
        1,
        0,
        0,
    ]


def test_a_shell_contour_has_the_colour_that_its_key_gives():
    model = Model()
    plate = model.surface(lambda u, v: (4 * u, v, 0), 2, 1)
    model.add(Shell(plate, 0.1, Elastic(1000, 0.0)))
    model.fix(plate.edge("u0"))
    model.prescribe(plate.edge("u1"), ux=4e-3)
    figure = plot.contour(linear(model), "ux", limits=(0, 5e-3), scale=0)
    key = figure.axes[1].collections[-1]
    for x in (0.3, 1.7, 3.2):
        shade = pixel(figure.axes[0], x, 0.4)[:3] / np.ravel(key.to_rgba(x / 1000, bytes=True))[:3]
        assert shade == pytest.approx(0.93, abs=0.04)
    model.pressure(plate, lambda x, y, z: 2 + 0 * x)
    assert {"pressure 2", "ux = 0.004"} <= {*texts(rendered(plot.model(model)))}


def test_a_mode_is_titled_and_lies_in_its_own_plane():
    model, beam = samples.cantilever()
    model.load(beam.end, fx=-1)
    modes = buckling(model, 2)
    ax = rendered(plot.mode(modes, sections=False))
    assert ax.get_title() == f"Mode 1, load factor {modes.factors[0]:.5g}"
    assert {"$x$", "$y$", "$z$"} & {*texts(ax)} == {"$x$", "$y$"}
    assert pixel(ax, LENGTH * 2 / 3, 0.08 * LENGTH / 2)[3] == 255


def test_the_model_shows_its_supports_and_the_chosen_loads():
    model, beam = samples.yielding_frame()
    model.fix(beam.end, "uy", "rx")
    model.release(beam, beam.start, "warp")
    model.line_load(beam, fz=-2, case="live")
    ax = rendered(plot.model(model, "live", view="xz", sections=False))
    assert line_named(ax, "fixed") == pytest.approx(np.zeros((1, 2)))
    assert line_named(ax, "uy rx") == pytest.approx(np.array([[LENGTH, 0]]))
    assert {"1000", "2 per length"} <= {*texts(ax)} and "10000" not in texts(ax)
    arrow = ax.collections[0]
    assert (arrow.X[0], arrow.Y[0], arrow.U[0]) == pytest.approx((LENGTH, 150, 0), abs=1e-9)
    assert arrow.V[0] < 0


@pytest.mark.parametrize(
    ("load", "name", "label"), [("fz", "My", "−2.25×10⁶"), ("fy", "Mz", "2.25×10⁶")]
)
def test_one_element_gives_the_parabola_on_the_side_in_tension(load, name, label):
    model = Model()
    beam = model.line((0, 0, 0), (LENGTH, 0, 0))
    model.add(samples.WarpingBeam(beam, SECTION, Elastic(E)))
    model.fix(beam, "ux", "uy", "uz", "rx")
    model.line_load(beam, **{load: -2})
    ax = rendered(plot.forces(linear(model), name))
    (extreme,) = (text for text in ax.texts if text.get_text() == label)
    assert extreme.xy[0] == pytest.approx(LENGTH / 2) and extreme.xy[1] < 0


def test_a_truss_has_the_force_of_each_bar():
    assert texts(plot.forces(linear(samples.arch()), "N").axes[0]).count("−0.8333") == 2


def test_a_path_marks_its_limit_point_and_dashes_what_is_unstable():
    result = samples.snap()
    ax = rendered(plot.path(result))
    assert ax.get_xlabel() == "−uz of node 1"
    sags = np.linspace(0, 3, 3001)
    peak = sags[np.argmax(samples.arch_load(sags))]
    assert line_named(ax, "Limit point")[0] == pytest.approx(
        [peak, samples.arch_load(peak)], rel=0.02
    )
    stable, unstable = (line.get_xydata() for line in ax.lines[:2])
    assert np.nanmax(stable[:, 0]) == np.nanmin(unstable[:, 0]) == pytest.approx(peak, rel=0.1)
    legend = plot.path({"_a": result, ODD_NAME: result}).axes[0].get_legend()
    assert len(legend.get_texts()) == 4 and rendered(legend.figure)


def test_a_loop_encloses_the_plastic_work_however_it_is_measured():
    model = Model()
    node, ground = model.node((0, 0, 0)), model.node((1, 0, 0))
    spring = model.add(samples.Spring(node, "ux", Bilinear(10, 10, hardening=0.5), to=ground))
    model.fix(ground)
    model.load(node, fx=1)
    result = static(model, DisplacementControl(node, "ux", [3, -3, 3], steps=6))
    for options in ({}, {"supports": ground}, {"element": spring}):
        x, y = plot.hysteresis(result, **options).axes[0].lines[-1].get_xydata()[6:].T
        assert np.trapezoid(y, x) == pytest.approx(4 * 5 * (3 - 1))


def test_a_history_has_every_watched_step_and_its_peak():
    ax = rendered(plot.history(samples.shaken(every=50, watch=0), 0, "ux", "velocity"))
    time, speed = ax.lines[1].get_xydata().T
    assert len(time) == 101 and speed == pytest.approx(-np.sin(2 * time) / 2, abs=1e-3)
    assert texts(ax) == ["−0.5 at 0.78"]
    assert texts(plot.history(GroundMotion([0, 1, -3], 0.5, "g")).axes[0]) == ["−3 at 1"]


def test_a_section_shows_its_centres_warping_and_residual_stress():
    web, b, h = (0, -100, 0, 100, 1), 100, 200
    channel = Section.from_plates([web, (0, 100, b, 100, 1), (0, -100, b, -100, 1)])
    shape, warping = rendered(plot.section(channel)).figure.axes
    e = 3 * b**2 / (6 * b + h)
    assert line_named(shape, "Centroid")[0] == pytest.approx([25, 0], abs=1e-6)
    assert line_named(shape, "Shear centre")[0] == pytest.approx([-e, 0], abs=0.01)
    assert {number(e * h / 2, 3), number((b - e) * h / 2, 3)} <= {*texts(warping)}
    rolled = SECTION.with_residual_stress("rolled", 70)
    assert {*texts(plot.section(rolled).axes[2])} == {"70", "−70"}


def test_a_users_element_is_drawn_from_a_file_with_its_own_names(tmp_path):
    model, _ = samples.heated_rod()
    linear(model).save(tmp_path / "rod.fem")
    result = load_result(tmp_path / "rod.fem")
    for name in ("heat", ODD_NAME):
        ax = rendered(plot.contour(result, name))
        assert pixel(ax, 0.1, 0)[1] < pixel(ax, 2.1, 0)[1] < pixel(ax, 3.9, 0)[1]
    assert "3" in texts(plot.forces(result, "flux").axes[0])
    assert "heat 3" in texts(plot.model(model).axes[0])


class Bed(Element):
    """A unit spring under each node of any cell."""

    dofs, cell_types = ("sink",), tuple(CELL_NODES)

    def setup(self, site):
        self.unit = np.eye(self.nodes_per_cell)[None]

    def respond(self, u, large):
        return u, self.unit


@pytest.mark.parametrize("cell", CELL_NODES)
def test_every_cell_type_interpolates_a_linear_field(cell, tmp_path):
    square = [(0, 0), (4, 0), (4, 2), (0, 2), (2, 0), (4, 1), (2, 2), (0, 1), (2, 1)]
    points = np.pad([(0, 0), (4, 0), (2, 0)] if cell == "line3" else square, ((0, 0), (0, 1)))
    model, count = Model(), CELL_NODES[cell]
    part = model.add(Bed(model.mesh(points[:count], {cell: [range(count)]}))).part
    model.load(part, sink=1 + points[:count, 0])
    scene = Scene(result := linear(model))
    assert scene.values("sink", 0) == pytest.approx(1 + scene.rest[:, 0])
    a, b, c = np.moveaxis(scene.rest[scene.triangles], 1, 0)
    area = np.cross(b - a, c - a)[:, 2].sum() / 2
    assert area == pytest.approx(8 if "quad" in cell else 4 * (cell == "triangle"))
    assert meshio.read(result.to_vtu(tmp_path / "cell.vtu")).cells[0].type == cell


def test_pictures_share_a_figure_and_pyplot_never_hears_of_them():
    from matplotlib import pyplot

    before, figure = pyplot.get_fignums(), Figure()
    left, right = figure.subplots(1, 2)
    assert plot.section(SECTION, "warping", ax=left) is plot.forces(bent(), ax=right) is figure
    own = plot.path(bent())
    assert own._repr_png_().startswith(b"\x89PNG") and pickle.loads(pickle.dumps(own)).axes
    assert pyplot.get_fignums() == before


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda: plot.contour(bent(), "von mises"), "Did you mean 'von_mises'"),
        (lambda: plot.contour(bent(), limits=(1, 0)), "lowest, highest"),
        (lambda: plot.deformed(bent(), 5), "no step 5"),
        (lambda: plot.deformed(bent(), view="top"), "Unknown view"),
        (lambda: plot.deformed(bent(), ax=Figure().add_subplot(projection="3d")), "plain"),
        (lambda: plot.deformed(samples.arch()), "result of an analysis"),
        (lambda: plot.mode(bent().shape()), "whole result"),
        (lambda: plot.forces(bent(), "M"), "Unknown member force"),
        (lambda: plot.path(bent(), dof="uw"), "Unknown DOF"),
        (lambda: plot.path(samples.shaken()), "plot.history"),
        (lambda: plot.history(bent(), quantity="velocity"), "static result"),
        (lambda: plot.section(Section.from_constants(A=1, Iy=1, Iz=1, J=1)), "no shape"),
    ],
)
def test_a_bad_request_names_cause_and_remedy(draw, words):
    with pytest.raises(InputError, match=words):
        draw()


def test_a_prime_marks_a_skew_prescribed_motion():
    model = Model()
    plate = model.surface(lambda u, v: (100 * u, 100 * v, 0), 1, 1)
    model.add(Shell(plate, 1.0, Elastic(2e5)))
    model.prescribe(plate.at(1, 1), ux=2.0, axes=[(0, 1, 0), (-1, 0, 0), (0, 0, 1)])
    assert "ux′ = 2" in [text.get_text() for text in plot.model(model).axes[0].texts]
