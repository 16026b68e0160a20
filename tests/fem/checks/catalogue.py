"""Finds every public law and element, and the tutorials' own, and builds one of each.

Arguments are chosen by their names, in MN and m, so a new class joins the tests by itself. One
with an argument of a new name fails them until that name is in ``VALUES``.
"""

import dataclasses
import inspect

import elements
import materials
from docs.examples.composite_girder import CompositeGirder
from docs.examples.menegotto_pinto import MenegottoPinto
from docs.examples.shear_beam import ShearBeam
from fem import Element, Material

E, FY, DENSITY = 2e5, 300.0, 7.85e-3
VALUES = {
    "E": E, "fy": FY, "K0": 400.0, "H0": 1e3, "h": 2e4, "strains": [FY / E, 0.02, 0.5, 1.0],
    "stresses": [FY, 380.0, 500.0, 500.0], "width": 0.04, "depth": 0.06, "area": 2e-3,
    "thickness": 0.01, "dof": "ux", "coefficient": 0.01, "mass": 1e-5, "EA_steel": 200.0,
    "EA_slab": 300.0, "EI": 0.1, "height": 0.04,
}  # fmt: skip
OPTIONS = {
    "Bilinear": {"hardening": 0.01, "isotropic": 0.3},
    "CompositeGirder": {"mass": 1e-5},
    "LocalBuckling": {"width": 0.5},
    "VoceChaboche": {"Q": 80.0, "b": 10.0, "C": (2e4, 2e3), "gamma": (150.0, 10.0)},
}


def public(package, base):
    found = (getattr(package, name) for name in dir(package) if not name.startswith("_"))
    return [kind for kind in found if isinstance(kind, type) and issubclass(kind, base)]


LAWS = [*public(materials, Material), MenegottoPinto]
ELEMENTS = [*public(elements, Element), ShearBeam, CompositeGirder]


def build(kind, values):
    parameters = inspect.signature(kind.__init__).parameters.values()
    needed = [p.name for p in parameters if p.default is p.empty and p.name != "self"]
    assert set(needed) <= set(values), f"Add the arguments of {kind.__name__} to VALUES."
    return kind(**({name: values[name] for name in needed} | OPTIONS.get(kind.__name__, {})))


def law_of(kind):
    law = kind.grade("SS400") if hasattr(kind, "grade") else build(kind, VALUES)
    return dataclasses.replace(law, density=DENSITY)


def tube_of(law):
    return elements.TorsionTube(law, radius=0.05, thickness=0.005, length=0.05, arm=0.2)


def takes_law(kind):
    return bool({"material", "studs", "tube"} & {*inspect.signature(kind).parameters})


def element_of(kind, part, law):
    """``kind`` on ``part``, or on its last node if it takes nodes."""
    shape = elements.Section.box if "Box" in kind.__name__ else elements.Section.i_shape
    values = {"part": part, "nodes": part.nodes[-1], "material": law, "studs": law}
    values["section"] = shape(depth=0.08, width=0.06, web=0.005, flange=0.006)
    if "tube" in inspect.signature(kind).parameters:
        values["tube"] = tube_of(law)
    return build(kind, VALUES | values)
