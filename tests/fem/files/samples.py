"""Small models with known answers, for the tests of files, checkpoints and pictures."""

import dataclasses
import io
import json
import zipfile

import numpy as np

from elements import PointMass, Section, Spring, Truss, WarpingBeam
from fem import Element, GroundMotion, Model
from materials import Bilinear, Elastic
from solvers import ArcLength, buckling, modal, static, transient

E, LENGTH = 2e5, 3000.0
SECTION = Section.i_shape(depth=210, width=100, web=6, flange=10)
"""Its centre lines reach y = ±50 and z = ±100."""
ODD_NAME = '=1+1 "温度" <i>$^$</i> &'


def cantilever(n=2, law=None, section=SECTION):
    model = Model()
    beam = model.line((0, 0, 0), (LENGTH, 0, 0), n=n)
    model.add(WarpingBeam(beam, section, law or Elastic(E)))
    model.fix(beam.start)
    return model, beam


def arch(law=None):
    """Two bars with EA = 1000, from x = ±4 up to a crown at z = 3, which is node 1."""
    model = Model()
    for ends in (((-4, 0, 0), (0, 0, 3)), ((0, 0, 3), (4, 0, 0))):
        model.add(Truss(model.line(*ends), 1.0, law or Elastic(1000.0)))
    model.fix([0, 2])
    model.fix(1, "ux", "uy")
    model.load(1, fz=-1.0)
    return model


def arch_load(sag):
    length = np.hypot(4, 3 - sag)
    return 2 * 1000 * (1 - length / 5) * (3 - sag) / length


def snap():
    return static(arch(), ArcLength(until=(1, "uz", -4.0)))


def oscillator():
    """A mass of 2 on a spring of 8, so that ω = 2."""
    model = Model()
    node = model.node((0, 0, 0))
    model.add(Spring(node, "ux", 8.0))
    model.add(PointMass(node, 2.0, dofs="ux"))
    return model


def shaken(**options):
    """The oscillator under a steady ground acceleration of 1: u = (cos 2t − 1)/4."""
    ground = {"x": GroundMotion(np.ones(101), 0.02, "m/s2")}
    return transient(oscillator(), ground, length_unit="m", **options)


def version_1():
    """What the files in version_1/ were saved from. They must never be written again."""
    column, beam = cantilever(section=SECTION.with_fibres(2))
    column.load(beam.end, fx=-1.0)
    return {
        "path": snap(),
        "buckling": buckling(column),
        "modes": modal(oscillator()),
        "history": shaken(every=10, watch=0),
    }


def yielding_frame():
    """A bowed column with residual stress, on a rigid arm, under two load cases."""
    section = SECTION.with_fibres(4).with_residual_stress("rolled", 60)
    model, beam = cantilever(3, Bilinear(E, 235, hardening=0.02), section)
    arm = model.node((LENGTH, 0, 150))
    model.link(beam.end, arm)
    model.add_imperfection(lambda x, y, z: (0, 5 * (x / LENGTH) ** 2, 0))
    model.load(beam.end, fx=-1e4, case="dead")
    model.load(arm, fz=-1e3, case="live")
    return model, beam


class Conductor(Element):
    """A user's element, with a DOF and fields that the packages have never heard of."""

    dofs = ("heat",)

    def setup(self, site):
        self.conductance = 1 / np.linalg.norm(np.diff(site.coordinates, axis=1)[:, 0], axis=1)

    def respond(self, u, large):
        matrices = self.conductance[:, None, None] * np.array([[1.0, -1.0], [-1.0, 1.0]])
        return (matrices @ u[..., None])[..., 0], matrices

    def fields(self, u, end_forces):
        return {"flux": end_forces[:, 1], ODD_NAME: 2 * u, "rotation": -u}


def heated_rod():
    """The flux is 3 everywhere, and heat = 3x."""
    model = Model()
    rod = model.line((0, 0, 0), (4, 0, 0), n=4)
    model.add(Conductor(rod))
    model.fix(rod.start)
    model.load(rod.end, heat=3.0, case=ODD_NAME)
    return model, rod


def assert_same(first, second, where="result"):
    """Bit for bit, in everything but the elements, which a file does not hold."""
    if dataclasses.is_dataclass(first):
        assert type(first) is type(second), where
        for name in {field.name for field in dataclasses.fields(first)} - {"elements"}:
            assert_same(getattr(first, name), getattr(second, name), f"{where}.{name}")
    elif isinstance(first, dict):
        assert_same([*first.items()], [*second.items()], where)
    elif isinstance(first, list | tuple):
        for k, pair in enumerate(zip(first, second, strict=True)):
            assert_same(*pair, f"{where}[{k}]")
    else:
        assert np.array_equal(first, second), where


def repacked(data, change, compression=zipfile.ZIP_STORED):
    """A saved file with sound checksums, after ``change(index, entries)`` has edited it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(entries.pop("contents.json"))
    change(index, entries)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", compression) as archive:
        for name, content in ({"contents.json": json.dumps(index)} | entries).items():
            archive.writestr(name, content)
    return packed.getvalue()


def mutated(data, rng):
    """A saved file with wrong bytes; or with a wrong value or array behind sound checksums."""

    def places(tree):
        for key in range(len(tree)) if isinstance(tree, list) else tree:
            yield tree, key
            if isinstance(tree[key], list | dict):
                yield from places(tree[key])

    def change_value(index, entries):
        (owner, key), (source, name) = rng.choices([*places(index)], k=2)
        other = json.loads(json.dumps(source[name]))
        owner[key] = rng.choice([None, -1, 0, 10**30, 0.5, float("nan"), "x", [], {}, other])
        if rng.random() < 0.25:
            del owner[key]

    def change_array(index, entries):
        old = np.load(io.BytesIO(entries[name := rng.choice([*entries])]))
        new = [old.ravel()[1:], old[None], old.astype(str), old.astype(int) - 7, old * 1000]
        np.save(stream := io.BytesIO(), rng.choice(new))
        entries[name] = stream.getvalue()

    def change_header(index, entries):
        name = rng.choice([*entries])
        entries[name] = spoilt(entries[name][:128]) + entries[name][128:]

    def spoilt(data):
        at, junk = rng.randrange(len(data)), rng.randbytes(rng.randint(1, 4))
        return data[:at] + rng.choice([b"", junk + data[at:], junk + data[at + len(junk) :]])

    change = rng.choice([None, None, change_value, change_value, change_array, change_header])
    return repacked(data, change) if change else spoilt(data)
