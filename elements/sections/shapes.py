"""The plates of named shapes. ``depth`` and ``width`` are overall sizes; the web lies along z."""

from elements.sections.plate import Plate
from fem import InputError, arrays


def check_sizes(**sizes: float) -> None:
    """Every size must be a positive number."""
    for name, value in sizes.items():
        arrays.positive(name, value)


def check_room(name: str, size: float, taken: float) -> None:
    """An overall ``size`` must exceed the thicknesses in it."""
    if size <= taken:
        raise InputError(
            f"{name} is {size:g}, but the thicknesses across it add up to {taken:g}. "
            f"{name} is the overall size; web and flange are thicknesses."
        )


def flanged(
    depth: float,
    web: float,
    top: tuple[float, float, float],
    bottom: tuple[float, float, float] | None,
) -> list[Plate]:
    """A web at y = 0 with flanges given as (y from, y to, thickness)."""
    check_room("depth", depth, top[2] + (bottom[2] if bottom else 0.0))
    plates, levels, trims = [], [], []
    for name, flange, sign in (("top", top, 1), ("bottom", bottom, -1)):
        first, last, thickness = flange or (0.0, 0.0, 0.0)
        levels.append(sign * (depth - thickness) / 2)
        # At a tee the flange already holds the end of the web. At a corner nothing overlaps.
        trims.append(thickness / 2 if first * last < 0 else 0.0)
        if flange:
            check_room("width", last - first + (0 if first * last else web / 2), web)
            plates.append(Plate((first, levels[-1]), (last, levels[-1]), thickness, name))
    stem = Plate((0.0, levels[1]), (0.0, levels[0]), web, "web", trim=(trims[1], trims[0]))
    return [*plates, stem]


def angle(depth: float, width: float, thickness: float) -> list[Plate]:
    """The heel at the lower left: the web runs up z, and the bottom leg along y."""
    check_room("depth", depth, thickness)
    check_room("width", width, thickness)
    return [
        Plate((0.0, 0.0), (width - thickness / 2, 0.0), thickness, "bottom"),
        Plate((0.0, 0.0), (0.0, depth - thickness / 2), thickness, "web"),
    ]


def box(depth: float, width: float, web: float, flange: float) -> list[Plate]:
    """A rectangular tube."""
    check_room("depth", depth, 2 * flange)
    check_room("width", width, 2 * web)
    y, z = (width - web) / 2, (depth - flange) / 2
    return [
        Plate((-y, z), (y, z), flange, "top"),
        Plate((-y, -z), (y, -z), flange, "bottom"),
        Plate((-y, -z), (-y, z), web, "web"),
        Plate((y, -z), (y, z), web, "web"),
    ]
