"""The figure, colours and lettering that all pictures share."""

import functools
import io
from typing import TYPE_CHECKING, Any, TypeAlias

from fem.arrays import Array
from fem.errors import InputError

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Axes: TypeAlias = "matplotlib.axes.Axes"
Figure: TypeAlias = "matplotlib.figure.Figure"

INK, FAINT, STEEL = "#20262e", "#b9bfc6", "#a9c0d6"
BLUE, RED, GREEN = "#1f5f9f", "#c0392b", "#1b7f5c"
SERIES = (BLUE, "#d9731a", GREEN, "#8e5aa8", "#7a6a53", "#2aa5b8")
WIDTH, SMALL = 6.5, 8.5
"""Inches across a page, and points."""


@functools.cache
def _figure_class() -> Any:
    import matplotlib.figure

    class Picture(matplotlib.figure.Figure):
        """Unknown to pyplot, so that it opens no window and is freed when it is dropped."""

        def _repr_png_(self) -> bytes:
            self.savefig(image := io.BytesIO(), format="png")
            return image.getvalue()

        def __reduce_ex__(self, protocol: Any) -> Any:
            return object.__new__, (matplotlib.figure.Figure,), self.__getstate__()

    return Picture


def new_figure(width: float, height: float) -> Figure:
    return _figure_class()(figsize=(width, height), dpi=150, layout="constrained")


def axes_for(ax: "Axes | None", width: float, height: float) -> Axes:
    """``ax``, or the axes of a new figure of this size in inches."""
    if ax is None:
        return new_figure(width, height).add_subplot()
    if getattr(ax, "name", None) != "rectilinear":
        raise InputError(
            f"ax must be one plain matplotlib Axes, also for a 3D picture, but is {ax!r}."
        )
    return ax


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also from axes in a subfigure."""
    figure: Any = ax.figure
    return figure.figure


def plain(text: str) -> str:
    """A name that matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def number(value: float, digits: int = 4) -> str:
    """As in −1250 or 1.25×10⁸."""
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    if exponent and 0 < int(exponent) < 6:
        mantissa, exponent = f"{float(f'{mantissa}e{exponent}'):.0f}", ""
    raised = exponent and str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return mantissa.replace("-", "−") + (raised and f"×10{raised}")


def halo() -> list[Any]:
    """Path effects that keep text readable over a drawing."""
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=2.2, foreground="white")]


def label_beyond(ax: Axes, text: str, tip: Array, away: Array, gap: float = 3, **more: Any) -> None:
    """Write ``text`` past ``tip``, ``gap`` points along the unit vector ``away``."""
    style: dict[str, Any] = {
        "size": SMALL,
        "ha": ("right", "center", "left")[1 + round(away[0])],
        "va": ("top", "center", "bottom")[1 + round(away[1])],
        "textcoords": "offset points",
        "path_effects": halo(),
    }
    ax.annotate(text, tuple(tip), tuple(gap * away), **style | more)


def graph(ax: Axes, across: str, up: str) -> Figure:
    """Label and rule a graph."""
    ax.set_xlabel(plain(across))
    ax.set_ylabel(plain(up))
    ax.grid(color="#e4e7ea", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.tick_params(direction="in", labelsize=9)
    if ax.get_xscale() == ax.get_yscale() == "linear":
        ax.ticklabel_format(scilimits=(-3, 5), useMathText=True, useOffset=False)
    return figure_of(ax)
