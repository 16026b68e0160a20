from solvers.arc_length import ArcLength
from solvers.buckling import buckling
from solvers.controls import DisplacementControl, LoadControl
from solvers.linear import linear
from solvers.static import static

__all__ = ["ArcLength", "DisplacementControl", "LoadControl", "buckling", "linear", "static"]
