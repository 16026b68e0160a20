"""Stress-strain laws for steel."""

from materials.bilinear import Bilinear
from materials.elastic import Elastic
from materials.multilinear import Multilinear

__all__ = ["Bilinear", "Elastic", "Multilinear"]
