"""The results page says what was measured, and the README says nothing else."""

import re

import pandas as pd
import pytest

from tests.benchmarks.results import __main__ as command
from tests.benchmarks.results import cells, page
from tests.benchmarks.results.section import ROOT, Section, stored

RESULTS = (ROOT / "docs/results.md").read_text("utf-8")
SECTIONS = dict(
    zip((one.anchor for one in page.SECTIONS), RESULTS.split("\n## ")[2:], strict=False)
)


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


def figures(text):
    """The numbers in prose and tables, other than Python's version and the intervals' level."""
    text = re.sub(r"(?s)```.*?```|`.*?`|\]\(.*?\)|Python 3\.\d+|95% interval", "", text)
    return set(re.findall(r"(?<![\w.])\d+(?:[.,]\d+)*", text))


def unsupported(readme):
    """Figures that are not in a section to which their paragraph, row or table's lead-in links."""
    links = re.compile(r"\((docs/(?:results|reference/papers)\.md)#?([\w-]*)\)").findall
    found, before = set(), ""
    for paragraph in readme.split("\n\n"):
        is_table = paragraph.startswith("|")
        for part in paragraph.splitlines() if is_table else [paragraph]:
            stated = figures(part)
            for path, anchor in links(part) or links(before * is_table):
                whole = (ROOT / path).read_text("utf-8")
                own = [line for line in whole.splitlines() if f"(#{anchor})" in line]
                stated -= figures("\n".join([SECTIONS.get(anchor, whole), *own]))
            found |= stated
        before = paragraph
    return found


def test_every_figure_in_the_readme_is_on_the_results_page_or_that_of_the_papers():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert page.HEADLINES.search(readme) and page.with_headlines(readme) == readme
    assert unsupported(readme) == set()


def test_a_figure_with_no_source_or_from_another_section_is_found():
    assert unsupported("It writes 37 characters a minute.") == {"37"}
    assert unsupported("[The alarm](docs/results.md#the-alarm) takes 55.1 s.") == set()
    assert unsupported("[Onsets](docs/results.md#onset-error) take 55.1 s.") == {"55.1"}
