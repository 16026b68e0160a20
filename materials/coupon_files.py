"""Read a coupon test from a file as a laboratory saved it."""

import re
from pathlib import Path

import numpy as np

from fem import InputError
from fem.arrays import Array, one_of, positive
from fem.errors import warn
from fem.exports import File
from materials.coupon import Coupon, true_strain
from materials.coupon_table import Table, names, words
from materials.features import initial_slope
from materials.table_files import read_rows
from materials.units import MEGAPASCALS, NEWTONS, megapascals

_STRAIN_UNITS = {"plain": 1.0, "%": 1e-2, "permille": 1e-3, "micro": 1e-6}
_STRAIN_TITLES = {
    "micro": r"micro|μ|(?<![a-z])u(e|st|strain|m/m)(?![a-z])|(10\^?|1e)-0?6",
    "permille": r"‰|(?<![a-z])mm/m(?![a-z])|per ?mil|millistrain|(10\^?|1e)-0?3",
    "%": r"%|per ?cent|(?<![a-z])pct|prozent",
    "plain": r"(?<![a-z])(mm/mm|m/m|in/in)|(^| )(-|1)$",
}
_KINDS = {
    "true": r"true|(?<![a-z])log|hencky|cauchy|真|対数|wahr|vrai",
    "engineering": r"(?<![a-z])(eng|nom)|公称|工学|techn|nenn",
}


