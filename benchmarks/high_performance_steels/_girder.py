"""A welded I-girder of shells along x, with its web along z and ends that are free to warp."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.high_performance_steels._meshes import strip, weld_edges
from elements import Shell, straight_edge, welding_stress
from fem import Model, Part


@dataclass(frozen=True)
class Girder:
    """The web's v runs upwards, and each outstand's from the web. The top ones come first."""

    model: Model
    web: Part
    outstands: list[Part]

    @property
    def plates(self) -> list[Part]:
        return [self.web, *self.outstands]

    def bend_on_fork(self, end: int, moment: float) -> None:
        """Hold sway and twist at end 0 or 1, and apply a sagging ``moment`` as flange forces."""
        edge = self.web.edge(f"u{end}")
        self.model.fix(edge, "uy")
        straight_edge(self.model, edge, (1, 0, 0))
        for left, right in self.outstands[:2], self.outstands[2:]:
            line = [*left.edge(f"u{end}").nodes[:0:-1], *right.edge(f"u{end}").nodes]
            flange = Part({"vertex": np.array(line)[:, None]}, np.array(line), owner=self.model)
            straight_edge(self.model, flange, (1, 0, 0))
            # As a bearing stiffener does, or the flange would twist against the web.
            self.model.tie(flange, "uz")
        height = np.ptp(self.model.coordinates[edge.nodes, 2])
        self.model.load(
            [edge.start, edge.end], fx=np.array([-1, 1]) * (-1) ** end * moment / height
        )


def welded_girder(
    length: float,
    height: float,
    width: float,
    web: float,
    flange: Any,
    steel: Any,
    residual: float,
    cells: tuple[int, int, int],
) -> Girder:
    """``cells`` counts along the length, up the web and across an outstand.

    The flanges have blocks of yield tension at the web, and ``residual`` times fy in compression.
    """
    model, across = Model(), weld_edges(1, residual, cells[2])
    bottom, top = (0, -height / 2), (0, height / 2)
    plate = strip(model, length, cells[0], bottom, top, np.linspace(0, 1, cells[1] + 1))
    model.add(Shell(plate, web, steel))
    outstands = []
    for joint in top, bottom:
        for tip in -width / 2, width / 2:
            outstands.append(strip(model, length, cells[0], joint, (tip, joint[1]), across))
            blocks = None
            if residual:
                blocks = welding_stress(outstands[-1], steel.fy, residual * steel.fy, "v0")
            model.add(Shell(outstands[-1], flange, steel, residual_stress=blocks))
    return Girder(model, plate, outstands)
