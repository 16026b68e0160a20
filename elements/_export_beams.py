from elements.sections.section import Section
from elements.spring import Spring
from elements.truss import Truss
from elements.warping_beam import WarpingBeam

__all__ = ["Section", "Spring", "Truss", "WarpingBeam"]
