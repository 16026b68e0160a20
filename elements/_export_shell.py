from elements.shell.element import Shell
from elements.shell.panels import corrugated_web, cylindrical_panel, flat_panel
from elements.shell.patterns import sine_imperfection, straight_edge, welding_stress

__all__ = [
    "Shell",
    "corrugated_web",
    "cylindrical_panel",
    "flat_panel",
    "sine_imperfection",
    "straight_edge",
    "welding_stress",
]
