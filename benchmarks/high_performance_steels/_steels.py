"""The report's steels, in MPa."""

from typing import Any

from materials import Bilinear, Multilinear

KGF_CM2 = 0.0980665  # MPa in a kgf/cm².
_E, _LYR_E = 2.1e6 * KGF_CM2, 2.09e6 * KGF_CM2

# Tables 3.3.2.1 and 3.3.2.3. HT784 has no printed curve, and is assumed perfectly plastic.
STEELS: dict[str, Any] = {
    "SS400": Multilinear.power_law(_E, 2400 * KGF_CM2, 0.268, plateau_end=0.0177),
    "LYR": Multilinear.power_law(_LYR_E, 4310 * KGF_CM2, 0.132, plateau_end=0.0048),
    "SM570": Multilinear.linear_hardening(_E, 4600 * KGF_CM2, 27400 * KGF_CM2),
    "HT784": Bilinear(_E, 7590 * KGF_CM2),
}

# Section 3.5 takes SS400 as perfectly plastic.
PLASTIC_SS400 = Bilinear(_E, 2400 * KGF_CM2)
