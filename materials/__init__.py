"""Stress-strain laws for steel."""

from materials.elastic import Elastic

__all__ = ["Elastic"]
