from elements.dashpot import Dashpot
from elements.point_mass import PointMass
from elements.torsion_tube import TorsionTube
from elements.tube_damper import TubeDamper

__all__ = ["Dashpot", "PointMass", "TorsionTube", "TubeDamper"]
