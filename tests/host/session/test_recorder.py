import signal
import stat
import time
from pathlib import Path

import numpy as np
import pytest
import pyxdf
from hypothesis import given
from hypothesis import strategies as st

from striate.device import Samples
from striate.recordings.builder import Setup
from striate.recordings.formats.run_file import read_run
from striate.session.recorder import Recorder
from striate_protocol.errors import StriateError
from tests import command

FROZEN = Path(__file__).with_name("format-1.xdf")
SETUP = Setup(("O1", "<Oz & more>"), 250.0, 60.0)

# Sample n has the value n, and is handed over when n / 250 s have passed.
STREAMER = """
import sys, time, numpy as np
from pathlib import Path
from striate.device import Samples
from striate.session.recorder import Recorder
from striate.recordings.builder import Setup
recorder = Recorder(Path(sys.argv[1]), Setup(("Oz",), 250.0, 60.0), 0)
for first in range(0, 250 * 200, 25):
    recorder.add_samples(Samples(first, first * 4_000_000, 4e6, first + np.arange(25.0)[None]))
    time.sleep(0.1)
"""


def test_the_first_format_still_opens():
    run = read_run(FROZEN)
    recording = run.builder.recording()
    assert recording.channels == ("O1", "O2") and recording.rate_hz == 250
    assert recording.target_labels == ("yes", "no") and recording.simulated
    assert sorted(recording.labels.tolist()) == [0, 1]
    assert recording.eeg_uv.shape == (2, 816)
    assert recording.onsets == pytest.approx([378.17, 628.17], abs=0.01)
    assert run.flips[:, 0].sum() == 2 * 30


def test_pyxdf_reads_it_and_only_its_owner_may(tmp_path, caplog):
    recorder = Recorder(tmp_path / "r.xdf", SETUP, 0)
    eeg_uv = np.array([[1, np.nan, 3], [4, np.nan, 6]], np.float32)
    recorder.add_samples(Samples(7, 10**9, 4e6, eeg_uv, np.array([0.0, 1.0, 0.0])))
    recorder.add_event(2 * 10**9, "text", typed='"é"\n')
    recorder.close()
    streams = {s["info"]["name"][0]: s for s in pyxdf.load_xdf(tmp_path / "r.xdf")[0]}
    np.testing.assert_array_equal(streams["Striate EEG"]["time_series"], eeg_uv.T)
    assert streams["Striate EEG"]["time_stamps"] == pytest.approx([1, 1.004, 1.008])
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
    run = read_run(tmp_path / "r.xdf")
    assert run.builder.setup == SETUP and run.events[-1]["typed"] == '"é"\n'
    assert run.builder.recording().photodiode.tolist() == [0, 1, 0]
    assert stat.S_IMODE((tmp_path / "r.xdf").stat().st_mode) == 0o600


def test_it_never_overwrites(tmp_path):
    (tmp_path / "r.xdf").write_text("mine")
    with pytest.raises(StriateError, match="is there already"):
        Recorder(tmp_path / "r.xdf", SETUP, 0)
    assert (tmp_path / "r.xdf").read_text() == "mine"


def test_what_reached_the_disk_survives_a_kill(tmp_path):
    path = tmp_path / "r.xdf"
    with command.start("-c", STREAMER, path) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > 6000):
            time.sleep(0.05)
        process.kill()
    assert process.poll() == -signal.SIGKILL
    (samples,) = read_run(path).builder.recording().eeg_uv
    assert len(samples) >= 200 and (samples == np.arange(len(samples))).all()


@given(st.integers(0, FROZEN.stat().st_size))
def test_a_cut_off_file_gives_its_beginning_or_a_message(tmp_path_factory, length):
    path = tmp_path_factory.getbasetemp() / "cut.xdf"
    path.write_bytes(FROZEN.read_bytes()[:length])
    whole = read_run(FROZEN).builder.recording()
    try:
        part = read_run(path).builder.recording()
    except StriateError:
        assert length < FROZEN.read_bytes().index(b"Striate sensor") + 400
    else:
        assert (part.eeg_uv == whole.eeg_uv[:, : part.eeg_uv.shape[1]]).all()
        assert (part.onsets == whole.onsets[: part.trials]).all()


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    newer = FROZEN.read_bytes().replace(b"<striate_format>1", b"<striate_format>2")
    (tmp_path / "r.xdf").write_bytes(newer)
    with pytest.raises(StriateError, match=r"format 2, .* up to 1: upgrade"):
        read_run(tmp_path / "r.xdf")


def test_a_control_character_in_a_channels_name_spoils_no_recording(tmp_path):
    path, setup = tmp_path / "r.xdf", Setup(("O\x01z", "O\x002"), 250.0, 60.0)
    recorder = Recorder(path, setup, 0)
    recorder.add_samples(Samples(0, 0, 4e6, np.ones((2, 9))))
    recorder.close()
    assert pyxdf.load_xdf(path)[0][0]["time_series"].shape == (9, 2)
    path.write_bytes(path.read_bytes().replace(b">O?z<", b">O\x01z<"))  # as the release wrote it
    assert read_run(path).builder.recording().channels == setup.channels
