"""The stresses at the corners of a box, from the forces at the ends of its cells.

End forces are far more exact than strains carried out from the Gauss points. So the strains give
only a first guess, which is then corrected in the shapes 1, y, z and Ψ until its force, moments
and distortional bimoments are those of the end. The stresses are elastic ones.
"""

import numpy as np

from elements.beams.arc_section import ArcSection
from elements.beams.arc_strains import StrainList
from elements.beams.section_forces import AXIAL, BEND_V, BEND_W
from fem.arrays import Array


def corner_stresses(section: ArcSection) -> Array:
    """A plane section's stress, and that of warping, at ``distortion.points``.

    The answer is (2, points, inputs). The inputs are the linear strains; then N, −∫σ·y and −∫σ·z
    from the centroid, and each −∫σ·Ψ.
    """
    modes, curved, fibres = section.distortion, section.curved, section.fibres
    strains, joints = StrainList(modes.count), modes.joints
    warping, moduli = np.empty((len(modes.points), 1 + modes.count)), np.empty(len(modes.points))
    warping[joints], moduli[joints] = section.warping.at_ends, section.moduli[:, None]
    places = modes.points - section.pole
    rows = section.linear_strains(places, modes.displacements, warping)
    at_points = rows * moduli / (1 - places @ curved.curvature)
    at_fibres = section.shapes[: strains.linear, :, 0] * section.moduli[fibres.plate]
    if section.theory.classical:
        at_points[strains.distortion(0)] = at_fibres[strains.distortion(0)] = 0.0

    y, z = section.section.centroid
    levers = [1 + 0 * fibres.y, y - fibres.y, z - fibres.z, *-section.warping.at_fibres.T[1:]]
    resultants = np.array(levers) * fibres.area @ at_fibres.T
    used = [AXIAL, BEND_V, BEND_W, *strains.distortion(2)]
    correction = at_points[used].T @ np.linalg.inv(resultants[:, used])
    total = np.hstack([at_points.T - correction @ resultants, correction])
    plane = np.zeros_like(total)
    plane[:, strains.linear :][:, :3] = at_points[:3].T @ np.linalg.inv(resultants[:3, :3])
    return np.array([plane, total - plane])


def yield_moments(section: ArcSection) -> Array:
    """The transverse moment at which the cell's weakest plate at each point starts to yield."""
    modes, plates = section.distortion, section.section.plates
    limits = np.full(len(modes.points), np.inf)
    for k in modes.ring.tolist():
        moment = getattr(section.laws[k], "fy", np.inf) * plates[k].thickness ** 2 / 6
        np.minimum.at(limits, modes.joints[k], moment)
    return limits
