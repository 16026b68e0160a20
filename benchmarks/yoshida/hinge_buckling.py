"""Lateral buckling of a propped cantilever before and after its first plastic hinge.

The transfer-matrix method with the paper's hinge conditions and torsional spring, in kip and inch.
The paper prints no number, so the references come from a separate finite-element program.
"""

from typing import Any

from scipy.optimize import brentq

from benchmarks import Report
from solvers import ContinuousBeam, transfer_matrix

HEADLINE = True

# An 8WF31 as three plates. Only E is printed.
SECTION = {"depth": 8.0, "width": 8.0, "web": 0.288, "flange": 0.433}
STEEL = {"E": 30000.0, "G": 11500.0, "fy": 36.0}
# By the load's place β, or None if uniform. For L = 480 and a load 0 or 4 above the centroid:
# the elastic critical load with no hinge, and with the hinge conditions.
CRITICAL_LOADS = {
    0.3: {0: (12.846, 2.4953), 4: (9.4863, 2.2946)},
    0.5: {0: (13.402, 11.034), 4: (9.3557, 7.7663)},
    0.7: {0: (27.666, 19.658), 4: (17.705, 12.222)},
    None: {0: (24.747, 20.470), 4: (18.479, 15.116)},
}
# The lengths at which the plateau begins and ends, and below which the beam does not buckle.
LENGTHS = {
    0.3: (467.8, 107.7, 107.1),
    0.5: (527.5, 447.0, 379.4),
    0.7: (924.0, 726.1, 373.5),
    None: (631.0, 541.2, 316.4),
}
RISING_BRANCH = {0.5: (420.0, 14.269), 0.7: (480.0, 15.506), None: (480.0, 19.334)}


def propped_cantilever(
    length: float, beta: float | None, height: float = 0.0, **changes: Any
) -> ContinuousBeam:
    """A fork at A and a clamp at B, with a unit load at C, ``beta`` of the way, or spread evenly.

    ``changes`` are any arguments of ``ContinuousBeam``.
    """
    arguments: dict[str, Any] = SECTION | STEEL | changes
    beam = ContinuousBeam(length, ends=("fork", "clamped"), **arguments)
    if beta is None:
        beam.uniform_load(1 / length, height)
    else:
        beam.load(beta * length, 1, height)
    return beam


def first_hinge(length: float, beta: float | None) -> float:
    """Where the elastic moment is largest: at C if β < √2 - 1, or else at B."""
    return length if beta is None or beta >= 2**0.5 - 1 else beta * length


def load_name(beta: float | None) -> str:
    return "Uniform load" if beta is None else f"β = {beta}"


def plateau_lengths(beta: float | None) -> tuple[float, float, float]:
    """Those of ``LENGTHS``, for a beam that stays elastic outside its hinge."""

    def above_first_hinge(length: float, hinged: bool) -> float:
        hinges = [first_hinge(length, beta)] * hinged
        found = transfer_matrix(propped_cantilever(length, beta), yielding="none", hinges=hinges)
        return found.factor / found.first_hinge - 1

    def buckles(length: float) -> float:
        return transfer_matrix(propped_cantilever(length, beta), yielding="hinges").buckled - 0.5

    start, end = (
        brentq(above_first_hinge, 50, 1500, (hinged,), rtol=1e-5) for hinged in (False, True)
    )
    return start, end, brentq(buckles, end / 2.5, end, rtol=5e-5)


def run(report: Report) -> None:
    def compare(label: str, result: float, reference: float, tolerance: float = 0.001) -> None:
        report.compare(label, result, reference, tolerance, basis="program")

    for beta in (0.3, None) if report.quick else CRITICAL_LOADS:
        name = load_name(beta)
        for height, (whole, hinged) in CRITICAL_LOADS[beta].items():
            beam, label = propped_cantilever(480, beta, height), f"{name}, h = {height}"
            options: dict[str, Any] = {"yielding": "none", "segments": 16}
            compare(f"{label}: no hinge", transfer_matrix(beam, **options).factor, whole)
            options["hinges"] = [first_hinge(480, beta)]
            compare(f"{label}: hinge conditions", transfer_matrix(beam, **options).factor, hinged)
            if first_hinge(480, beta) < 480:
                spring = transfer_matrix(beam, hinge_model="spring", **options).factor
                compare(f"{label}: torsional spring", spring, hinged, 0.003)
        if beta in RISING_BRANCH:
            length, reference = RISING_BRANCH[beta]
            found = transfer_matrix(propped_cantilever(length, beta), yielding="hinges")
            compare(f"{name}, L = {length:g}: past the first hinge", found.factor, reference)
        if beta is None or not report.quick:
            events = "the plateau begins", "the plateau ends", "collapse comes first"
            for event, length, reference in zip(
                events, plateau_lengths(beta), LENGTHS[beta], strict=True
            ):
                compare(f"{name}: L where {event}", length, reference)
