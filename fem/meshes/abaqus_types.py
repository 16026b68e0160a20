"""What the element types of Abaqus and CalculiX become."""

import re

from fem.meshes.cells import SOLID
from fem.meshes.source import Place, Source, shown

_SURFACES = {"3": "triangle", "4": "quad", "6": "triangle6", "8": "quad8", "9": "quad9"}
_SHELL = re.compile(r"(?:S|DS)([34689])(?:R|R5|RS|RSW|T|RT)?|STRI(3|6)5?")
# Meshers write plane stress types for any surface, so those need no remark.
_PLANE = re.compile(r"(CPS|CPE|CPEG|CAX|M3D|R3D|SFM3D)([34689])[A-Z]*")
_BEAM = re.compile(r"(?:B|PIPE)[23]([123])(?:R|H|OS|OSH)?")
_BAR = re.compile(r"T[23]D([23])[HT]?|FRAME[23]D")
_SOLID = re.compile(r"(?:[ADQ]?C|DCC|F|COH|GK|EC|CIN)3D\d.*|SC[68]R.*|CSS8|CCL\d.*")
_DISCRETE = re.compile(
    r"MASS|ROTARYI|HEATCAP|SPRING[12A]|DASHPOT[12A]|CONN[23]D2|JOINTC|GAP[A-Z]+|DCOUP[23]D"
    r"|RB[23]D2|R2D2"
)


def cell_type(name: str, source: Source, place: Place) -> str:
    """The meshio type for an element type; vertex for springs, masses and the like."""
    name = "".join(name.split()).upper()
    if match := _SHELL.fullmatch(name):
        return _SURFACES[match[1] or match[2]]
    if match := _PLANE.fullmatch(name):
        if match[1] != "CPS":
            source.notes.append(f"Elements of type {name} are not shells, but give shell cells.")
        return _SURFACES[match[2]]
    if match := _BEAM.fullmatch(name):  # The digit is the order; the cubic beam has two nodes.
        return "line3" if match[1] == "2" else "line"
    if match := _BAR.fullmatch(name):
        return "line3" if match[1] == "3" else "line"
    if _DISCRETE.fullmatch(name):
        return "vertex"
    if _SOLID.fullmatch(name):
        raise source.error(place, f"{name} {SOLID}")
    raise source.error(
        place,
        f"The element type {shown(name)} is not read. Use shells such as S3, S4 and S8R, or "
        "beams such as B31 and B32.",
    )
