from elements.shell.element import Shell
from elements.shell.member import shell_member
from elements.shell.panels import corrugated_web, cylindrical_panel, flat_panel
from elements.shell.patterns import sine_imperfection, straight_edge, welding_stress

__all__ = [
    "Shell",
    "corrugated_web",
    "cylindrical_panel",
    "flat_panel",
    "shell_member",
    "sine_imperfection",
    "straight_edge",
    "welding_stress",
]
