"""Cantilevers, the slit annulus and the pinched hemisphere at large rotations, on every cell type.

Printed: all dimensions, loads and tables, from Sze, Liu and Lo, "Popular benchmark problems for
geometric nonlinear analysis of shells", as other programs' test suites quote them. But for the
rolled strip, which is exact, the tables are S4R results; for the hemisphere, published values
differ by 1.7%. Assumed: the meshes. n counts the intervals between nodes: along a cantilever,
across the annulus (8n around it), and along each side of the quarter hemisphere.
"""

import numpy as np

from benchmarks import Report
from benchmarks.classic import _shells as models
from benchmarks.classic._shell_paths import TabulatedPath

_TIP = (1, 0, "ux", -1), (1, 0, "uz", 1)

PROBLEMS = [
    TabulatedPath(
        "Cantilever, end shear",
        lambda cell, n: models.cantilever(cell, n, 10, fz=4),
        _TIP,
        {0.25: (0.563, 3.015), 0.5: (1.604, 4.933), 0.75: (2.541, 6.031), 1: (3.286, 6.698)},
        dict.fromkeys(models.CELL_TYPES, (4, 8, 16)),
    ),
    TabulatedPath(
        "Cantilever, end moment",
        lambda cell, n: models.cantilever(cell, n, 12, my=-50 * np.pi / 3),
        _TIP,
        {0.25: (4.361, 7.639), 0.5: (12.0, 7.639), 0.75: (14.546, 2.546), 1: (12.0, 0.0)},
        {"quad9": (16, 32), "quad8": (16, 32), "quad": (24, 48), "triangle": (24, 48)},
        floor=1.0,
    ),
    TabulatedPath(
        "Slit annulus",
        models.slit_annulus,
        ((0, 1, "uz", 1), (1, 1, "uz", 1)),
        {
            0.1: (4.277, 5.876),
            0.25: (7.602, 10.288),
            0.5: (10.468, 13.768),
            0.75: (12.310, 15.842),
            1: (13.891, 17.528),
        },
        {"quad9": (4, 6), "quad8": (4, 6), "quad": (4, 6), "triangle": (8, 16)},
    ),
    TabulatedPath(
        "Pinched hemisphere",
        lambda cell, n: models.hemisphere(cell, n, 200),
        ((0, 0, "ux", 1), (1, 0, "uy", -1)),
        {
            0.1: (1.499, 1.840),
            0.25: (2.596, 3.833),
            0.5: (3.406, 5.902),
            0.75: (3.816, 7.234),
            1: (4.067, 8.178),
        },
        {"quad9": (8, 16), "quad8": (8, 16), "quad": (8, 16), "triangle": (16, 32, 64)},
    ),
]


def run(report: Report) -> None:
    figure, axes = report.subplots(2, 2)
    samples = [models.CELL_TYPES, ("quad8", "triangle"), ("quad",), ("quad9",)]
    for problem, ax, sample in zip(PROBLEMS, axes.flat, samples, strict=True):
        problem.compare(report, ax, sample if report.quick else models.CELL_TYPES)
    report.figure(figure)
