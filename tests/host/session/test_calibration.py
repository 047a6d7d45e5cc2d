from collections import Counter

import numpy as np
import pytest

from striate.recordings.formats.run_file import read_run
from striate.session.calibration import calibrate
from striate.session.frame_loop import Stopped
from striate_protocol.errors import StriateError
from tests.host.session.stage import Stage


def assert_complete(recording):
    shown = Counter(zip(recording.blocks.tolist(), recording.labels.tolist(), strict=True))
    assert shown == {(block, target): 1 for block in range(3) for target in range(4)}
    for onset in recording.onsets.astype(int):
        assert np.isfinite(recording.eeg_uv[:, onset : onset + 290]).all()
        assert not any(onset < start < onset + 290 for start in recording.run_starts)


def test_the_file_holds_what_the_calibration_returned(tmp_path):
    stage = Stage()
    live = calibrate(stage.loop, stage.view, path=tmp_path / "c.xdf")
    stored = read_run(tmp_path / "c.xdf").builder.recording()
    assert_complete(live)
    assert stored.simulated and stored.channels == live.channels
    assert stored.labels.tolist() == live.labels.tolist()
    for ours, theirs in zip(live.onsets.astype(int), stored.onsets.astype(int), strict=True):
        assert (live.eeg_uv[:, ours : ours + 290] == stored.eeg_uv[:, theirs : theirs + 290]).all()


@pytest.mark.parametrize(("fail", "mend"), [("cut", "mend"), ("unplug", "plug")])
@pytest.mark.parametrize("frame", [1, 90, 120, 240])
def test_a_spoiled_trial_is_shown_again(fail, mend, frame):
    stage = Stage()
    stage.interrupt_after(frame, getattr(stage.edge, fail), getattr(stage.edge, mend))
    assert_complete(calibrate(stage.loop, stage.view))


def test_it_resumes_from_the_last_whole_trial(tmp_path):
    path, first, second = tmp_path / "c.xdf", Stage(), Stage(session=1)
    first.escape_after(5 * 66 + 30)
    with pytest.raises(Stopped):
        calibrate(first.loop, first.view, path=path)
    assert read_run(path).builder.recording().trials == 5
    with path.open("ab") as file:
        file.write(b"\x04\xff\x00\x00\x00\x03\x00half a chunk")
    assert_complete(calibrate(second.loop, second.view, path=path))
    assert sum(frame.flickering for frame in second.display.frames) == 7 * 66
    assert_complete(read_run(path).builder.recording())


def test_a_file_from_another_set_up_is_left_alone(tmp_path):
    path, first, second = tmp_path / "c.xdf", Stage(), Stage(electrodes=21)
    calibrate(first.loop, first.view, path=path)
    before = path.read_bytes()
    with pytest.raises(StriateError, match=r"its channels was .* new file name"):
        calibrate(second.loop, second.view, path=path)
    assert path.read_bytes() == before


def test_it_ends_when_the_caller_has_enough():
    stage = Stage()
    assert calibrate(stage.loop, stage.view, after_block=lambda _, done: done < 2).trials == 8


def test_it_gives_up_when_every_trial_is_spoiled():
    stage = Stage()

    def stutter():
        stage.display.drop(5)
        stage.display.after(2, stutter)

    stage.display.after(1, stutter)
    with pytest.raises(StriateError, match=r"spoiled trials in a row \(the display dropped"):
        calibrate(stage.loop, stage.view)
