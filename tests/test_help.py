"""help() is the reference for arguments, so signatures must stay readable."""

import inspect

import pytest

import elements
import fem
import materials
import solvers


@pytest.mark.parametrize("package", [fem, elements, materials, solvers], ids=lambda p: p.__name__)
def test_no_signature_spells_out_array_like(package):
    public = [getattr(package, name) for name in package.__all__]
    functions = [item for item in public if inspect.isfunction(item)]
    for kind in filter(inspect.isclass, public):
        functions += [item for _, item in inspect.getmembers(kind, inspect.isfunction)]
    shown = [f for f in functions if f.__name__ == "__init__" or not f.__name__.startswith("_")]
    assert not [f.__qualname__ for f in shown if "numpy._typing" in str(inspect.signature(f))]
