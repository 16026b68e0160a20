"""The workloads on OpenSeesPy and xara. Each docstring defines its workload. Units: N, mm, s, t."""

import importlib
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from benchmarks.speed.measure import (
    FY,
    NU,
    PLATE_STEPS,
    SHORTENING,
    SQUASH_LOAD,
    THICKNESS,
    WIDTH,
    E,
    G,
    Run,
    Setup,
    ground_acceleration,
    initial_deflection,
    timed,
)


@dataclass(frozen=True)
class ISection:
    """Doubly symmetric I-section without fillets; y along the web, z across."""

    depth: float
    width: float
    web: float
    flange: float

    def fibres(self) -> Iterator[tuple[float, float, float]]:
        """Yield (y, z, area) of 60 cell centres: 2 x 12 per flange, 12 in the web."""
        clear = self.depth - 2 * self.flange
        for k in range(12):
            position = (k + 0.5) / 12 - 0.5
            yield position * clear, 0.0, clear * self.web / 12
            for side, layer in itertools.product((-1, 1), (0.25, 0.75)):
                y = side * (clear / 2 + layer * self.flange)
                yield y, position * self.width, self.width * self.flange / 24

    @property
    def torsion_constant(self) -> float:
        """Sum of b t^3 / 3 over both flanges and the clear web."""
        clear = self.depth - 2 * self.flange
        return (2 * self.width * self.flange**3 + clear * self.web**3) / 3


def new_model(peer: str, ndm: int, ndf: int) -> Any:
    """Return an empty model that takes OpenSees commands."""
    if peer == "xara":
        return importlib.import_module("xara").Model(ndm=ndm, ndf=ndf)
    ops = importlib.import_module("openseespy.opensees")
    ops.wipe()
    ops.model("basic", "-ndm", ndm, "-ndf", ndf)
    return ops


def use_newton(ops: Any, setup: Setup, test: str) -> None:
    """Select the solver, the algorithm and the convergence ``test``."""
    norm, tolerance = setup.get("test", test).split()
    ops.constraints("Plain")
    ops.numberer(setup["numberer"])
    ops.system(*setup["system"].split())
    ops.test(norm, float(tolerance), 50)
    ops.algorithm(setup.get("algorithm", "Newton"))


def march(ops: Any, result: Run, steps: int, read: Callable[[], float], *dt: float) -> list[float]:
    """Take timed steps until one fails and return ``read()`` after each."""
    history = []
    with timed(result):
        for _ in range(steps):
            if ops.analyze(1, *dt) != 0:
                result.completed = False
                break
            result.steps += 1
            result.iterations += ops.testIter()
            history.append(read())
    result.dofs = ops.systemSize()
    return history or [math.nan]


