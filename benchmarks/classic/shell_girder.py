"""One compact I-girder as a WarpingBeam and as shells: critical moment and collapse.

Assumed: every input. An I 400 x 200 x 10 x 16 on forks over 6000, fy = 235 with no hardening, a
sweep of L/1000, and welding stresses of fy in tension and 0.3·fy in compression.
"""

import numpy as np

from benchmarks import Report
from elements import Section, WarpingBeam, shell_member
from fem import Model, Part
from materials import Bilinear
from solvers import ArcLength, buckling, static

SPAN, FY = 6000.0, 235.0
SECTION = Section.i_shape(400, 200, 10, 16)


def girder(section: Section, load: str, cell: str | None, n: int = 16) -> tuple[Model, Part]:
    """Under a "moment" of 1 kNm, or a "force" of 1 kN on the top flange; a beam if no ``cell``."""
    model, steel = Model(), Bilinear(205_000, FY)
    line = model.line((0, 0, 0), (SPAN, 0, 0), n)
    if cell is None:
        model.add(WarpingBeam(line, section, steel))
    else:
        ties, mesh = (0, 1) if load == "moment" else (0, 0.5, 1), 4 if cell == "quad" else 1
        shell_member(
            model, line, section, steel, cell=cell, ties=ties, along=mesh, across=max(mesh, 2)
        )
    model.fix(line.start, "ux")
    model.fix([line.start, line.end], "uy", "uz", "rx")
    if load == "moment":
        for side in (1, -1):
            couple = [side * 2500.0, -side * 2500.0]
            model.load([line.start, line.end], fx=couple, offset=(0, 0, side * 200))
    else:
        model.load(line.at(0.5), fz=-1000, offset=(0, 0, 200))
    return model, line


def run(report: Report) -> None:
    welded = SECTION.with_residual_stress("welded", compression=0.3 * FY, tension=FY)
    loads, cells = (
        (["moment"], ["quad9"]) if report.quick else (["moment", "force"], ["quad9", "quad"])
    )
    figure, axes = report.subplots(1, len(loads), squeeze=False)
    for ax, load in zip(axes.flat, loads, strict=True):
        found = {}
        for cell in [None, *cells]:
            n = 8 if report.quick else 16
            critical = buckling(girder(SECTION, load, cell, n)[0]).factors[0]
            model, line = girder(welded, load, cell, n)
            model.add_imperfection(lambda x, y, z: (0, SPAN / 1000 * np.sin(np.pi * x / SPAN), 0))
            result = static(model, ArcLength(drop=0.01 if report.quick else 0.1), record=[])
            found[cell] = critical, result.peak_load_factor
            ax.plot(result.history(line.at(0.5), "uy"), result.load_factors, label=cell or "beam")
        for cell in cells:
            for name, shell, beam in zip(
                ("critical", "collapse"), found[cell], found[None], strict=True
            ):
                report.compare(f"{name} {load}, {cell}", shell, beam, 0.05, basis="own model")
        ax.set(xlabel="added sweep at midspan (mm)", ylabel="kNm" if load == "moment" else "kN")
        ax.legend()
    report.figure(figure)
