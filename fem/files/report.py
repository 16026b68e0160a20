"""One HTML file with a result's summary, its load path and its shape at each step."""

import base64
import html
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.drawing.frames import Frames
from fem.drawing.scene import Scene
from fem.exports import File
from fem.files.report_page import PAGE, SCRIPT
from fem.files.writing import as_path, replacing
from fem.names import MOTIONS

_VERTICES, _MOST_FRAMES = 12_000, 120
_SHAPE_BYTES, _FIELD_BYTES = 8e6, 8e6
_MOST_ROWS = 40


def write_report(source: Any, path: File, title: str | None, node: Any, dof: str | None) -> None:
    try:
        from plotly.offline import get_plotlyjs
    except ImportError:
        raise ImportError('A report needs plotly: pip install "thinwall-fem[report]".') from None
    scene = Scene(source, _VERTICES)
    shown = _shown_frames(scene)
    data = {"curve": _curve(scene.frames, node, dof), **_shapes(scene, shown)}
    page = PAGE.substitute(
        title=html.escape(as_path(path).stem if title is None else str(title)),
        tables=_tables(scene.frames, len(shown)),
        # With no "<" in it, no label can end the script that holds it.
        data=json.dumps(data).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        script=SCRIPT,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _shown_frames(scene: Scene) -> list[int]:
    """All, or as many as a browser takes with ease: evenly spread, with the peak among them."""
    frames = scene.frames
    room = int(np.clip(_SHAPE_BYTES / (6 * len(scene.rest)), 3, _MOST_FRAMES))
    if len(frames) <= room or frames.are_modes:
        return list(range(len(frames)))[:room]
    result = frames.result
    furthest = np.argmax(np.abs(result.history(*frames.pick(None, None))))
    marked = [result.peak_step, int(furthest), *(p.step for p in result.critical_points[:5])]
    return sorted({*np.linspace(0, len(frames) - 1, room).round().astype(int).tolist(), *marked})


def _packed(values: Array | np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=kind).tobytes()).decode()


def _shapes(scene: Scene, shown: list[int]) -> dict[str, Any]:
    frames, rest = scene.frames, scene.rest
    centre = (rest.min(axis=0) + rest.max(axis=0)) / 2
    steps = []
    for frame in shown:
        moves = (scene.points(frame) - rest) * (scene.scale(frame) if frames.are_modes else 1)
        unit = float(np.abs(moves).max()) / 32767 or 1.0
        packed = _packed((moves / unit).round(), "<i2")
        steps.append({"index": frame, "label": frames.label(frame), "unit": unit, "moves": packed})
    first = ("displacement", "von_mises", "yield")
    names = [name for name in scene.names(shown[-1]) if name not in MOTIONS[3:]]
    names = [name for name in first if name in names] + [n for n in names if n not in first]
    room = max(len(first), int(_FIELD_BYTES / (len(shown) * len(rest))))
    supported = np.unique(scene.result.layout.node[scene.result.reaction_slots])
    return {
        "rest": _packed(rest - centre, "<f4"),
        "triangles": _packed(scene.triangles, "<i4"),
        "lines": _packed(scene.lines, "<i4"),
        "outline": _packed(scene.edges[0], "<i4"),
        "supports": (scene.result.layout.coordinates[supported] - centre).T.tolist(),
        "steps": steps,
        "first": 0 if frames.are_modes else len(shown) - 1,
        "noun": frames.noun.capitalize(),
        "scale": 1.0 if frames.are_modes else scene.scale(*shown),
        "fields": [_field(scene, name, shown) for name in names[:room]],
    }


def _field(scene: Scene, name: str, shown: list[int]) -> dict[str, Any]:
    """Colours from 0 to 254, over one range for all steps; 255 where there is no value."""
    blank = np.full(len(scene.rest), np.nan)
    values = np.array([scene.values(name, k) if name in scene.names(k) else blank for k in shown])
    known = np.isfinite(values)
    low, high = (float(f(values, where=known, initial=0.0)) for f in (np.min, np.max))
    high = max(high, -low) or 1.0
    low = -high if low < -1e-9 * high else 0.0
    codes = np.where(known, (254 * (values - low) / (high - low)).round(), 255)
    return {"name": name, "low": low, "high": high, "codes": _packed(codes, "u1")}


def _curve(frames: Frames, node: Any, dof: str | None) -> dict[str, Any] | None:
    if frames.are_modes or len(frames) == 1:
        return None
    result, (node, dof) = frames.result, frames.pick(node, dof)
    # Plotly reads tags in its labels, and these entities.
    label = html.escape(f"{dof} of node {node}", quote=False)
    axes = [(result.history(node, dof).tolist(), label), (frames.values.tolist(), frames.quantity)]
    (x, across), (y, up) = axes[::-1] if frames.quantity == "time" else axes
    critical = [{"step": p.step, "kind": html.escape(p.kind)} for p in result.critical_points]
    return {"x": x, "y": y, "across": across, "up": up, "critical": critical}


def _tables(frames: Frames, shown: int) -> str:
    result, source = frames.result, frames.source
    layout, state = result.layout, result.end_state
    facts: list[tuple[str, Any]] = [
        ("Nodes", layout.node_count),
        ("DOFs, with those held", len(layout) - 1),
        ("Supported nodes", len(np.unique(layout.node[result.reaction_slots]))),
        ("Extent in x, y, z", " × ".join(f"{v:.5g}" for v in np.ptp(layout.coordinates, axis=0))),
    ]
    if not frames.are_modes:
        sampled = f", of which {shown} are drawn" * (shown < len(frames))
        facts += [("Steps", f"{len(frames)}{sampled}")]
        facts += [("Outcome" if result.completed else "INCOMPLETE", result.reason)]
        if frames.quantity == "time":
            facts += [("Energy error", f"{source.energy_error:.2%}")]
        else:
            facts += [("Peak load factor", result.peak_load_factor)]
    cells: dict[tuple[str, str, str], int] = {}
    for block in result.blocks:
        key = block.kind, block.cell_type, block.description
        cells[key] = cells.get(key, 0) + len(block.cells)
    elements = [(kind, f"{count} {shape}", words) for (kind, shape, words), count in cells.items()]
    critical = [(p.kind, p.load_factor, p.step) for p in result.critical_points]
    modes = enumerate(frames.values.tolist(), 1) if frames.are_modes else ()
    tables = [
        _table("Summary", (), facts),
        _table("Load cases", ("Case", "Last factor"), state.factors.items() if state else ()),
        _table("Critical points", ("Kind", "Load factor", "Step"), critical),
        _table("Modes", ("Mode", frames.quantity.capitalize()), modes),
        _table("Elements", ("Class", "Cells", "Properties"), elements),
    ]
    return "\n".join(tables)


def _table(caption: str, header: tuple[str, ...], items: Iterable[tuple[Any, ...]]) -> str:
    def row(values: tuple[Any, ...], tag: str) -> str:
        texts = (f"{v:.6g}" if isinstance(v, float) else str(v) for v in values)
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

    if not (rows := list(items)):
        return ""
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS:] = [(f"and {len(rows) - _MOST_ROWS} more",)]
    body = row(header, "th") * bool(header) + "".join(row(values, "td") for values in rows)
    return f"<table><caption>{caption}</caption>{body}</table>"
