from elements.box_beam import BoxBeam
from elements.curved_beam import CurvedBeam

__all__ = ["BoxBeam", "CurvedBeam"]
