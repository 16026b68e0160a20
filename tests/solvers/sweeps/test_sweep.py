import csv
import json
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from fem import AnalysisInterrupted, AnalysisWarning, InputError
from solvers import sweep


def here(function, cases, **options):
    return sweep(function, cases, workers=1, **options)


def plate(b, t):
    return {"area": b * t, "slenderness": b / t}


def logged(x, log):
    with open(f"{log}.txt", "a") as file:
        file.write(f"{x}\n")
    return x * x


def test_a_dict_of_lists_is_a_grid_and_single_values_are_shared():
    table = here(
        lambda b, t, steel: plate(b, t), {"b": [10, 20], "t": np.array([1, 2.0]), "steel": "LYR"}
    )
    assert table["area"].tolist() == [10, 20, 20, 40]
    assert table.where(t=2)["slenderness"].tolist() == [5, 10]
    assert [row["steel"] for row in table] == ["LYR"] * 4
    assert table[3]["b"] == 20
    assert str(table).splitlines()[4].split()[:5] == ["20", "2", "LYR", "40", "10"]


def test_a_failed_case_is_recorded_and_the_rest_are_kept():
    with pytest.warns(AnalysisWarning, match="1 of 3 cases failed.*t=0: ZeroDivisionError"):
        table = here(plate, {"b": 6, "t": [1, 0, 3]})
    np.testing.assert_array_equal(table["slenderness"], [6, np.nan, 2])
    (failure,) = table.failures
    assert failure["t"] == 0
    assert "b / t" in failure["traceback"]


def test_the_csv_holds_every_digit_and_whole_arrays(tmp_path):
    table = here(lambda x: {"third": np.float64(x) / 3, "curve": np.arange(2000.0)}, [{"x": 1}])
    table.to_csv(tmp_path / "table.csv")
    with open(tmp_path / "table.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    assert float(row["third"]) == 1 / 3
    assert json.loads(row["curve"]) == list(range(2000))


def test_the_csv_keeps_labels_as_text(tmp_path):
    here(lambda name: -1, {"name": "=φ"}).to_csv(tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text("utf-8-sig").splitlines()[1].startswith("'=φ,-1,")


def test_progress_counts_saved_cases(tmp_path, capsys):
    here(plate, {"b": 1, "t": 1}, folder=tmp_path)
    sweep(plate, {"b": 1, "t": [1, 2]}, folder=tmp_path, workers=1, progress=True)
    first, second = capsys.readouterr().err.splitlines()
    assert first == "1 of 2 cases are saved already"
    assert second.startswith("[2/2, 0:00:00 left] b=1, t=2")


def test_only_new_and_damaged_cases_run_again(tmp_path):
    log, folder = str(tmp_path / "log"), tmp_path / "cases"
    here(logged, {"x": [1], "log": log}, folder=folder)
    (first,) = folder.iterdir()
    here(logged, {"log": log, "x": [2, 1]}, folder=folder)
    first.write_bytes(first.read_bytes()[:40])
    table = here(logged, {"x": [3, 2, 1], "log": log}, folder=folder)
    assert table["value"].tolist() == [9, 4, 1]
    assert Path(f"{log}.txt").read_text().split() == ["1", "2", "3", "1"]


def test_a_failed_case_runs_again(tmp_path):
    def read(x):
        return float((tmp_path / "late").read_text())

    with pytest.warns(AnalysisWarning, match="FileNotFoundError"):
        here(read, {"x": 1}, folder=tmp_path)
    (tmp_path / "late").write_text("7")
    assert here(read, {"x": 1}, folder=tmp_path)["value"] == [7]


def test_a_folder_never_answers_for_other_code(tmp_path):
    source = (
        "E = {}\n"
        "class Steel:\n    def stress(self, x): return E * x * {}\n"
        "def study(x): return Steel().stress(x) + {}"
    )
    for numbers in [(2, 1, 0), (3, 1, 0), (3, 2, 0), (3, 2, 1)]:
        script = {"__name__": "script"}
        exec(source.format(*numbers), script)
        assert here(script["study"], {"x": 1}, folder=tmp_path)["value"] == [script["study"](1)]


@pytest.mark.parametrize(
    "pair",
    [
        (0.1, np.nextafter(0.1, 1)),
        (1, "1"),
        (Path("a"), Path("b")),
        (Fraction(1, 2), Fraction(1, 3)),
        (np.arange(5000), np.where(np.arange(5000) == 2500, 0, np.arange(5000))),
    ],
)
def test_a_folder_never_answers_for_other_inputs(tmp_path, pair):
    for value in pair:
        table = here(lambda x: x, [{"x": value}], folder=tmp_path)
        assert np.array_equal(table[0]["value"], value)


def test_an_input_file_counts_by_its_contents(tmp_path):
    for text in "12":
        (tmp_path / "mesh").write_text(text)
        table = here(lambda path: path.read_text(), {"path": tmp_path / "mesh"}, folder=tmp_path)
        assert table[0]["value"] == text


def test_ctrl_c_keeps_the_finished_cases():
    def study(x):
        if x == 2:
            raise KeyboardInterrupt
        return x

    with pytest.raises(AnalysisInterrupted, match="1 of 3") as caught:
        here(study, {"x": [1, 2, 3]})
    np.testing.assert_array_equal(caught.value.result["value"], [1, np.nan, np.nan])


def test_warnings_stay_with_their_case_on_threads():
    together = threading.Barrier(3, timeout=30)

    def study(x):
        together.wait()
        if x:
            warnings.warn(f"doubt {x}", AnalysisWarning, stacklevel=1)
        together.wait()
        return x

    with ThreadPoolExecutor(3) as pool, pytest.warns(AnalysisWarning, match="2 of 3 cases warned"):
        table = sweep(study, {"x": [0, 1, 2]}, executor=pool, progress=False)
    assert table["warnings"].tolist() == ["", "doubt 1", "doubt 2"]


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda x: None, "returned nothing"), (lambda x: {"x": x + 1}, "Rename that output")],
)
def test_an_unusable_answer_fails_its_case(function, message):
    with pytest.warns(AnalysisWarning, match=message):
        here(function, {"x": 1})


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([], {}, "at least one case"),
        ([1, 2], {}, "list of dicts"),
        ({"b": [], "t": 1}, {}, "at least one case"),
        ({"b": 1, "thickness": 1}, {}, "arguments: b, t"),
        ({"b": 1, "error": 1}, {}, "Rename that input"),
        ({"b": 1, "t": 1}, {"workers": 0}, "at least 1"),
        ({"b": 1, "t": 1}, {"executor": "cluster"}, "Dask client"),
        ({"b": 1, "t": 1}, {"executor": ThreadPoolExecutor(), "workers": 2}, "not both"),
        ({"b": 1, "t": 1}, {"folder": __file__}, "Cannot save"),
        ({"b": threading.Lock(), "t": 1}, {}, "workers=1"),
    ],
)
def test_bad_input_is_refused_before_any_case_runs(cases, options, message):
    with pytest.raises(InputError, match=message):
        sweep(plate, cases, **options)
