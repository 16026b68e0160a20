"""Fit a law to coupon files, or run one through a strain history, from a shell."""

import argparse
import dataclasses
import importlib
import json
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import materials
from fem import ConvergenceError, InputError, Material
from fem.arrays import count, one_of
from materials.comparison import compared
from materials.coupon import Coupon
from materials.grades import MONOTONIC
from materials.search_space import required

_READING = {
    "strain": "title of the strain column, or its number from 0",
    "stress": "title of the stress or load column, or its number from 0",
    "strain_unit": "plain, %%, permille or micro",
    "stress_unit": "unit in the file, such as MPa, ksi or kgf/cm2",
    "values": "true or engineering",
    "area": "first area in mm², to take stress from a load column",
    "sheet": "sheet of a workbook",
    "encoding": "such as utf-8 or cp932",
    "decimal": "decimal mark",
}


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    options = _parser().parse_args(arguments)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        try:
            options.run(options)
            status, messages = 0, []
        except (InputError, ConvergenceError, OSError) as error:
            status, messages = 1, [f"error: {error}"]
    for message in [f"warning: {item.message}" for item in caught] + messages:
        print(_with_options(message), file=sys.stderr)
    return status


def _with_options(message: str) -> str:
    """``message`` with the arguments of ``read_coupon`` spelt as options."""
    spelt = re.sub(rf"\b({'|'.join(_READING)})=", lambda m: f"--{m[1].replace('_', '-')} ", message)
    return re.sub(r" +(?=[ ,.])", "", spelt)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m materials", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="{fit,simulate}")
    law_help = f"{', '.join(_laws())}, or module:Class for your own"
    pairs: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME=X"}

    fit = commands.add_parser("fit", help="calibrate a law to coupon files")
    fit.add_argument("files", nargs="+", metavar="FILE")
    fit.add_argument("--law", default="Nishimura", help=f"{law_help} (default: Nishimura)")
    fit.add_argument("--fix", help="constants to hold", **pairs)
    fit.add_argument("--start", help="first guesses; write a list as C=20000,2000", **pairs)
    fit.add_argument(
        "--three-tests",
        action="store_true",
        help="Nishimura by its authors' route, from a monotonic, an unloading and a reversing test",
    )
    fit.add_argument("--offset", type=float, default=3e-4, help="offset strain of --three-tests")
    fit.add_argument("--save", metavar="JSON", help="write the law, for simulate")
    fit.set_defaults(run=_fit)

    simulate = commands.add_parser("simulate", help="print the stress of a strain history as CSV")
    # argparse would take a strain such as -2e-2 for an option.
    vars(simulate)["_negative_number_matcher"] = re.compile(r"-\.?\d")
    simulate.add_argument("law", help=f"a grade such as SS400, a file of fit --save, {law_help}")
    simulate.add_argument("--set", help="constants; write a list as C=20000,2000", **pairs)
    history = simulate.add_mutually_exclusive_group(required=True)
    history.add_argument("--to", nargs="+", type=float, metavar="STRAIN", help="turning points")
    history.add_argument("--like", metavar="FILE", help="follow the strain of a coupon file")
    simulate.add_argument("--steps", type=int, default=50, help="steps to each turning point")
    simulate.set_defaults(run=_simulate)

    for command in (fit, simulate):
        command.add_argument("--plot", metavar="PNG", help="save a figure")
        reading = command.add_argument_group("where a coupon file does not say")
        for name, text in _READING.items():
            reading.add_argument(f"--{name.replace('_', '-')}", help=text)
    return parser


def _laws() -> dict[str, type[Material]]:
    public = {name: getattr(materials, name) for name in materials.__all__}
    return {n: x for n, x in public.items() if isinstance(x, type) and issubclass(x, Material)}


def _law_class(name: str) -> type[Material]:
    if ":" not in name:
        return _laws()[one_of("law", name, _laws())]
    module, _, title = name.rpartition(":")
    try:
        return getattr(importlib.import_module(module.removesuffix(".py")), title)
    except (ImportError, AttributeError) as error:
        raise InputError(f"The law {name} cannot be loaded: {error}.") from None


