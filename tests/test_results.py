"""The results page says what was measured, and the README says nothing else."""

import pandas as pd
import pytest

from tests.benchmarks.results import __main__ as command
from tests.benchmarks.results import cells, page
from tests.benchmarks.results.section import ROOT, Section, stored

RESULTS = (ROOT / "docs/results.md").read_text("utf-8")


def test_the_page_is_what_the_stored_figures_give():
    assert page.results_page() == RESULTS, "run `make results`, and never edit the page itself"


class Counting(Section):
    """**Simulated.** It counts."""

    name, title, cases = "counting", "Counting", ("one", "two")

    def __init__(self):
        self.measured = []

    def measure(self, case, size):
        self.measured.append(case)
        yield {"value": len(self.measured)}

    def table(self, rows):
        return f"Values: {rows['value'].tolist()}"


def test_a_case_is_measured_alone_and_the_others_are_kept(monkeypatch, tmp_path):
    section = Counting()
    monkeypatch.setattr(command, "SECTIONS", [section])
    for module in "__main__", "section":
        monkeypatch.setattr(f"tests.benchmarks.results.{module}.product_commit", lambda: "abc1234")
    (kept := tmp_path / "kept/counting.md").parent.mkdir()
    kept.write_text("Earlier figures")
    assert page.body(section, tmp_path) == f"{page.KEPT}\n\nEarlier figures"

    def run(*words):
        command.main(["counting", "--into", str(tmp_path), *words])
        return page.body(section, tmp_path)

    shown = run("--only", "tw")
    assert "Values: [1]" in shown and "1 of its 2 cases have not" in shown and "abc1234" in shown
    shown = run("--resume")
    assert "Values: [2, 1]" in shown and "have not" not in shown and not kept.exists()
    assert "Values: [3, 1]" in run("--only", "one")
    assert list(stored(section, tmp_path)) == ["one", "two"]
    with pytest.raises(SystemExit):
        command.main(["conting"])


def test_an_interval_is_over_people_and_not_over_their_seeds():
    rows = pd.DataFrame({"case": list("aabbcc"), "rate": [9, 11, 19, 21, 29, 31]})
    assert cells.over_people(rows, "rate", 1) == "20.0 (0.0 to 44.8)"  # 4.303 * 10 / sqrt(3)
    assert cells.over_people(rows[4:], "rate", 1) == "30.0 (17.3 to 42.7)"  # 12.706 * 1
