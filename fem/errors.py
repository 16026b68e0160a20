"""The errors and the warning that the project raises."""

import sys
import warnings
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """An argument, a model or a file makes no sense. The message gives cause and remedy."""


class MechanismError(InputError):
    """The model can move without resistance. The message names the motion and a node."""


class _KeepsResult(BaseException):
    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class ConvergenceError(_KeepsResult, RuntimeError):
    """An analysis could not go on. ``result`` holds its converged steps."""


class AnalysisInterrupted(_KeepsResult, KeyboardInterrupt):
    """The user stopped an analysis. ``result`` holds its converged steps."""


class AnalysisWarning(UserWarning):
    """The numbers were computed, but may not mean what the user expects."""


def warn(message: str) -> None:
    """Issue an ``AnalysisWarning`` that points at the user's own line."""
    root = Path(__file__).parents[1]
    own = tuple(str(root / name / "_")[:-1] for name in ("fem", "materials", "elements", "solvers"))
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(own):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AnalysisWarning, stacklevel=level)
