from fem.checks.element import check_element
from fem.checks.material import check_material
from fem.part import member_axes
from fem.rotations import rotation_matrices, spin_matrices

__all__ = ["check_element", "check_material", "member_axes", "rotation_matrices", "spin_matrices"]