def read_coupon(
    path: File,
    *,
    strain: str | int | None = None,
    stress: str | int | None = None,
    strain_unit: str | None = None,
    stress_unit: str | None = None,
    values: str | None = None,
    area: float | None = None,
    unit: str = "MPa",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Coupon:
    """The true strain and true stress, in ``unit``, of a CSV, TSV, text or xlsx file.

    The titles of the columns say what they hold. Where they do not, these arguments do:

    - ``strain``, ``stress``: the title of the column, or its number from 0;
    - ``strain_unit``: "plain", "%", "permille" or "micro";
    - ``stress_unit``: such as "MPa", "ksi" or "kgf/cm2";
    - ``values``: "true" or "engineering";
    - ``area``: the first area in mm², to take stress from a load in N, kN, MN, kgf or tf;
    - ``sheet``, ``encoding``, ``decimal``: the sheet's name, the encoding, "." or ",".

    A column with no unit is taken as plain strain or as MPa only if the elastic slope of the
    record confirms it.
    """
    file = Path(path)
    size = megapascals(unit)
    if values is not None:
        one_of("kind of values", values, _KINDS)
    if decimal is not None:
        one_of("decimal mark", decimal, ".,")
    try:
        chosen = tuple(name for name in (strain, stress) if isinstance(name, str))
        table = Table(read_rows(file, sheet, encoding), chosen)
        columns = [
            _column(table, "strain", "strain", strain, values),
            _column(table, "stress", "stress" if area is None else "load", stress, values),
        ]
        if columns[0] == columns[1]:
            raise InputError(
                "Strain and stress are one column. Name them with strain= and stress=."
            )
        titles = [table.titles[k] for k in columns]
        strains, stresses = table.values(columns, decimal, file.name)
        if table.in_per_cent(columns[0]):
            strain_unit = "plain"
        strain_unit = _strain_unit(titles[0], strain_unit, strains, stresses)
        strains = strains * _STRAIN_UNITS[strain_unit]
        if area is None:
            stress_unit = _stress_unit(titles[1], stress_unit, strains, stresses)
            stresses = stresses * megapascals(stress_unit)
        else:
            stress_unit = _load_unit(titles[1], stress_unit)
            stresses = stresses * NEWTONS[stress_unit] / positive("area", area)
        kinds = _kinds(titles, values, area is not None, file.name)
        if kinds[0] == "engineering":
            strains = true_strain(strains)
        if kinds[1] == "engineering":
            stresses = stresses * np.exp(strains)
        source = ", ".join(
            f"{title or column!r} as {kind} {quantity} ({read_as})"
            for title, column, kind, quantity, read_as in zip(
                titles,
                columns,
                kinds,
                ("strain", "stress"),
                (strain_unit, stress_unit),
                strict=True,
            )
        )
        return Coupon(strains, stresses / size, file.name, source)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _column(
    table: Table, argument: str, quantity: str, given: str | int | None, values: str | None
) -> int:
    titles = list(enumerate(table.titles))
    if isinstance(given, int | np.integer):
        found = [k for k, _ in titles if k == given]
    elif given is not None:
        found = [k for k, title in titles if given in (title, table.first_titles[k])]
        found = found or [k for k, title in titles if words(str(given)) in words(title)]
    else:
        found = [k for k, title in titles if names(title, quantity)]
        if not found and quantity == "stress":
            found = [k for k, title in titles if _stated_unit(title, MEGAPASCALS)]
        if len(found) > 1 and all(_stated_kind(table.titles[k]) for k in found):
            wanted = values or "true"  # The same test, given both ways.
            found = [k for k in found if _stated_kind(table.titles[k]) == wanted] or found
    if len(found) == 1:
        return found[0]
    problem = "Several columns may hold" if found else "No column is known to hold"
    sought = f"the {quantity}" if given is None else repr(given)
    load = quantity == "stress" and any(names(title, "load") for title in table.titles)
    raise InputError(
        f"{problem} {sought}. The columns are {table.listing()}. Give its title or number with "
        f"{argument}=" + (", or the area in mm² with area= to use the load." if load else ".")
    )


def _strain_unit(title: str, given: str | None, strains: Array, stresses: Array) -> str:
    if given is not None:
        return one_of("strain_unit", "%" if given == "percent" else given, _STRAIN_UNITS)
    text = words(title)
    stated = next((unit for unit, form in _STRAIN_TITLES.items() if re.search(form, text)), None)
    size = _STRAIN_UNITS[stated or "plain"]
    # Whatever the unit of stress, steel's stress over its modulus lies within this range.
    slope = abs(initial_slope(strains, stresses)) if np.ptp(stresses) else np.inf
    elastic, greatest = np.abs(stresses).max() / slope, np.abs(strains).max()
    if size * greatest <= 2 and (size * elastic > 1e-4 if size < 1 else stated or elastic < 0.024):
        return stated or "plain"
    said = f"does not look like {stated!r} strain" if stated else "has no unit and is not plain"
    raise InputError(
        f"The strain column {title!r} {said}: it reaches {greatest:.4g}, of which about "
        f"{elastic:.3g} is elastic. Give strain_unit='plain', '%', 'permille' or 'micro'."
    )


def _stated_unit(title: str, units: dict[str, float]) -> str | None:
    text = re.sub(r"[ _·*]?([mc]?m)\^?-2|(?:_per)?_([mc]?m)2", r"/\1\2@", title.lower())
    text = text.replace("@", "2").replace("^", "").replace("kg/", "kgf/")
    text = re.sub(r"\s*/\s*", "/", text)
    found = [u for u in units if re.search(rf"(?<![a-z]){u.lower()}(?![a-z\d/])", text)]
    return found[0] if len(found) == 1 else None


def _stress_unit(title: str, given: str | None, strains: Array, stresses: Array) -> str:
    if given is not None:
        return given
    stated = _stated_unit(title, MEGAPASCALS)
    slope = abs(initial_slope(strains, stresses)) if np.ptp(stresses) else np.inf
    # A stated unit is doubted only if it is far out: a coarse record has a low slope.
    low, high = (1e4, 6e5) if stated else (1e5, 3e5)
    if low <= slope * MEGAPASCALS[stated or "MPa"] <= high:
        return stated or "MPa"
    likely = [unit for unit, size in MEGAPASCALS.items() if 1.5e5 < slope * size < 2.6e5]
    hint = f", as of steel in {' or '.join(likely)}" if likely else ""
    said = f"is said to be in {stated}, but" if stated else "has no known unit, and"
    raise InputError(
        f"The stress column {title!r} {said} its elastic slope is {slope:.4g}{hint}. Give "
        "stress_unit=, such as 'MPa', 'ksi' or 'kgf/cm2', and check strain_unit=."
    )


def _load_unit(title: str, given: str | None) -> str:
    unit = given or _stated_unit(title, NEWTONS)
    if unit is None:
        raise InputError(f"The load column {title!r} has no unit. Give stress_unit='N' or 'kN'.")
    return one_of("unit of load", unit, NEWTONS)


def _stated_kind(title: str) -> str | None:
    found = [kind for kind, form in _KINDS.items() if re.search(form, words(title))]
    return found[0] if len(found) == 1 else None


def _kinds(titles: list[str], values: str | None, from_load: bool, name: str) -> list[str]:
    """Whether strain and stress are true or engineering values."""
    kinds = [values or _stated_kind(title) for title in titles]
    if from_load:
        kinds[1] = "engineering"
    assumed = kinds[0] or kinds[1] or "true"
    if None in kinds:
        silent = " and ".join(
            q for q, kind in zip(("strain", "stress"), kinds, strict=True) if not kind
        )
        warn(
            f"{name} does not say whether its {silent} values are true or engineering ones; they "
            f"are taken as {assumed}. Settle it with values='true' or values='engineering'."
        )
    return [kind or assumed for kind in kinds]
