"""The built-in names of DOFs, and of the loads that work on them."""

TRANSLATIONS = ("ux", "uy", "uz")
ROTATIONS = ("rx", "ry", "rz")
MOTIONS = TRANSLATIONS + ROTATIONS
BUILT_IN_DOFS = (*MOTIONS, "warp", "distortion")

_LOADS = dict(zip(BUILT_IN_DOFS, ("fx", "fy", "fz", "mx", "my", "mz", "bimoment"), strict=False))


def load_name(dof: str) -> str:
    """The name of the load or reaction on ``dof``. Other DOFs lend it their own name."""
    return _LOADS.get(dof, dof)
