"""A steel bridge pier under dead load and then an earthquake, with and without a tube damper.

Units are N, mm and s, so mass is in tonnes. The earthquake is generated, unless the path of a
record is given: python bridge_pier.py RECORD.AT2
"""

import sys

import numpy as np
from matplotlib.figure import Figure

from elements import PointMass, Section, TorsionTube, TubeDamper, WarpingBeam
from fem import Model, read_record
from materials import Nishimura
from solvers import Rayleigh, generate_motion, modal, static, transient

HEIGHT, DECK_MASS = 10_000.0, 600.0
STEEL = Nishimura.grade("SM490", density=7.85e-9)
SECTION = Section.box(depth=1300, width=1300, web=32, flange=32).with_fibres(6)
TUBE = TorsionTube(
    [Nishimura.grade("LYR590"), Nishimura.grade("VLY")],
    radius=[250, 275],
    thickness=[25, 25],
    length=1500,
    arm=2000,
)


def shake(motion, tube=None):
    model = Model()
    foot = model.line((0, 0, 0), (0, 0, 0.2 * HEIGHT), n=2)  # Short elements where it yields.
    shaft = model.line(foot.end, (0, 0, HEIGHT), n=2)
    for part in (foot, shaft):
        model.add(WarpingBeam(part, SECTION, STEEL, (1, 0, 0), elastic_torsion=True))
    deck = shaft.end
    model.add(PointMass(deck, DECK_MASS))
    model.fix(foot.start)
    model.gravity((0, 0, -9810))
    damping = Rayleigh.at(modal(model, held="default").frequencies, 0.02)
    if tube:  # From the deck to an abutment, which moves with the ground.
        damper = model.add(TubeDamper(deck, "ux", tube))

    dead = static(model, record=[])
    fields = ["plastic_strain"] + ["force", "monotonic_plastic_strain"] * bool(tube)
    result = transient(
        model, {"x": motion}, length_unit="mm", start=dead, damping=damping, record=fields
    )
    print("With the damper" if tube else "Bare pier")
    print(f"  period under dead load   {modal(model, 2, start=dead).periods.min():.2f} s")
    print(f"  peak sway                {result.peak(deck, 'ux'):.0f} mm")
    plastic = np.abs(result.field_history(foot, "plastic_strain")).max()
    print(f"  plastic strain, foot     {plastic:.2%}")
    print(f"  gap in energy balance    {result.energy_error:.3%}")
    if tube:
        spent = result.field(damper, "monotonic_plastic_strain")[0]
        force = np.abs(result.field_history(damper, "force")).max()
        print(f"  force of the damper      {force / 1e3:.0f} kN")
        print(f"  spent by LYR590 and VLY  {spent[0]:.1%} and {spent[1]:.1%}")
    return result.times, result.history(deck, "ux"), -result.reaction_history(foot.start, "fx")


if len(sys.argv) > 1:
    earthquake = read_record(sys.argv[1])
else:
    earthquake = generate_motion([0.1, 0.8, 3.0], [1.2, 1.2, 0.32], "g", duration=12, dt=0.02)

figure = Figure(figsize=(10, 3.6), layout="constrained")
history, loops = figure.subplots(1, 2, width_ratios=(5, 3))
for label, tube, colour in (("bare", None, "0.55"), ("with the damper", TUBE, "C3")):
    times, sway, shear = shake(earthquake, tube)
    history.plot(times, sway, colour, linewidth=1, label=label)
    loops.plot(sway, shear / 1e3, colour, linewidth=1)
history.set(xlabel="Time, s", ylabel="Sway of the deck, mm")
history.legend()
loops.set(xlabel="Sway of the deck, mm", ylabel="Shear at the foot, kN")
figure.savefig("bridge_pier.png", dpi=110)
