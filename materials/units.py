"""Units of stress and of force."""

from fem.arrays import one_of

_KGF, _PSI = 9.80665, 4.4482216152605 / 25.4**2

MEGAPASCALS = {
    "MPa": 1.0,
    "N/mm2": 1.0,
    "Pa": 1e-6,
    "N/m2": 1e-6,
    "kPa": 1e-3,
    "kN/m2": 1e-3,
    "GPa": 1e3,
    "kN/mm2": 1e3,
    "kN/cm2": 10.0,
    "psi": _PSI,
    "ksi": 1e3 * _PSI,
    "kgf/mm2": _KGF,
    "kgf/cm2": _KGF / 100,
    "tf/cm2": 10 * _KGF,
    "tf/m2": _KGF / 1000,
}
"""The size of each unit in MPa."""
NEWTONS = {"N": 1.0, "kN": 1e3, "MN": 1e6, "kgf": _KGF, "tf": 1e3 * _KGF}
"""The size of each unit in N."""


def megapascals(unit: str) -> float:
    """The size of ``unit`` in MPa."""
    name = unit.replace("²", "2").replace("^", "") if isinstance(unit, str) else unit
    return MEGAPASCALS[one_of("stress unit", name, MEGAPASCALS)]
