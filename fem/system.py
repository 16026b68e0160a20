"""The discrete equations of a model: what every solver works on."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem.arrays import Array, norms, number, one_of
from fem.constraints import Constraints, Placement
from fem.element import Site
from fem.errors import InputError, warn
from fem.fingerprint import fingerprint
from fem.groups import make_groups
from fem.layout import GROUND
from fem.load_case import LoadCase
from fem.model import Model
from fem.numbering import number_dofs
from fem.oversights import warn_of_oversights
from fem.pattern import Pattern
from fem.points import Behaviour
from fem.products import times
from fem.shape import Shape

Loads = str | Iterable[str] | Mapping[str, float] | None
"""A case name, several, or names with their multipliers."""

Inertia = Callable[[Placement], tuple[Array, Array]]
"""Further resisting forces on the slots, with their assembled derivative."""


@dataclass(frozen=True, eq=False)
class Trial:
    """The model at unknowns ``q`` and case ``factors``, one step from the converged state."""

    q: Array
    factors: Array
    placement: Placement
    residual: Array
    """Applied less internal force, on the unknowns."""
    tangent: Array
    """CSR values of −∂residual/∂q."""
    imbalance: Array
    """Internal less applied force, on the slots."""
    magnitude: Array
    """The sum of the absolute cell forces on each slot: what the residual is small against."""
    case_forces: Array
    """The load of each case at factor 1, on the slots."""
    cell_forces: list[Array]
    assembled: Array


class System:
    """DOF map, pattern, loads and material state for one analysis of ``model``."""

    def __init__(self, model: Model, *, large: bool, yielding: bool) -> None:
        if not isinstance(model, Model):
            raise InputError(f"The first argument must be a Model, but is {model!r}.")
        if not model.elements:
            raise InputError("The model has no elements. Add some with model.add(...).")
        self.model, self.large, self.yielding = model, large, yielding
        self.groups = make_groups(model.elements)
        numbering = number_dofs(model, self.groups)
        self.layout = numbering.layout
        warn_of_oversights(model, self.groups, self.layout)
        self.coordinates, from_modes = self._imperfect(numbering.twins)
        self.scales = self._typical_sizes()
        """For each slot, the motion that would strain its cells by about 1."""
        self.constraints = Constraints(model, numbering, self.coordinates, self.scales)
        self.size = self.constraints.size
        for group in self.groups:
            nodes = group.cells
            positions = self.coordinates[nodes], self.layout.coordinates[nodes]
            modes = from_modes[group.slots]
            group.site = Site(group.cell_type, nodes, *positions, modes, group.cell_data, yielding)
            if any(callable(item.source) for item in model._imperfections):
                group.site.deviation = self._deviation
            group.element.setup(group.site)
        self.point_sets = [points for group in self.groups for points in group.site.point_sets]
        for points in self.point_sets:
            points.behaviour = "law" if yielding else "elastic"

        self.cases = [LoadCase(self.layout, self.coordinates, self.groups) for _ in model.cases]
        for load in model._loads:
            load.apply(self.cases[model.cases.index(load.case)])
        for case in self.cases:
            case.finish()
        self._followers = [
            (k, *item) for k, case in enumerate(self.cases) for item in case.followers
        ]
        self._loads_at_rest = np.array([c.force for c in self.cases]).reshape(-1, len(self.layout))

        blocks = [group.slots for group in self.groups] + [item[1] for item in self._followers]
        if self.constraints.links:
            blocks.append(self.constraints.links.drivers)
        self.pattern = Pattern(blocks, *self.constraints.structure())
        self.converged = self.constraints.rest
        """The placement of the last committed trial."""
        self._latest: Trial | None = None
        self._warned: set[type] = set()

    def _imperfect(self, twins: np.ndarray) -> tuple[Array, Array]:
        """Stress-free coordinates, and the mode shapes' part of the deviation by slot."""
        coordinates, from_modes = self.layout.coordinates.copy(), np.zeros(len(self.layout))
        for item in self.model._imperfections:
            coordinates += item.translations(self.model.coordinates)[twins]
            if isinstance(item.source, Shape):
                from_modes += item.factor * self.layout.transfer(
                    item.source.values, item.source.layout
                )
        return coordinates, from_modes

    def _deviation(self, points: Array) -> Array:
        functions = [item for item in self.model._imperfections if callable(item.source)]
        moves = [item.translations(points.reshape(-1, 3)) for item in functions]
        return np.sum(moves, axis=0).reshape(points.shape)

    def _typical_sizes(self) -> Array:
        layout = self.layout
        lengths = np.zeros(len(layout))
        for group in self.groups:
            spans = norms(np.ptp(layout.coordinates[group.cells], axis=1))
            np.maximum.at(lengths, group.slots, spans[:, None])
        lengths[lengths == 0] = lengths.max() or layout.size
        powers = {"ux": 1, "uy": 1, "uz": 1, "warp": -1}
        powers |= {name: -1 for name in layout.names if name.startswith("distortion_rate")}
        return (
            lengths ** np.array([powers.get(name, 0) for name in (*layout.names, "")])[layout.name]
        )

    def factors(self, loads: Loads) -> Array:
        """A multiplier for each of the model's cases. None means all cases."""
        names = self.model.cases
        if loads is None or isinstance(loads, str):
            loads = names if loads is None else [loads]
        if not isinstance(loads, Iterable):
            raise InputError(f'Name load cases, as in "dead" or {{"dead": 1.35}}, not {loads!r}.')
        weights = loads if isinstance(loads, Mapping) else dict.fromkeys(loads, 1.0)
        factors = np.zeros(len(names))
        for name, weight in weights.items():
            index = names.index(one_of("load case", name, names))
            factors[index] = number(f"The multiplier of {name}", weight)
        return factors

    def is_symmetric(self, factors: Array) -> bool:
        """Whether the tangent is symmetric while the cases with nonzero ``factors`` act."""
        cases = [case for case, factor in zip(self.cases, factors, strict=True) if factor]
        loads = not self.large or all(case.symmetric for case in cases)
        laws = all(p.law.symmetric or p.form == "uniaxial" for p in self.point_sets)
        laws = laws or not self.yielding
        return loads and laws and all(group.element.symmetric for group in self.groups)

    @property
    def is_prestressed(self) -> bool:
        """Whether any material point has a residual stress."""
        return any(points.is_prestressed for points in self.point_sets)

    @contextlib.contextmanager
    def behaving(self, behaviour: Behaviour) -> Iterator[None]:
        """Let all material points answer in another way for a while."""
        before = [points.behaviour for points in self.point_sets]
        for points in self.point_sets:
            if self.yielding or behaviour != "unloading":
                points.behaviour = behaviour
        try:
            yield
        finally:
            self._latest = None
            for points, earlier in zip(self.point_sets, before, strict=True):
                points.behaviour = earlier

    def evaluate(self, q: Array, factors: Array, inertia: Inertia | None = None) -> Trial:
        """Residual and tangent. Nothing is remembered until ``commit``."""
        placement = self.constraints.place(q, factors, self.converged, self.large)
        slots, assembled = len(self.layout), self.pattern.empty()
        imbalance, magnitude, cell_forces = np.zeros(slots), np.zeros(slots), []
        for index, group in enumerate(self.groups):
            u = (placement.total if group.element.counts_turns else placement.u)[group.slots]
            force, tangent = group.respond(u, self.large, self.scales)
            cell_forces.append(force)
            self.pattern.add(assembled, index, tangent)
            where, force = group.slots.ravel(), force.ravel()
            imbalance += np.bincount(where, force, slots)
            magnitude += np.bincount(where, np.abs(force), slots)

        case_forces = self._loads_at_rest
        if self.large and self._followers:
            case_forces = case_forces.copy()
            for block, (case, where, follower) in enumerate(self._followers, len(self.groups)):
                change, derivative = follower(placement.u[where])
                case_forces[case] += np.bincount(where.ravel(), change.ravel(), slots)
                self.pattern.add(assembled, block, derivative, -factors[case])
        imbalance -= factors @ case_forces
        if inertia is not None:
            force, derivative = inertia(placement)
            imbalance += force
            magnitude += np.abs(force)
            assembled += derivative
        imbalance[GROUND] = 0.0
        if self.large:
            self._add_link_stiffness(assembled, placement, imbalance)
        tangent = self.pattern.reduce(assembled, placement.by_unknowns)
        residual = -times(placement.to_unknowns, imbalance)
        self._latest = Trial(
            q, factors, placement, residual, tangent, imbalance, magnitude, case_forces,
            cell_forces, assembled,
        )  # fmt: skip
        return self._latest

    def _add_link_stiffness(self, assembled: Array, placement: Placement, imbalance: Array) -> None:
        if links := self.constraints.links:
            stiffness = links.stiffness(
                placement.u, self.constraints.link_forces(placement, imbalance)
            )
            self.pattern.add(assembled, len(self.groups) + len(self._followers), stiffness)

    def load_rate(self, trial: Trial, direction: Array) -> tuple[Array, Array]:
        """The change of the residual, and of the slots, as the factors grow along ``direction``."""
        motion = times(trial.placement.by_factors, direction)
        force = direction @ trial.case_forces
        if motion.any():
            force -= self.pattern.indirect(trial.assembled) @ motion
        return times(trial.placement.to_unknowns, force), motion

    def stress_stiffness(self, trial: Trial) -> Array:
        """CSR values of the stiffness from the stresses and loads of a small-displacement trial."""
        rest, assembled = self.constraints.rest, self.pattern.empty()
        for index, group in enumerate(self.groups):
            matrices = group.geometric_stiffness(trial.placement.u[group.slots], self.scales)
            self.pattern.add(assembled, index, matrices)
        for block, (case, where, follower) in enumerate(self._followers, len(self.groups)):
            derivative = follower(np.zeros(where.shape))[1]
            self.pattern.add(assembled, block, derivative, -trial.factors[case])
        self._add_link_stiffness(assembled, rest, trial.imbalance)
        self._latest = None
        return self.pattern.reduce(assembled, rest.by_unknowns)

    def assemble(self, matrices: list[Array | None]) -> tuple[Array, sparse.csr_array]:
        """Cell matrices, one array a group: assembled, and as a matrix over the slots."""
        assembled, slots = self.pattern.empty(), len(self.layout)
        total = sparse.csr_array((slots, slots))
        for index, (group, cells) in enumerate(zip(self.groups, matrices, strict=True)):
            if cells is not None:
                self.pattern.add(assembled, index, cells)
                cell, i, j = np.nonzero(cells)
                places = group.slots[cell, i], group.slots[cell, j]
                total += sparse.csr_array((cells[cell, i, j], places), shape=total.shape)
        return assembled, total

    def refreshed(self, trial: Trial, inertia: Inertia | None = None) -> Trial:
        """``trial``, evaluated again if the material points have moved on since."""
        return trial if trial is self._latest else self.evaluate(trial.q, trial.factors, inertia)

    def commit(self, trial: Trial) -> bool:
        """Make ``trial`` the converged state: the one place where history advances.

        Returns True if full turns were taken out of a rotation, which outdates its tangent.
        """
        trial = self.refreshed(trial)
        for points in self.point_sets:
            points.commit()
            law = points.law
            if type(law) not in self._warned and (
                message := law.range_warning(points.form, points.old)
            ):
                self._warned.add(type(law))
                warn(message)
        turns = self.constraints.further_turns(trial.placement) if self.large else None
        self.converged = trial.placement
        if turns is not None:
            self.converged = replace(trial.placement, turns=turns)
            self.converged = self.constraints.place(trial.q, trial.factors, self.converged, True)
        return turns is not None

    @functools.cached_property
    def signature(self) -> str:
        """A digest of the structure and the options, but not of the loads."""
        model = self.model
        settings = [
            (
                type(element),
                {**vars(element), "part": None},
                g.cells,
                g.cell_data,
                g.site.imperfection,
            )
            for g in self.groups
            for element in [model.elements[g.members[0][0]]]
        ]
        held = model._supports, model._relations, model._links, model._releases
        return fingerprint(self.coordinates, settings, held, self.large, self.yielding)
