"""The loads and residual stresses of the studies' models, against statics."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.high_performance_steels.cylindrical_panels import analysed_panel, panel_model
from benchmarks.high_performance_steels.tapered_flanges import outstand_model
from fem import formulas
from materials import Bilinear
from solvers import linear

STEEL = Bilinear(2e5, 200)


@pytest.mark.parametrize("beta", [0, 0.5, 1])
def test_the_shear_flow_gives_the_stress_ratio(beta):
    model, plate = outstand_model(300, 150, 10, 14, STEEL, beta, residual=0)
    result = linear(model)
    stress = result.reaction(plate.edge("u1"), "fx") / (150 * 14)
    assert stress == approx(-200 / (1 + 0.4 * beta), rel=1e-6)


def test_a_panel_has_the_stress_gradient():
    model, panel = panel_model(500, 1000, 10, STEEL, gradient=1.5, residual=(1, 0), imperfection=0)
    y = model.coordinates[panel.cells["quad9"], 1]
    np.testing.assert_allclose(linear(model).field(panel, "Nx"), -2000 + 3 * y, atol=0.02)


def test_a_panel_that_its_welding_stress_buckles_still_meets_the_formula():
    found = analysed_panel("SS400", gradient=2, curvature=0, slenderness=1.3)
    assert found["strength"] == approx(formulas.panel_strength("SS400", 1.3, 0, 2), rel=0.04)
