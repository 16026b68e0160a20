"""What the fibres of a member gain where its section varies, to first order in their slope.

A fibre runs along p(x), in a plate of width b and direction t. Twist adds (p′·V − ω′)·ψ to its
strain. A mode of distortion shears the plate by V_s·θ′ + Z·θ, where

    Z = V_s′ − 2·t′·V − (b′/b)·V_s

The plates warp by −X·θ to take up what they can of Z, and a shear flow is left. That couples
distortion with torque. The strain gains −(Ψ′ + X)·θ′ − (X′ + p″·V)·θ.
"""

import numpy as np

from elements.beams.arc_section import ArcSection
from elements.beams.arc_strains import StrainList
from elements.beams.section_forces import TWIST
from elements.polynomials import gauss_rule
from elements.sections.plate import ends_of
from fem.arrays import Array, norms, units


def add_taper(shapes: Array, sections: list[ArcSection], distances: Array) -> None:
    """Add to the fibre ``shapes`` of one cell, whose ``sections`` stand at ``distances``."""
    run, powers = np.ptp(distances), np.arange(len(distances))
    known = np.vander((distances - distances.mean()) / run, increasing=True)
    derivative = (np.roll(known, 1, axis=1) * powers) @ np.linalg.inv(known) / run

    def slope(values: Array | list[Array]) -> Array:
        return np.tensordot(derivative, np.subtract(values, values[0]), 1)

    stretch = np.array([section.curved.stretch for section in sections])[..., None]
    moves = np.array([section.motions[:, :2] for section in sections])
    growth = slope([section.warping.at_fibres for section in sections])
    drift = np.sum(slope([section.curved.places for section in sections]) * moves[..., 0], axis=2)
    shapes[:, TWIST, :, 0] = (drift - growth[..., 0]) / stretch[..., 0]
    if moves.shape[3] == 1:
        return

    chords = np.array([np.diff(ends_of(s.section.plates), axis=1)[:, 0] for s in sections])
    plates = np.arange(chords.shape[1])[:, None].repeat(2, axis=1)
    across = np.broadcast_to(gauss_rule(2)[0], plates.shape)
    means = np.array([s.distortion.along_plates(plates, across).mean(axis=1) for s in sections])
    slides, widths = np.array([s.distortion.slides for s in sections]), norms(chords)[..., None]
    shear = slope(slides) - slope(widths) / widths * slides
    shear -= 2 * np.einsum("gpi,gpik->gpk", slope(units(chords)), means[:, :, :2])
    relief = [s.curved.warping(z) for s, z in zip(sections, shear, strict=True)]
    warping = np.array([item.at_fibres for item in relief])
    bend = slope(slope([section.curved.places + section.pole for section in sections]))
    by_angle = slope(warping) + np.einsum("gfi,gfik->gfk", bend, moves[..., 1:])

    angles, rates = (StrainList(moves.shape[3] - 1).distortion(order) for order in (0, 1))
    shapes[..., 0][:, rates] -= ((growth[..., 1:] + warping) / stretch).swapaxes(1, 2)
    shapes[..., 0][:, angles] -= (by_angle / stretch).swapaxes(1, 2)
    shapes[..., 1][:, angles] += np.array([item.shear.T for item in relief])
