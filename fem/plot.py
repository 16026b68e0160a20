"""Pictures, each in one call: ``plot.deformed(result).savefig("shape.png", dpi=300)``.

Each returns a matplotlib figure and needs no display. With ``ax=``, it draws on plain axes of
your own figure instead.
"""

from fem.plots.curves import history, hysteresis, path
from fem.plots.diagrams import forces
from fem.plots.sections import section
from fem.plots.shapes import contour, deformed, mode
from fem.plots.structure import model

__all__ = [
    "contour",
    "deformed",
    "forces",
    "history",
    "hysteresis",
    "mode",
    "model",
    "path",
    "section",
]
