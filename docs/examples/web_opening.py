"""A girder web with a round opening: meshed in Gmsh, read, and sheared to collapse.

Needs the gmsh package. Units are N and mm. The model is half of a girder on two supports with a
load at midspan, which is at x = 0.
"""

from itertools import pairwise

import gmsh

from elements import Shell
from fem import Model
from materials import Bilinear
from solvers import ArcLength, buckling, static

LENGTH, DEPTH, WIDTH, OPENING = 900.0, 600.0, 200.0, 300.0
WEB, FLANGE, FY = 5.0, 16.0, 355.0


def write_mesh(path, size=150.0):
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    shapes = gmsh.model.occ

    def plate(*corners):
        points = [shapes.addPoint(*corner) for corner in corners]
        lines = [shapes.addLine(points[k - 1], points[k]) for k in range(4)]
        return 2, shapes.addPlaneSurface([shapes.addCurveLoop(lines)])

    b, radius = WIDTH / 2, OPENING / 2
    panel = plate((0, 0, 0), (LENGTH, 0, 0), (LENGTH, 0, DEPTH), (0, 0, DEPTH))
    hole = shapes.addDisk(LENGTH / 2, 0, DEPTH / 2, radius, radius, zAxis=(0, 1, 0))
    web, _ = shapes.cut([panel], [(2, hole)])
    outline = [(0, 0), (LENGTH, 0), (LENGTH, DEPTH), (0, DEPTH)]
    frame = [
        plate((x0, -b, z0), (x0, b, z0), (x1, b, z1), (x1, -b, z1))
        for (x0, z0), (x1, z1) in pairwise(outline)
    ]
    # Fragments share their edges, so the plates share nodes where they meet.
    _, pieces = shapes.fragment(web, frame)
    shapes.synchronize()

    def name(label, dimension, entities):
        gmsh.model.addPhysicalGroup(dimension, [tag for _, tag in entities], name=label)

    inside = gmsh.model.getEntitiesInBoundingBox
    name("web", 2, pieces[0])
    name("flanges and end plate", 2, [entity for piece in pieces[1:] for entity in piece])
    name("midspan", 1, inside(-1, -WIDTH, -1, 1, WIDTH, DEPTH + 1, 1))
    name("web end", 1, inside(LENGTH - 1, -1, -1, LENGTH + 1, 1, DEPTH + 1, 1))

    options = {"MeshSizeMax": size, "MeshSizeFromCurvature": 12, "ElementOrder": 2}
    options |= {"RecombineAll": 1, "RecombinationAlgorithm": 3}
    for option, value in options.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(2)
    gmsh.write(path)
    gmsh.finalize()


write_mesh("web_opening.msh")

model = Model()
girder = model.read_mesh("web_opening.msh")
steel = Bilinear(210000, FY)
model.add(Shell(girder["web"], WEB, steel))
model.add(Shell(girder["flanges and end plate"], FLANGE, steel))
model.fix(girder["midspan"])
model.fix(girder["web end"], "uy")
model.line_load(girder["web end"], fz=1000 / DEPTH)  # The support's reaction: 1 kN of shear.

modes = buckling(model)
model.add_imperfection(modes.shapes[0], amplitude=DEPTH / 200)
result = static(model, ArcLength(drop=0.05))

print(girder)
print(f"elastic buckling at a shear of {modes.factors[0]:.0f} kN")
print(f"collapse at {result.peak_load_factor:.0f} kN")
net_shear = (DEPTH - OPENING) * WEB * FY / 3**0.5 / 1000
print(f"the web beside the opening yields in shear at {net_shear:.0f} kN")
