"""Stress-strain laws for steel."""

from materials.bilinear import Bilinear
from materials.elastic import Elastic
from materials.multilinear import Multilinear
from materials.nishimura import Nishimura

__all__ = ["Bilinear", "Elastic", "Multilinear", "Nishimura"]