def _constants(pairs: list[str]) -> dict[str, Any]:
    constants: dict[str, Any] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"Write a constant as NAME=VALUE, not {pair!r}.")
        try:
            numbers = [float(word) for word in text.strip("[]").split(",") if word]
            constants[name] = numbers[0] if len(numbers) == 1 else numbers
        except ValueError:
            constants[name] = text
    return constants


def _read(path: str, options: argparse.Namespace) -> Coupon:
    given = {name: getattr(options, name) for name in _READING}
    for name in ("strain", "stress"):
        if given[name] and given[name].isdecimal():
            given[name] = int(given[name])
    coupon = materials.read_coupon(path, **given)
    print(f"{coupon.name}: {len(coupon.strain)} rows, {coupon.source}", file=sys.stderr)
    return coupon


def _check_figure(path: str | None) -> None:
    if path is not None and Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"The figure {path} must be named .png, .pdf or .svg.")


def _fit(options: argparse.Namespace) -> None:
    kind = _law_class(options.law)
    _check_figure(options.plot)
    coupons = [_read(path, options) for path in options.files]
    if not options.three_tests:
        start, fixed = _constants(options.start), _constants(options.fix)
        result = materials.fit(kind, coupons, start=start, fixed=fixed)
    elif len(coupons) == 3 and kind is materials.Nishimura and not options.fix + options.start:
        result = materials.fit_three_tests(*coupons, offset=options.offset)
    else:
        raise InputError(
            "--three-tests fits Nishimura to three files (monotonic, unloading, reversing), "
            "without --fix or --start."
        )
    print(result)
    if options.save:
        saved = {"law": options.law, "constants": result.constants, "error": result.error}
        Path(options.save).write_text(json.dumps(saved, indent=2) + "\n", encoding="utf-8")
    if options.plot:
        result.plot(options.plot)


def _law(name: str, constants: dict[str, Any]) -> Material:
    if name.lower().endswith(".json"):
        try:
            saved = json.loads(Path(name).read_bytes())
            name, constants = str(saved["law"]), saved["constants"] | constants
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{name} is not a law as fit --save writes it.") from None
    elif ":" not in name and one_of("law or grade", name, [*_laws(), *MONOTONIC]) in MONOTONIC:
        grade = materials.Nishimura.grade(name)
        name, constants = "Nishimura", dataclasses.asdict(grade) | constants
    kind = _law_class(name)
    fields = [item for item in dataclasses.fields(kind) if item.init]
    for key in constants:
        one_of(f"constant of {name}", key, [item.name for item in fields])
    if missing := [item.name for item in fields if item.name not in constants and required(item)]:
        raise InputError(f"{name} needs --set {' '.join(f'{key}=...' for key in missing)}")
    return kind(**constants)


def _simulate(options: argparse.Namespace) -> None:
    law = _law(options.law, _constants(options.set))
    _check_figure(options.plot)
    if options.like:
        coupon = _read(options.like, options)
        strain = coupon.strain - coupon.strain[0]
    else:
        if max(map(abs, options.to)) >= 1:
            raise InputError("--to takes plain strains such as 0.02, not per cent.")
        steps, corners = count("--steps", options.steps), [0.0, *options.to]
        places = np.arange(steps * len(options.to) + 1) / steps
        strain = np.interp(places, np.arange(len(corners)), corners)
    stress = law.simulate(strain)
    titles = "true strain,true stress"
    np.savetxt(sys.stdout, np.c_[strain, stress], "%.10g", ",", header=titles, comments="")
    if options.like:
        match = compared(law, [coupon])
        print(f"error {match.error:.2f}%", file=sys.stderr)
        if options.plot:
            match.plot(options.plot)
    elif options.plot:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        axes = figure.add_subplot(xlabel="true strain (%)", ylabel="true stress", title=options.law)
        axes.plot(100 * strain, stress)
        figure.savefig(options.plot, dpi=130)
