import json

import pytest
from PIL import Image

from striate.cli import main
from striate.recordings.formats.run_file import read_run
from striate.tracking.results import stored_reaches, summarise

SIMULATED = "--simulate", "--person", "strong", "--headless"


@pytest.fixture
def striate(capsys):
    """In this process, which saves importing everything for each command."""

    def run(*arguments):
        with pytest.raises(SystemExit, match=r"^0$"):
            main(list(map(str, arguments)))
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in arguments else printed

    return run


def test_calibrate_train_track_plot_and_record(striate, tmp_path):
    taken, model, plot, run = (tmp_path / name for name in ("c.xdf", "m", "p.png", "run.xdf"))
    striate("calibrate", taken, "--paradigm", "tracking:flicker=binary", "--blocks", 1, *SIMULATED)
    assert striate("train", taken, "-o", model, "--json")["evidence_nats_per_s"] > 10
    outputs = "--plot", plot, "--record", run, "--json"
    found = striate("track", "--model", model, "--trials", 5, *SIMULATED, *outputs)
    assert list(found["tasks"]) == ["fixed", "random"]
    assert (found["success_rate"], found["simulated"]) == (1, True)
    assert min(found["fitts_bps"], found["throughput_bps"]) > 1.5
    assert Image.open(plot).width > 1000
    assert summarise(stored_reaches(read_run(run).events)[:5]) == found["tasks"]["fixed"]


def test_the_free_cursor_and_snake(striate, model_file):
    flags = "--model", model_file, *SIMULATED
    assert striate("track", "--task", "free", "--trials", 3, *flags) == "3 simulated clicks.\n"
    assert "in 4 moves (simulated)" in striate("snake", "--moves", 4, *flags)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("track", "no amplifier is named"),
        ("track --simulate --recipe best", "default or paper"),
        ("track --simulate --dwell nan", "from 0.3 to 10"),
        ("track --simulate --plot paths.doc", "must end in"),
        ("track --simulate --plot nowhere/paths.png", "folder that exists"),
        ("track --simulate --hid", "--task free"),
        ("track --simulate --headless --hid --task free", "no USB mouse"),
        ("track --simulate --model cursor.model --still-centre", "its own recipe"),
        ("track --board synthetic --model cursor.model", "simulated EEG"),
        ("snake --board cyton --sensor 9 --onsets photodiode", "--onsets"),
        ("paint --simulate --recipe paper", "cannot click"),
        ("paint --simulate nowhere/boat", "folder that exists"),
        ("demo --paradigm tracking --headless", "striate track"),
    ],
)
def test_mistakes_get_one_message(model_file, monkeypatch, arguments, complaint):
    monkeypatch.chdir(model_file.parent)
    with pytest.raises(SystemExit, match=complaint):
        main(arguments.split())
