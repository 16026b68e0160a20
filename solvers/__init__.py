"""Analyses: linear, buckling, static, dynamic, and sweeps of them."""

from solvers.arc_length import ArcLength
from solvers.artificial_motion import generate_motion
from solvers.buckling import buckling
from solvers.controls import DisplacementControl, LoadControl
from solvers.inertia import Rayleigh
from solvers.influence import influence_lines
from solvers.integrators import HHT, Newmark
from solvers.linear import linear
from solvers.modal import modal
from solvers.oscillator import Oscillator
from solvers.spectra import response_spectrum
from solvers.static import static
from solvers.sweeps.run import sweep
from solvers.transfer.beam import ContinuousBeam
from solvers.transfer.critical import transfer_matrix
from solvers.transient import transient

__all__ = [
    "HHT",
    "ArcLength",
    "ContinuousBeam",
    "DisplacementControl",
    "LoadControl",
    "Newmark",
    "Oscillator",
    "Rayleigh",
    "buckling",
    "generate_motion",
    "influence_lines",
    "linear",
    "modal",
    "response_spectrum",
    "static",
    "sweep",
    "transfer_matrix",
    "transient",
]
