"""A small paper of our own goes through matching, an interruption, the edge and the page."""

import math
import re
from dataclasses import replace

import pytest

from striate.analysis.study import Study
from striate.reproduction import judging, measuring, page, running
from striate.reproduction.paper import Matching, Ordering, Paper, Result, Step
from striate.reproduction.papers import PAPERS
from striate.reproduction.subjects import Session, Simulated
from striate.simulation import Traits

CALLS = []


def saturating(subject):
    CALLS.append((subject.seed, subject.response))
    right = 1 - math.exp(-subject.response / (3 + subject.seed))
    return {"figures": [measuring.figure("matched", "paper", right, 100)]}


def others(subject):
    if subject.seed == 2 and "fail" in CALLS:
        raise KeyboardInterrupt
    values = {"near": 0.55, "low": 0.3, "high": 0.9, "<b>rate</b>": 100 + subject.seed}
    return {"figures": [measuring.figure(name, "paper", own, 50) for name, own in values.items()]}


PAPER = Paper(
    name="small",
    title="Small",
    protocol="",
    people=2,
    electrodes=9,
    sessions=["one"],
    results=[
        Result("matched", 0.7),
        Result("near", 0.6, cause="Not to be shown."),
        Result("low", 0.6),
        Result("high", 0.6),
        Result("<b>rate</b>", 130, "bits/min", "Too slow."),
        Result("never measured", 0.5),
    ],
    orderings=[
        Ordering("rises", ["low", "near", "high"]),
        Ordering("falls", ["low", "high", "near"], if_broken="Out of order."),
        Ordering("untested", ["low", "never measured"]),
    ],
    matching=Matching(Step(saturating), response=3.0, tolerance=0.005),
    stages=[[Step(others)]],
    if_low="Too faint.",
)


def run(quick=False):
    with Study() as study:
        return running.on_matched_groups([PAPER], None, quick, study)[0], study


@pytest.mark.parametrize("wanted", [0.2, 1.0, 1.1, 9.0])
def test_the_search_finds_the_size_from_either_side(wanted):
    found = running.search(lambda size: math.log(size / wanted), 1.0, 0.02)
    assert found == pytest.approx(wanted, rel=0.03)


def test_a_figure_beyond_reach_ends_the_search_and_is_a_miss():
    beyond = replace(PAPER, results=[Result("matched", 1.5)])
    with Study() as study:
        (row,) = judging.results(running.on_matched_group(beyond, 1, False, study))
    assert page.result_cells(row)[-1] == "MISS"


def test_the_group_is_matched_and_an_interrupted_run_carries_on():
    CALLS[:] = ["fail"]
    with pytest.raises(KeyboardInterrupt):
        run()
    CALLS.clear()
    outcome, study = run()
    assert not CALLS and study.resumed == study.done - 1 == study.expected - 1
    assert judging.results(outcome)[0]["value"] == pytest.approx(0.7, abs=0.005)
    assert (run(quick=True)[0].response, CALLS) == (3.0, [(1, 3.0)])


def test_the_page_marks_the_match_and_gives_each_miss_the_cause_for_its_direction(tmp_path):
    outcome, path = run()[0], tmp_path / "page.html"
    rows = judging.results(outcome)
    verdicts = [page.result_cells(row)[-1] for row in rows]
    assert verdicts == ["matched", "agrees", "MISS", "MISS", "MISS", "not run"]
    assert all(row["low"] < row["value"] < row["high"] for row in rows[:-1])
    assert [(row["claim"], row["holds"]) for row in judging.orderings(outcome)] == [
        ("rises", True),
        ("falls", False),
    ]
    written = page.write_reproduction([outcome], path, False, "striate reproduce")
    assert [count for count, _ in written.highlights] == ["1 of 3", "0 of 1", "1 of 2"]
    html = re.sub('"data:[^"]*"', "", path.read_text())
    for text in "Simulated", "Too faint. (low)", "Out of order. (falls)", "established. (high)":
        assert text in html
    assert "Too slow." in html and "Not to be shown" not in html and "<b>rate" not in html


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_a_group_differs_from_the_strong_person_only_as_its_paper_says(paper):
    traits = Simulated(0, 9, paper.matching.response, paper.traits).participant(0).traits
    strong = vars(Traits.of(0, "strong"))
    changed = {name for name, value in vars(traits).items() if value != strong[name]}
    assert changed <= {"response", *paper.traits} and bool(paper.traits) == bool(paper.grounds)


def test_online_rates_count_the_gaze_shift_and_both_recipes_spell():
    calibration = Session("online", "grid:rows=2,columns=2", 10, 0, 0.5)
    rows = measuring.spell_online(Simulated(1, 9, 4.0, quick=True), "ITR", calibration, 0.5, 10)
    rates = {row["recipe"]: row["value"] for row in rows["figures"] if row["result"] == "ITR"}
    assert 100 < rates["paper"] <= 120, "two bits in a second at most"
    assert rates["paper"] < rates["default"] < 240
