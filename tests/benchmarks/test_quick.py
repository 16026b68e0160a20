import pytest

from benchmarks.catalogue import find_benchmarks


@pytest.mark.parametrize("name", find_benchmarks())
def test_the_quick_sample_meets_its_references(name, tmp_path):
    report = find_benchmarks()[name].run(tmp_path, quick=True)
    assert any(row.verdict == "pass" for row in report.rows)
    assert not report.misses, report.text()
    assert all((tmp_path / figure).stat().st_size > 1000 for figure in report.figures)