def plate(peer: str, size: int, setup: Setup) -> Run:
    """Collapse of a simply supported square plate in compression.

    Whole plate 0 <= x, y <= 1000, t = 16, ``size`` x ``size`` elements (even).
    E = 205000, nu = 0.3, fy = 355, von Mises, no hardening, no residual stress.
    Stress-free shape z = 5 sin(pi x / 1000) sin(pi y / 1000). Large displacements,
    5 Lobatto points through the thickness. uz = 0 on all edges, all rotations free;
    ux = 0 on x = 0; uy = 0 only at the middle of both loaded edges. Edge x = 1000
    moves uniformly to ux = -3 fy / E * 1000 in 60 equal steps, each iterated to a
    correction 2-norm of 0.01. Answer: peak edge force / (fy b t).
    """
    ops = new_model(peer, 3, 6)
    if setup["material"] == "J2Plasticity":
        ops.nDMaterial("J2Plasticity", 1, E / (3 - 6 * NU), G, FY, FY, 0.0, 0.0)
    else:
        ops.nDMaterial(setup["material"], 1, E, NU, FY, 0.0, 0.0)
    ops.section("PlateFiber", 1, 1, THICKNESS, setup.get("rule", "Lobatto"))

    def tag(i: int, j: int) -> int:
        return i * (size + 1) + j + 1

    for i, j in itertools.product(range(size + 1), repeat=2):
        x, y = i * WIDTH / size, j * WIDTH / size
        ops.node(tag(i, j), x, y, initial_deflection(x, y))
        loaded = i in (0, size)
        if loaded or j in (0, size):
            ops.fix(tag(i, j), int(i == 0), int(loaded and 2 * j == size), 1, 0, 0, 0)
    name, *flags = setup["element"].split()
    for i, j in itertools.product(range(size), repeat=2):
        corners = tag(i, j), tag(i + 1, j), tag(i + 1, j + 1), tag(i, j + 1)
        ops.element(name, tag(i, j), *corners, 1, *flags)

    driver = tag(size, size // 2)
    for j in range(size + 1):
        if tag(size, j) != driver:
            ops.equalDOF(driver, tag(size, j), 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(driver, -SQUASH_LOAD, 0.0, 0.0, 0.0, 0.0, 0.0)
    use_newton(ops, setup, "NormDispIncr 1e-2")
    ops.integrator("DisplacementControl", driver, 1, -SHORTENING / PLATE_STEPS)
    ops.analysis("Static")
    result = Run()
    history = march(ops, result, PLATE_STEPS, ops.getTime)
    result.answer, result.extra = max(history), {"final": history[-1]}
    return result


def frame(peer: str, size: int, setup: Setup) -> Run:
    """Pushover of a 3 x 3 bay steel moment frame of ``size`` storeys.

    Bays 6000, storeys 3500, z up, fixed bases, rigid joints, no diaphragm. Columns
    I 400 x 400 x 13 x 21 (web along x), beams I 390 x 300 x 10 x 16 (web along z),
    fibres and elastic GJ as in ``ISection``. Each member has 4 corotational
    displacement-based elements with 3 Gauss points. Bilinear kinematic steel,
    E = 205000, fy = 355, tangent 0.01 E. Gravity in 10 steps, then held: 30 kN down
    at each of the 3 inner nodes of every beam. Lateral forces at every joint,
    proportional to its height, with Fy = 0.3 Fx. The roof joint at x = y = 0 moves
    by 3 % of the height along x in 100 equal steps. Full Newton to a residual norm
    of 10. Answer: peak base shear along x in kN.
    """
    bay, storey, parts = 6000.0, 3500.0, 4
    ops = new_model(peer, 3, 6)
    ops.uniaxialMaterial("Steel01", 1, FY, E, 0.01)
    shapes = ISection(400, 400, 13, 21), ISection(390, 300, 10, 16)
    for k, shape in enumerate(shapes, 1):
        ops.section("Fiber", k, "-GJ", G * shape.torsion_constant)
        for y, z, area in shape.fibres():
            ops.fiber(y, z, area, 1)
        ops.beamIntegration("Legendre", k, k, 3)
    local_z = (0.0, -1.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
    for axis, vector in enumerate(local_z):
        ops.geomTransf("Corotational", axis + 1, *vector)

    tags: dict[tuple[int, ...], int] = {}

    def node(*point: int) -> int:
        if point not in tags:
            tags[point] = len(tags) + 1
            scales = bay, bay, storey
            xyz = [p * s / parts for p, s in zip(point, scales, strict=True)]
            ops.node(tags[point], *xyz)
        return tags[point]

    elements = itertools.count(1)
    beam_nodes, joints = [], []
    for k, j, i in itertools.product(range(size + 1), range(4), range(4)):
        joint = i * parts, j * parts, k * parts
        if k == 0:
            ops.fix(node(*joint), 1, 1, 1, 1, 1, 1)
            continue
        joints.append((node(*joint), k))
        for axis in (axis for axis in range(3) if joint[axis] > 0):
            chain = [
                node(*(p - back * (a == axis) for a, p in enumerate(joint)))
                for back in range(parts, -1, -1)
            ]
            section = 1 if axis == 2 else 2
            for ends in itertools.pairwise(chain):
                ops.element("dispBeamColumn", next(elements), *ends, axis + 1, section)
            if axis != 2:
                beam_nodes += chain[1:-1]

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for tag in beam_nodes:
        ops.load(tag, 0.0, 0.0, -30e3, 0.0, 0.0, 0.0)
    use_newton(ops, setup, "NormUnbalance 10")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    result = Run()
    march(ops, result, 10, ops.getTime)

    ops.loadConst("-time", 0.0)
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    total = sum(level for _, level in joints)
    for tag, level in joints:
        force = 1e3 * level / total
        ops.load(tag, force, 0.3 * force, 0.0, 0.0, 0.0, 0.0)
    roof = node(0, 0, size * parts)
    ops.integrator("DisplacementControl", roof, 1, 0.03 * size * storey / 100)
    history = march(ops, result, 100, ops.getTime)
    result.answer, result.extra = max(history), {"final": history[-1]}
    return result


def ltb_shear_section(ops: Any, shape: ISection) -> None:
    """Define xara section 1 from 72 multiaxial fibres.

    Each wall has 12 cells along it and 2 Gauss points across, and carries the
    thin-wall warping function with its gradient, so St Venant shear can yield too.
    """
    ops.nDMaterial("J2BeamFiber", 1, E, NU, FY, 0.0, 0.0)
    ops.section("ShearFiber", 1, wagner=True)
    lever, clear = shape.depth - shape.flange, shape.depth - 2 * shape.flange
    for k, side in itertools.product(range(12), (-1, 1)):
        along, across = (k + 0.5) / 12 - 0.5, side / math.sqrt(12)
        y, z, area = along * clear, across * shape.web, clear * shape.web / 24
        ops.fiber(y=y, z=z, area=area, material=1, warp=[[-y * z, -z, -y]])
        for pole in (-lever, lever):
            y, z = pole / 2 + across * shape.flange, along * shape.width
            area, warp = shape.width * shape.flange / 24, [z * (y - pole), z, y - pole]
            ops.fiber(y=y, z=z, area=area, material=1, warp=[warp])


def ltb(peer: str, size: int, setup: Setup) -> Run:
    """Lateral-torsional collapse of a fork-supported beam under uniform moment.

    I 300 x 150 x 7.1 x 10.7 (web along y), span 4000 along x, ``size`` 7-DOF
    elements, stress-free sweep z = 4 sin(pi x / 4000), no twist or residual stress.
    E = 205000, nu = 0.3, fy = 355, no hardening. uy = uz = rx = 0 at both ends, ux = 0
    at x = 0, warping free. Equal and opposite end moments about z; rz at x = 0 goes
    to 0.03 in 100 equal steps. Newton to a correction norm of 1e-6. Answer: peak
    moment in kN m (elastic critical 145.7, plastic 213.7).

    OpenSees uses the fibres and elastic GJ of ``ISection``, sectorial coordinate y z
    and 3 Gauss points; xara uses ``ltb_shear_section``. OpenSees 3.8 fails to
    converge in step 53, so its answer is the last moment reached, not a peak.
    """
    shape, span = ISection(300, 150, 7.1, 10.7), 4000.0
    ops = new_model(peer, 3, 7)
    for i in range(size + 1):
        sweep = span / 1000 * math.sin(math.pi * i / size)
        ops.node(i + 1, span * i / size, 0.0, sweep)
    ops.fix(1, 1, 1, 1, 1, 0, 0, 0)
    ops.fix(size + 1, 0, 1, 1, 1, 0, 0, 0)
    if peer == "xara":
        ltb_shear_section(ops, shape)
        ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
        for i in range(1, size + 1):
            ops.element("ExactFrame", i, (i, i + 1), section=1, transform=1, shear=1)
    else:
        ops.uniaxialMaterial("Steel01", 1, FY, E, 0.0)
        ops.section("FiberWarping", 1, "-GJ", G * shape.torsion_constant)
        for y, z, area in shape.fibres():
            # Without the last argument the warping stiffness is silently lost.
            ops.fiber(y, z, area, 1, y * z)
        ops.beamIntegration("Legendre", 1, 1, 3)
        ops.geomTransf("Corotational", 1, 0.0, 0.0, 1.0)
        for i in range(1, size + 1):
            ops.element("dispBeamColumnWarping", i, i, i + 1, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for tag, moment in ((1, 1e6), (size + 1, -1e6)):
        ops.load(tag, 0.0, 0.0, 0.0, 0.0, 0.0, moment, 0.0)
    use_newton(ops, setup, "NormDispIncr 1e-6")
    ops.integrator("DisplacementControl", 1, 6, 0.03 / 100)
    ops.analysis("Static")
    result = Run()
    history = march(ops, result, 100, ops.getTime)
    result.answer, result.extra = max(history), {"final": history[-1]}
    return result


def sdof(peer: str, size: int, setup: Setup) -> Run:
    """Bilinear oscillator under ``ground_acceleration``, ``size`` steps of 0.005 s.

    Mass 1, period 0.5 s, yield force 0.15 * 9810, kinematic hardening 0.02, constant
    damping c = 2 * 0.05 * omega, at rest at t = 0. Newmark gamma = 1/2, beta = 1/4,
    Newton to a residual of 1e-6. Answer: peak absolute relative displacement.
    """
    omega, dt = 2 * math.pi / 0.5, 0.005
    ops = new_model(peer, 1, 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    ops.mass(2, 1.0)
    ops.uniaxialMaterial("Steel01", 1, 0.15 * 9810, omega**2, 0.02)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    record = [ground_acceleration(k * dt) for k in range(size + 2)]
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *record)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.rayleigh(2 * 0.05 * omega, 0.0, 0.0, 0.0)
    use_newton(ops, setup, "NormUnbalance 1e-6")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    result = Run()
    result.answer = max(march(ops, result, size, lambda: abs(ops.nodeDisp(2, 1)), dt))
    return result


def material(peer: str, size: int, setup: Setup) -> Run:
    """Cost of one uniaxial state update with commit.

    ``size`` copies of the material act in parallel, which hides the Python call.
    Strain k = 1..2000 is 0.02 (k / 2000) sin(2 pi k / 100). The constants are in
    ``constants``, in OpenSees order. Answer: peak stress.
    """
    constants = {
        "Steel01": (FY, E, 0.01),
        "Steel02": (FY, E, 0.01, 20.0, 0.925, 0.15),
        "UVCuniaxial": (E, FY, 120.0, 10.0, 100.0, 200.0, 2, 2e4, 180.0, 2e3, 10.0),
    }
    ops = new_model(peer, 1, 1)
    ops.uniaxialMaterial(setup["material"], 1, *constants[setup["material"]])
    ops.uniaxialMaterial("Parallel", 2, *[1] * size)
    ops.testUniaxialMaterial(2)
    result, peak = Run(steps=2000), 0.0
    with timed(result):
        for k in range(1, result.steps + 1):
            ops.setStrain(0.02 * k / result.steps * math.sin(2 * math.pi * k / 100))
            peak = max(peak, ops.getStress() / size)
    result.answer = peak
    result.extra = {"ns_per_update": 1e9 * result.cpu_s / (result.steps * size)}
    return result
