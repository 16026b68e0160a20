"""The workloads on this framework. `opensees` and `calculix` beside this file define them.

Each function builds its model, and returns the analysis that is to be timed.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.classic.beam_collapse import swept_beam
from benchmarks.classic.shell_plates import buckling_plate, collapsing_plate
from benchmarks.speed import measure
from benchmarks.speed.measure import FY, E, Run
from elements import Section, WarpingBeam
from fem import GroundMotion, Material, Model, Result
from materials import Bilinear, Nishimura, VoceChaboche
from solvers import DisplacementControl, Oscillator, buckling, static

Analysis = Callable[..., Run]

TOLERANCES = {"plate": 1e-5, "frame": 2e-10, "ltb": 1e-10}
"""Each is tight enough to meet the peer's own test, which `strictness` measures."""


def _summary(*stages: Result, results: list[Result] | None = None) -> Run:
    """Iterations count every solve that changes the displacements, predictors included."""
    if results is not None:
        results += stages
    steps = sum(len(stage) - 1 for stage in stages)
    iterations = steps + sum(int(stage.iterations.sum()) for stage in stages)
    dofs = stages[-1].shape().values.size - 1
    return Run(stages[-1].peak_load_factor, dofs, steps, iterations)


def plate(size: int, steps: int = measure.PLATE_STEPS, reach: float = 1.0) -> Analysis:
    model, control = collapsing_plate("quad", size, steps, reach)

    def analyse(tolerance: float = TOLERANCES["plate"], **kept: Any) -> Run:
        return _summary(static(model, control, record=[], tolerance=tolerance), **kept)

    return analyse


def buckle(size: int) -> Analysis:
    """Nine-node cells, with at least as many nodes as ``size`` x ``size`` eight-node ones."""
    cells = int(np.ceil((np.sqrt(3 * size**2 + 4 * size + 1) - 1) / 2))
    model, part = buckling_plate("quad9", 2 * cells)
    return lambda: Run(buckling(model, modes=5).factors.tolist(), 6 * len(part), 1)


def frame(size: int, steps: int = 100, lines: int = 4) -> Analysis:
    """With 68 fibres a section against the peer's 60; like the peer's, it does not warp."""
    model, steel = Model(), Bilinear(E, FY, hardening=0.01)
    column, beam = (
        Section.i_shape(*sizes).with_fibres(10)
        for sizes in ((400, 400, 13, 21), (390, 300, 10, 16))
    )
    spacing, total = np.array([6000.0, 6000.0, 3500.0]), lines**2 * size * (size + 1) / 2
    for k, j, i in itertools.product(range(1, size + 1), range(lines), range(lines)):
        joint = spacing * (i, j, k)
        for axis in np.flatnonzero(joint):
            part = model.line(joint - spacing * np.eye(3)[axis], joint, n=4)
            section, up = (column, (1, 0, 0)) if axis == 2 else (beam, (0, 0, 1))
            model.add(WarpingBeam(part, section, steel, up, elastic_torsion=True, warping=False))
            if axis != 2:
                model.load(part.nodes[1:-1], fz=-30e3, case="gravity")
        model.load(part.end, fx=1e3 * k / total, fy=300 * k / total, case="lateral")
    model.fix(model.nodes_at(z=0))
    roof = model.node((0, 0, 3500 * size))

    def analyse(tolerance: float = TOLERANCES["frame"], **kept: Any) -> Run:
        dead = static(model, loads="gravity", record=[], tolerance=tolerance)
        target = dead.displacement(roof, "ux") + 0.03 * 3500 * size * steps / 100
        control = DisplacementControl(roof, "ux", target, steps)
        return _summary(
            dead, static(model, control, start=dead, record=[], tolerance=tolerance), **kept
        )

    return analyse


def ltb(size: int, nu: float = measure.NU) -> Analysis:
    model, control, _ = swept_beam(size, nu)

    def analyse(tolerance: float = TOLERANCES["ltb"], **kept: Any) -> Run:
        return _summary(static(model, control, record=[], tolerance=tolerance), **kept)

    return analyse


def sdof(size: int) -> Analysis:
    values = np.array([measure.ground_acceleration(0.005 * k) for k in range(size + 1)])
    motion, law = (
        GroundMotion(values, 0.005, "mm/s2"),
        Bilinear((4 * np.pi) ** 2, 0.15 * 9810, 0.02),
    )

    def analyse() -> Run:
        response = Oscillator(1.0, law=law, damping=0.05).respond(motion, length_unit="mm")
        return Run(response.peak_displacement, 1, size)

    return analyse


def material(law: Material, size: int) -> Analysis:
    """``size`` points follow the peer's strains. Swapping the state arrays is the commit."""
    k = np.arange(1, 2001)
    strains = (0.02 * k / 2000 * np.sin(2 * np.pi * k / 100)).tolist()

    def analyse() -> Run:
        old = np.tile(law.initial_state("uniaxial"), (size, 1))
        new, strain, stress = old.copy(), np.zeros((size, 1)), np.zeros((size, 1))
        tangent, peak = np.zeros((size, 1, 1)), 0.0
        for value in strains:
            strain.fill(value)
            law.update("uniaxial", strain, old, new, stress, tangent)
            old, new, peak = new, old, max(peak, stress[0, 0])
        return Run(float(peak), steps=len(strains))

    return analyse


WORKLOADS: dict[str, Callable[..., Analysis]] = {
    "plate": plate,
    "buckle": buckle,
    "frame": frame,
    "ltb": ltb,
    "sdof": sdof,
    "bilinear": partial(material, Bilinear(E, FY, hardening=0.01)),
    "nishimura": partial(material, Nishimura.grade("SM490")),
    "voce_chaboche": partial(
        material, VoceChaboche(E, FY, 120, 10, 100, 200, (2e4, 2e3), (180, 10))
    ),
}
