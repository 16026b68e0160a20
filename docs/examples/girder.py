"""The collapse load of a girder that is loaded on its top flange. Units are N and mm."""

from elements import Section, WarpingBeam
from fem import Model
from materials import Nishimura
from solvers import ArcLength, buckling, static

steel = Nishimura.grade("SS400")
section = Section.i_shape(depth=400, width=200, web=8, flange=13)

model = Model()
girder = model.line((0, 0, 0), (6000, 0, 0), n=16)
model.add(WarpingBeam(girder, section, steel))
model.fix(girder.start, "ux", "uy", "uz", "rx")
model.fix(girder.end, "uy", "uz", "rx")
model.load(girder.at(0.5), fz=-1000, offset=(0, 0, 200))

model.add_imperfection(buckling(model).shapes[0], amplitude=6.0)
result = static(model, ArcLength(drop=0.2))
print(f"collapse load {result.peak_load_factor:.0f} kN")
