"""Stress-strain laws for steel, and their calibration to coupon tests."""

from materials.bilinear import Bilinear
from materials.comparison import Fit, misfit
from materials.coupon import Coupon
from materials.coupon_files import read_coupon
from materials.driving import drive
from materials.elastic import Elastic
from materials.fitting import fit
from materials.local_buckling import LocalBuckling
from materials.multilinear import Multilinear
from materials.nishimura import Nishimura
from materials.three_tests import fit_three_tests
from materials.two_surface import TwoSurface
from materials.voce_chaboche import VoceChaboche

__all__ = [
    "Bilinear",
    "Coupon",
    "Elastic",
    "Fit",
    "LocalBuckling",
    "Multilinear",
    "Nishimura",
    "TwoSurface",
    "VoceChaboche",
    "drive",
    "fit",
    "fit_three_tests",
    "misfit",
    "read_coupon",
]
