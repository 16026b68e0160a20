"""The remaining formats of meshio, read in a process of their own.

On a damaged file meshio may loop for ever, ask for all memory or end the program. Here that
costs the worker only, and the user gets a refusal.
"""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from fem.meshes.cells import NODE_COUNTS, SOLID
from fem.meshes.draft import Draft
from fem.meshes.source import LIMITS, Source

SECONDS = 20.0
"""The time that the worker gets, with as much again for each 4 MB of the file."""
_SOLIDS = ("tetra", "hexahedron", "wedge", "pyramid", "polyhedron")


def read(source: Source, format: str) -> Draft:
    """The file as meshio reads it. An empty ``format`` goes by the suffix."""
    arrays = _run_worker(source, format)
    contents = json.loads(arrays["contents"].item())
    if "error" in contents:
        raise source.error(0, contents["error"])
    draft, points = Draft(source), arrays["points"]
    source.unit = "item"
    draft.add_nodes(np.arange(len(points)), points, 1 + np.arange(len(points)))
    count = 0
    for index, kind in enumerate(contents["types"]):
        rows = arrays[f"cells{index}"]
        if kind.startswith(_SOLIDS):
            raise source.error(0, f"{kind} {SOLID}")
        if rows.shape[1] != NODE_COUNTS.get(kind):
            raise source.error(
                0,
                f"Cells of type {kind} with {rows.shape[1]} nodes are not read. Use "
                f"{', '.join(NODE_COUNTS)}.",
            )
        keys = count + np.arange(len(rows))
        draft.add_cells(kind, keys, rows, keys + 1)
        count += len(rows)
    for index, (name, kind) in enumerate(contents["sets"]):
        draft.add_to_set(name, kind, arrays[f"set{index}"])
    source.unapplied.update(contents["data"])
    if contents["remarks"]:
        source.notes.append(f"meshio says: {contents['remarks']}")
    return draft


def _run_worker(source: Source, format: str) -> dict[str, np.ndarray]:
    seconds = SECONDS * (1 + source.size() / 4e6)
    worker = Path(__file__).with_name("meshio_worker.py")
    limits = [str(LIMITS[what]) for what in ("nodes", "elements", "set members")]
    search_path = os.pathsep.join(filter(None, sys.path))
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(worker), str(source.path), format, *limits],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": search_path},
        )
    except subprocess.TimeoutExpired:
        message = f"meshio passed the limit of {seconds:.0f} s. The file is probably damaged."
        raise source.error(0, message) from None
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise source.error(0, f"meshio crashed on the file, which may be damaged. {last}".strip())
    with np.load(io.BytesIO(done.stdout)) as archive:
        return dict(archive)
