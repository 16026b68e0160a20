"""Draws girder.png, column.png and section.png of docs/images into the current folder."""

from matplotlib.figure import Figure

from elements import Section, WarpingBeam, shell_member
from fem import Model, plot
from materials import Bilinear
from solvers import ArcLength, buckling, static

steel = Bilinear(E=205_000, fy=325, hardening=0.01)

# A rolled girder that buckles sideways and yields, under a load on its top flange.
section = Section.i_shape(depth=400, width=200, web=8, flange=13)
section = section.with_residual_stress("rolled", compression=100).with_fibres(20)
model = Model()
girder = model.line((0, 0, 0), (4000, 0, 0), n=12)
model.add(WarpingBeam(girder, section, steel))
model.fix(girder.start, "ux", "uy", "uz", "rx")
model.fix(girder.end, "uy", "uz", "rx")
model.load(girder.at(0.5), fz=-1000, offset=(0, 0, 200))
model.add_imperfection(buckling(model).shapes[0], amplitude=-4.0)
result = static(model, ArcLength(drop=0.3))

figure = Figure(figsize=(9, 3.7), layout="constrained")
left, right = (half.subplots() for half in figure.subfigures(1, 2, width_ratios=(1, 1.4)))
plot.path(result, girder.at(0.5), "uz", ax=left)
left.set(xlabel="Deflection at midspan (mm)", ylabel="Load (kN)")
plot.contour(result, "stress", scale=2, view=(26, -48), ax=right)
figure.axes[-1].set_xlabel("Normal stress (MPa)")
figure.savefig("girder.png", dpi=120)

# A thin tube of shells, which buckles locally.
model = Model()
tube = model.line((0, 0, 0), (900, 0, 0))
shell_member(model, tube, Section.box(300, 300, 5, 5), steel, across=4, along=12)
model.fix(tube.start)
model.fix(tube.end, "uy", "uz", "rx", "ry", "rz", "warp")
model.load(tube.end, fx=-1000)
plot.mode(buckling(model)).savefig("column.png", dpi=110)

channel = Section.channel(depth=300, width=120, web=8, flange=12)
plot.section(channel.with_residual_stress("rolled", compression=80)).savefig("section.png", dpi=110)
