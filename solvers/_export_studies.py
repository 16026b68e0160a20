from solvers.sweeps.run import sweep
from solvers.transfer.beam import ContinuousBeam
from solvers.transfer.critical import transfer_matrix

__all__ = ["ContinuousBeam", "sweep", "transfer_matrix"]
