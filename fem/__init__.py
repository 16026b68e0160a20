"""Models, results, and the contracts for materials and elements."""

from fem._export_checkers import *  # noqa: F403
from fem._export_dynamics import *  # noqa: F403
from fem._export_meshes import *  # noqa: F403
from fem._export_output import *  # noqa: F403
from fem._export_studies import *  # noqa: F403
from fem.compilation import Kernel, compiled
from fem.element import Element, ElementLoad, Site, Skin
from fem.errors import (
    AnalysisInterrupted,
    AnalysisWarning,
    ConvergenceError,
    InputError,
    MechanismError,
)
from fem.material import Material
from fem.model import Model
from fem.part import Part
from fem.result import Result

__all__ = [
    "AnalysisInterrupted",
    "AnalysisWarning",
    "ConvergenceError",
    "Element",
    "ElementLoad",
    "InputError",
    "Kernel",
    "Material",
    "MechanismError",
    "Model",
    "Part",
    "Result",
    "Site",
    "Skin",
    "compiled",
]
