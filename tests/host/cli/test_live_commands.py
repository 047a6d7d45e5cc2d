"""`demo`, and the way from `calibrate` through `train` to `spell`, as a user types them."""

import pytest

from striate_native import kernels


def test_a_published_speller_runs_in_the_terminal_where_there_is_no_screen(striate, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    result = striate("demo", "--paradigm=jfpm40", "--text=be well", "--person=strong", "--json")
    assert (result["typed"], result["accuracy"], result["targets"]) == ("be well", 1, 40)
    assert result["simulated"] and result["kernel"] == kernels()[0] and result["itr_bpm"] > 0


def test_calibrate_train_and_spell(striate, tmp_path, monkeypatch, pytestconfig):
    board = pytestconfig.rootpath / "docs/examples/yes-no.toml"
    monkeypatch.chdir(tmp_path)
    simulated = "--simulate", "--person=strong", "--headless", "--json"
    assert striate("calibrate", "--paradigm", board, "--blocks", 4, *simulated)["trials"] == 8
    striate("train", "calibration.xdf")
    spelled = striate("spell", "--model", "calibration.model", "--text", "yes no yes", *simulated)
    assert spelled["typed"] == "yes no yes "
    refusal = striate("spell", "--model", "calibration.model", "--board", "synthetic", fails=True)
    assert "trained on simulated EEG" in refusal


def test_a_calibration_that_ends_when_it_is_good_enough(striate, tmp_path):
    arguments = (
        "--until-ready",
        "--blocks",
        6,
        "--simulate",
        "--person=strong",
        "--headless",
        "--json",
    )
    assert striate("calibrate", tmp_path / "c.xdf", *arguments)["trials"] in (40, 80)


def test_spelling_with_no_calibration(striate):
    arguments = "--paradigm", "jfpm40", "--window", 4, "--text", "hi", "--no-record"
    assert (
        striate("spell", *arguments, "--simulate", "--person=strong", "--headless", "--json")[
            "typed"
        ]
        == "hi"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["demo", "--paradigm", "jfpm4"], "choose from jfpm40"),
        (["demo", "--paradigm", "jfpm40", "--text", "€"], "no key types '€'"),
        (["demo", "--paradigm", "jfpm40", "--sounds", "."], "does not speak"),
        (["demo", "--headless", "--text", "日"], "no key for '日'"),
        (["calibrate"], "give --board"),
        (["calibrate", "--board", "cyton", "--headless"], "add --simulate"),
        (["calibrate", "--board", "cyton", "--board-option", "COM3"], "KEY=VALUE"),
        (
            ["calibrate", "missing/c.xdf", "--simulate", "--person=strong", "--headless"],
            "No such file or directory",
        ),
    ],
)
def test_a_mistake_gives_one_message(striate, arguments, message):
    assert message in striate(*arguments, fails=True)
