import pytest

import benchmarks.classic.beam_collapse
from benchmarks import Report
from benchmarks.__main__ import main
from benchmarks.catalogue import find_benchmarks
from benchmarks.page import write_page


def test_list_names_every_benchmark_and_each_paper_has_a_headline(capsys):
    assert main(["list"]) == 0
    found, listed = find_benchmarks(), capsys.readouterr().out
    assert all(name in listed for name in found)
    papers = {"high_performance_steels", "usuki_kano", "takami", "yoshida"}
    assert {item.source for item in found.values() if item.is_headline} >= papers


@pytest.mark.parametrize(
    ("result", "status"), [(1.005, 0), (1.02, 1), (float("nan"), 1), (None, 1)]
)
def test_a_miss_or_a_crash_gives_status_one(monkeypatch, tmp_path, result, status):
    def run(report):
        report.compare("A case", result, 1.0, 0.01)

    monkeypatch.setattr(benchmarks.classic.beam_collapse, "run", run)
    assert main(["run", "beam_collapse", "--output", str(tmp_path)]) == status


def test_an_unknown_name_gets_a_suggestion(capsys):
    with pytest.raises(SystemExit):
        main(["run", "beam_colapse"])
    assert "Did you mean beam_collapse?" in capsys.readouterr().err


def test_the_page_shows_a_saved_run(tmp_path, capsys):
    assert main(["run", "beam_collapse", "--output", str(tmp_path)]) == 0
    assert "130.4" in capsys.readouterr().out
    report = Report.saved("beam_collapse", tmp_path)
    write_page([(find_benchmarks()["beam_collapse"], report)], tmp_path / "page.md")
    assert "| program | 130.4 |" in (tmp_path / "page.md").read_text(encoding="utf-8")
    assert (tmp_path / "page" / "beam_collapse.png").exists()
