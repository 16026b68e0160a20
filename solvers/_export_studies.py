from solvers.sweeps.run import sweep

__all__ = ["sweep"]
