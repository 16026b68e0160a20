"""Every element with every law in every analysis: each works, or is refused with its reason.

The suite runs a sample, in which each element and each law appears. every_pair.py has them all.
"""

import functools
import inspect

import numpy as np
import pytest

import solvers
from elements import Section, WarpingBeam
from fem import InputError, Model
from materials import Elastic
from solvers import ArcLength, DisplacementControl, LoadControl
from tests.fem.checks.catalogue import DENSITY, ELEMENTS, LAWS, element_of, law_of, takes_law

HOST = Section.from_constants(A=1e-3, Iy=4e-7, Iz=3e-7, J=4e-7, Iw=0), Elastic(2e5, density=DENSITY)
CYCLE = [0.004, -0.003]


def cantilever(kind, law):
    """A member 1 long with its tip. An element that cannot stand alone gets an elastic beam."""
    model = Model()
    if "quad" in kind.cell_types:
        part = model.surface(lambda u, v: (u, 0.2 * v, 0), 2, 1, "quad")
        tip, root = part.edge("u1").nodes, part.edge("u0").nodes
        model.add(element_of(kind, part, law))
        model.fix(root, "ux", "uz", "rx", "ry")
        model.fix(root[0], "uy")
        model.tie(tip, "ux")
    else:
        part = model.line((0, 0, 0), (1, 0, 0), 2)
        tip = part.nodes[-1:]
        if "ry" not in model.add(element_of(kind, part, law)).dofs:
            model.add(WarpingBeam(part, *HOST))
        model.fix(part.start)
    model.load(tip, fx=-1e-4, case="push")
    model.load(tip, fz=1e-6, case="bend")
    return model, tip[0]


def linear(model, tip):
    return solvers.linear(model).displacement(tip, "uz")


def buckling(model, tip):
    return solvers.buckling(model, loads="push").factors[0]


def modal(model, tip):
    return solvers.modal(model).frequencies[0]


def load_control(model, tip):
    return solvers.static(model, LoadControl(steps=1)).displacement(tip, "uz")


def arc_length(model, tip):
    control = ArcLength(until=(tip, "uz", 1e-3))
    return solvers.static(model, control, "bend").load_factors[-1]


def transient(model, tip):
    return solvers.transient(model, dt=2e-3, duration=8e-3).displacement(tip, "uz")


ELASTIC_RANGE = [linear, buckling, modal, load_control, arc_length, transient]


def cycled(model, tip):
    """The strains of an axial cycle beyond yield, and the forces."""
    # On a yield plateau the member could bend, and its cells need not strain alike.
    model.fix(model.nodes_at(z=0), *sorted({"uz", "ry", "rz"} & {*model.elements[-1].dofs}))
    for node in model.nodes_at(x=0.5):
        model.constrain((node, "ux", 2.0), (tip, "ux", -1.0))
    control = DisplacementControl(tip, "ux", CYCLE, steps=4)
    result = solvers.static(model, control, "push", large=False)
    return result.history(tip, "ux"), -result.reaction_history(model.nodes_at(x=0), "fx")


@functools.cache
def with_hookes_law(kind, modulus, analysis):
    return analysis(*cantilever(kind, Elastic(modulus, density=DENSITY)))


PAIRS = [(kind, law) for kind in ELEMENTS for law in (LAWS if takes_law(kind) else [Elastic])]


def lacks_its_form(kind, law_class):
    return "quad" in kind.cell_types and not hasattr(law_class, "plane_stress")


def works_or_is_refused(kind, law_class):
    law = law_of(law_class)
    if lacks_its_form(kind, law_class):
        with pytest.raises(InputError, match=f"plane_stress form, which {law_class.__name__}"):
            cantilever(kind, law)
        return
    modulus = law.elasticity()[0, 0]
    for analysis in ELASTIC_RANGE:
        expected = with_hookes_law(kind, modulus, analysis)
        assert abs(expected) > 0
        assert analysis(*cantilever(kind, law)) == pytest.approx(expected, rel=1e-4), analysis

    strains, forces = cycled(*cantilever(kind, law))
    assert strains[-1] == pytest.approx(CYCLE[-1])
    if "material" in inspect.signature(kind).parameters:
        # The force is that of the law on the element's area, plus that of any elastic beam.
        host = 2e5 * 1e-3 * (len(cantilever(kind, law)[0].elements) > 1)
        elastic_strains, elastic_forces = with_hookes_law(kind, modulus, cycled)
        area = (elastic_forces[-1] / elastic_strains[-1] - host) / modulus
        expected = area * law.simulate(strains) + host * strains
        assert forces == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


def sample():
    takers = [kind for kind in ELEMENTS if takes_law(kind)]
    rounds = range(max(len(takers), len(LAWS)))
    diagonal = {(takers[k % len(takers)], LAWS[k % len(LAWS)]) for k in rounds}
    return [
        (kind, law)
        for kind, law in PAIRS
        if (kind, law) in diagonal or not takes_law(kind) or lacks_its_form(kind, law)
    ]


@pytest.mark.parametrize(("kind", "law_class"), sample())
def test_it_works_in_every_analysis_or_is_refused_with_its_reason(kind, law_class):
    works_or_is_refused(kind, law_class)
