"""Sections, and the elements that take them."""

from elements.box_beam import BoxBeam
from elements.curved_beam import CurvedBeam
from elements.dashpot import Dashpot
from elements.point_mass import PointMass
from elements.sections.section import Section
from elements.shell.element import Shell
from elements.shell.member import shell_member
from elements.shell.panels import corrugated_web, cylindrical_panel, flat_panel
from elements.shell.patterns import sine_imperfection, straight_edge, welding_stress
from elements.spring import Spring
from elements.torsion_tube import TorsionTube
from elements.truss import Truss
from elements.tube_damper import TubeDamper
from elements.warping_beam import WarpingBeam

__all__ = [
    "BoxBeam",
    "CurvedBeam",
    "Dashpot",
    "PointMass",
    "Section",
    "Shell",
    "Spring",
    "TorsionTube",
    "Truss",
    "TubeDamper",
    "WarpingBeam",
    "corrugated_web",
    "cylindrical_panel",
    "flat_panel",
    "shell_member",
    "sine_imperfection",
    "straight_edge",
    "welding_stress",
]
