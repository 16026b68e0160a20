"""Closed-form slendernesses, strengths and buckling loads, in any consistent units.

Equation numbers are those of chapter 3 of the report on high-performance steels. A function
gives an ``AnalysisWarning`` outside the range that its formula was derived or fitted for.
"""

from fem.formulas.corrugated import (
    corrugated_global_buckling,
    corrugated_local_buckling,
    corrugated_moduli,
)
from fem.formulas.estimates import p_delta_squared_load, southwell_load
from fem.formulas.sandwich import outstand_buckling_load, sandwich_buckling_load
from fem.formulas.slenderness import (
    flange_slenderness,
    girder_slenderness,
    h_section_slenderness,
    lateral_buckling_parameter,
    plate_slenderness,
    web_slenderness,
)
from fem.formulas.strength import (
    equivalent_thickness,
    girder_strength,
    outstand_strength,
    panel_buckling_coefficient,
    panel_strength,
    stub_column_strength,
    taper_parameter,
)

__all__ = [
    "corrugated_global_buckling",
    "corrugated_local_buckling",
    "corrugated_moduli",
    "equivalent_thickness",
    "flange_slenderness",
    "girder_slenderness",
    "girder_strength",
    "h_section_slenderness",
    "lateral_buckling_parameter",
    "outstand_buckling_load",
    "outstand_strength",
    "p_delta_squared_load",
    "panel_buckling_coefficient",
    "panel_strength",
    "plate_slenderness",
    "sandwich_buckling_load",
    "southwell_load",
    "stub_column_strength",
    "taper_parameter",
    "web_slenderness",
]
