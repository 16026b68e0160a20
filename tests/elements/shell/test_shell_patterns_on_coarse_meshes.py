"""Welding stresses and sine imperfections where the mesh barely resolves them."""

import numpy as np
import pytest

from elements import Section, Shell, WarpingBeam, flat_panel, sine_imperfection, welding_stress
from fem import InputError, Model
from materials import Bilinear, Elastic
from solvers import LoadControl, linear, static


def welded(cells, tension, size=600.0):
    model = Model()
    plate = flat_panel(model, size, size, 2, cells)
    stress = welding_stress(plate, tension, 71)
    model.add(Shell(plate, size / 60, Bilinear(205_000, 355), residual_stress=stress))
    model.fix([plate.edge("u0"), plate.edge("u1")])
    model.load(plate.at(0.5, 0.5), fz=1e-9)
    return static(model, LoadControl(steps=1)), plate


def test_a_jump_on_a_sample_is_read_alike_in_all_units():
    stresses = [welded(3, 355, size)[0].field(0, "stress_x", 0) for size in (600.0, 0.6, 23.7)]
    assert np.ptp(stresses, axis=0).max() < 1e-6


def test_a_jump_is_not_extrapolated_beyond_yield():
    result, plate = welded(3, 355)
    assert 300 < result.field(plate, "von_mises", 0).max() <= 355


def test_a_coarse_mesh_hides_no_stress_beyond_yield():
    with pytest.raises(InputError, match="400 is beyond the elastic range"):
        welded(1, 400)


def test_half_waves_that_move_no_node_are_refused():
    plate = flat_panel(Model(), 600, 600, 2, 1)
    with pytest.raises(InputError, match="along=4"):
        sine_imperfection(plate, 3, along=4)
    with pytest.raises(InputError, match="across=2"):
        sine_imperfection(plate, 3, across=2)


def test_a_beam_on_the_plate_follows_its_sine_between_the_nodes():
    def moments(imperfection):
        model, steel = Model(), Elastic(205_000)
        plate, rib = flat_panel(model, 600, 600, 2, 2), model.line((0, 300, 0), (600, 300, 0), 4)
        model.add(Shell(plate, 10, steel))
        model.add(WarpingBeam(rib, Section.tee(60, 40, 6, 6), steel))
        model.fix(plate.edge("u0"))
        model.load(plate.edge("u1"), fx=-1e4)
        model.add_imperfection(imperfection(plate))
        return linear(model).field(rib, "My")

    def by_hand(x, y, z):
        return 0, 0, 3 * np.sin(np.pi * x / 600) * np.sin(np.pi * y / 600)

    assert moments(lambda plate: sine_imperfection(plate, 3)) == pytest.approx(
        moments(lambda plate: by_hand)
    )
