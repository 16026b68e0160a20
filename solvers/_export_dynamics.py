from solvers.artificial_motion import generate_motion
from solvers.inertia import Rayleigh
from solvers.integrators import HHT, Newmark
from solvers.modal import modal
from solvers.oscillator import Oscillator
from solvers.spectra import response_spectrum
from solvers.transient import transient

__all__ = [
    "HHT",
    "Newmark",
    "Oscillator",
    "Rayleigh",
    "generate_motion",
    "modal",
    "response_spectrum",
    "transient",
]
