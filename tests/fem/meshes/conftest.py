import warnings

import numpy as np
import pytest

from fem import Model


class Reading:
    """A file read into a new model, with the text of its one warning."""

    def __init__(self, path, **options):
        self.model = Model()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            self.part = self.model.read_mesh(path, **options)
        assert len(caught) <= 1, [str(item.message) for item in caught]
        self.warning = str(caught[0].message) if caught else ""

    def counts(self, name=None):
        part = self.part if name is None else self.part[name]
        return {kind: len(rows) for kind, rows in part.cells.items()}

    def points(self, name):
        return self.model.coordinates[self.part[name].nodes].tolist()

    def point(self, number, instance=None):
        return self.model.coordinates[self.part.node(number, instance)].tolist()

    def areas(self, name=None):
        """The area vector of each surface cell, from its corners."""
        part = self.part if name is None else self.part[name]
        vectors = []
        for kind, rows in part.cells.items():
            if kind.startswith(("triangle", "quad")):
                corners = self.model.coordinates[rows[:, : 3 if kind == "triangle" else 4]]
                vectors.append(np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1) / 2)
        return np.concatenate(vectors)


@pytest.fixture
def read(tmp_path):
    """Read a file, after writing it if its content is given."""

    def run(name, content=None, **options):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Reading(path, **options)

    return run
