import os
import subprocess
import sys
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import fem.compilation
from fem import InputError, Kernel, compiled


def doubled(value):
    return 2 * value


@compiled
def element_of(values, index):
    return doubled(values[index])


@Kernel
def shifted(first, last, values, shift, out):
    for i in range(first, last):
        out[i] = element_of(values, i + shift)


def test_a_kernel_calls_plain_and_compiled_helpers_and_runs_as_python_too():
    values, out, plain = np.arange(4.0), np.zeros(3), np.zeros(3)
    shifted.over(3, values, 1, out)
    shifted.interpreted()(0, 3, values, 1, plain)
    assert out.tolist() == plain.tolist() == [2, 4, 6]


@pytest.mark.parametrize("threads", [1, 2])
def test_an_index_out_of_range_is_traced_to_its_line(threads, monkeypatch):
    monkeypatch.setattr("fem.threads.thread_count", lambda: threads)
    with pytest.raises(InputError, match=r"(?s)shifted has an index .*doubled\(values\[index\]\)"):
        shifted.over(4, np.arange(4.0), 1, np.zeros(4), cost=1e9)


def test_a_kernel_that_does_not_compile_quotes_its_line():
    @Kernel
    def lengths(vectors, out):
        for i in range(len(out)):
            out[i] = vectors[i].norm()

    with pytest.raises(InputError, match=r"(?s)lengths does not compile.*= vectors\[i\]\.norm\(\)"):
        lengths(np.ones((2, 3)), np.ones(2))
    with pytest.raises(InputError, match="It got a dict"):
        lengths({}, np.ones(2))


def test_the_authors_own_error_passes_through():
    @Kernel
    def refuses(value):
        if value < 0:
            raise ValueError("negative")

    with pytest.raises(ValueError, match=r"^negative$"):
        refuses(-1.0)


def test_a_used_kernel_travels_without_its_compiled_code():
    shifted.over(0, np.arange(4.0), 1, np.zeros(3))
    assert "_dispatcher" not in vars(cloudpickle.loads(cloudpickle.dumps(shifted)))


SCRIPT = """
from dataclasses import dataclass
import helpers
from fem import Material

@dataclass(frozen=True)
class Mine(Material):
    E: float

    @staticmethod
    def uniaxial(strain, parameters, state):
        return helpers.scaled(parameters[0] * strain)

print(Mine(10.0).simulate([1.0])[0])
"""


def printed(folder, *command):
    root = Path(fem.__file__).parents[1]
    names = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(
        [sys.executable, *command], cwd=folder, env=names, capture_output=True, check=True
    )
    return [float(word) for word in done.stdout.split()]


def test_the_cache_follows_an_edit_to_a_plain_helper_in_another_file(tmp_path):
    (tmp_path / "law.py").write_text(SCRIPT)
    for factor in (2, 30):
        (tmp_path / "helpers.py").write_text(f"def scaled(x):\n    return {factor} * x\n")
        assert printed(tmp_path, "law.py") == [10 * factor]
    assert len(list((tmp_path / "cache").rglob("*.nbi"))) == 2


TOO_LONG_TO_INLINE = "; ".join(f"s += math.sin(s + {k})" for k in range(40))
CLOSURES = f"""
import math, sys
from fem import Kernel, compiled

def constant(value):
    def helper(s):
        {TOO_LONG_TO_INLINE}
        return value + 0 * s
    return helper

@Kernel
def total(x):
    return first(x) + first(x + 1) + second(x) + second(x + 1)

for value in map(float, sys.argv[1:]):
    print(total.bound(first=compiled(constant(value)), second=constant(10 * value))(1.0))
"""


def test_closures_that_were_compiled_in_different_processes_are_not_mixed_up(tmp_path):
    (tmp_path / "closures.py").write_text(CLOSURES)
    assert printed(tmp_path, "closures.py", "1") == [22]
    assert printed(tmp_path, "closures.py", "2", "1") == [44, 22]
