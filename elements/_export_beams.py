from elements.spring import Spring
from elements.truss import Truss

__all__ = ["Spring", "Truss"]
