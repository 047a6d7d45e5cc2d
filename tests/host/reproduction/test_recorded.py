"""Made-up files in the layouts that `--recordings` takes."""

import numpy as np
import pytest
from scipy import io

from striate.cli import main
from striate.paradigms import load_paradigm
from striate.paradigms.fusion import CROSSES
from striate.recordings import RecordingError, read_recording, write_recording
from striate.reproduction.papers import ming
from striate.reproduction.subjects import recorded_in
from striate.simulation import Participant, Traits, simulate_recording


def published_file(path, blocks=3):
    """(channels, samples, targets, blocks), in which each cross shows on a channel of its own."""
    row, column = np.divmod(np.arange(200) // 5, 8)
    rank, times_s = 5 * column + row, np.arange(185)[:, None] / 250
    waves = np.sin(2 * np.pi * (8 + rank / 5) * times_s + 0.35 * np.pi * rank)
    eeg = (np.arange(5)[:, None, None] == np.arange(200) % 5) * waves
    noise = np.random.default_rng(0).normal(0, 0.01, (*eeg.shape, blocks))
    io.savemat(path, {"data250Hz": 20 * (eeg[..., None] + noise).astype(np.float32)})


def test_mings_targets_are_renumbered_and_decoded(tmp_path):
    published_file(tmp_path / "S1.mat")
    recording = read_recording(tmp_path / "S1.mat")
    first = [list(CROSSES)[place] for place in recording.stimulus.places[recording.labels[:5]]]
    assert first == ["right", "down", "left", "up", "centre"]
    assert recording.stimulus.frequencies_hz[recording.labels[[5, 40]]] == pytest.approx([9, 8.2])
    (person,) = recorded_in(tmp_path, ming.PAPER.sessions, quick=True)
    (row,) = ming.fewer_targets(person.loaded(), 80, "paper")["figures"]
    assert row["trials"] == 80 and row["value"] > 0.7


def test_the_command_reports_what_a_recording_can_give(striate, tmp_path):
    person = Participant(1, 9, traits=Traits(response=8))
    board = load_paradigm("tracking:recipe=paper")
    (folder := tmp_path / "eeg").mkdir()
    write_recording(simulate_recording(board, person, 4), folder / "S1.npz")
    flags = "--recordings", folder, "--quick", "-o", tmp_path / "page.html", "--json"
    printed = striate("reproduce", "huang", *flags)
    values = {row["result"]: row["value"] for row in printed["results"]}
    assert values["Angular error, trained map"] < 45 and values["Fixed task: success"] is None
    assert not any(row["matched"] for row in printed["results"])
    assert printed["simulated"] and "Simulated" in (tmp_path / "page.html").read_text()


def test_files_of_another_experiment_are_refused(tmp_path):
    with pytest.raises(RecordingError, match="files called train-3, test-3"):
        recorded_in(tmp_path, ["train-3", "test-3"], False)
    few = simulate_recording(load_paradigm("grid:rows=1,columns=2"), Participant(), 2)
    write_recording(few, tmp_path / "S1.npz")
    (person,) = recorded_in(tmp_path, ming.PAPER.sessions, False)
    with pytest.raises(RecordingError, match="has 2 targets, and the paper's has 200"):
        ming.maps(person.loaded())
    io.savemat(tmp_path / "online.mat", {"data250Hz": np.ones((4, 103, 160, 2))})
    with pytest.raises(RecordingError, match="offline experiment"):
        read_recording(tmp_path / "online.mat")


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        (["wang"], "choose from ming"),
        (["--response", "nan"], "0.1 to 100"),
        (["--recordings", "."], "paper's name"),
    ],
)
def test_a_wrong_command_says_how_to_mend_it(flags, cure):
    with pytest.raises(SystemExit, match=cure):
        main(["reproduce", *flags])
