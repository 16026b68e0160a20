"""Models, results, and the contracts for materials and elements."""

from fem import formulas, plot
from fem.checks.element import check_element
from fem.checks.material import check_material
from fem.compilation import Kernel, compiled
from fem.element import Element, ElementLoad, Site, Skin
from fem.errors import (
    AnalysisInterrupted,
    AnalysisWarning,
    ConvergenceError,
    InputError,
    MechanismError,
)
from fem.files.saving import load_result
from fem.ground_motion import GroundMotion
from fem.material import Material
from fem.model import Model
from fem.motion_files import read_record
from fem.part import Part, member_axes
from fem.result import Result
from fem.rotations import rotation_matrices, spin_matrices

__all__ = [
    "AnalysisInterrupted",
    "AnalysisWarning",
    "ConvergenceError",
    "Element",
    "ElementLoad",
    "GroundMotion",
    "InputError",
    "Kernel",
    "Material",
    "MechanismError",
    "Model",
    "Part",
    "Result",
    "Site",
    "Skin",
    "check_element",
    "check_material",
    "compiled",
    "formulas",
    "load_result",
    "member_axes",
    "plot",
    "read_record",
    "rotation_matrices",
    "spin_matrices",
]
