import pytest

from striate.decoders import TrainSettings, train
from striate.display import SpellerView
from striate.display.frame import RED, Box
from striate.paradigms import load_paradigm
from striate.session.spelling import spell
from striate.simulation import Participant, simulate_recording
from tests.host.session.stage import Stage

CYCLE_S = 31 / 60
BOARD = load_paradigm("cvep30", {"size_deg": 3, "blocks": 3})
KEYS = [3, 17, 17, 8, 25, 0, 12, 29, 6, 21]


@pytest.fixture(scope="module")
def calibration():
    return simulate_recording(BOARD, Participant(person="strong"))


def spelled(calibration, stopping, cued=True):
    stage = Stage(session=1)
    model = train(calibration, TrainSettings("tdca", window_s=CYCLE_S, stopping=stopping))
    windows_s = []
    with stage.loop.listening(lambda e: hasattr(e, "outcome") and windows_s.append(e.window_s)):
        spelling = spell(stage.loop, SpellerView(BOARD, 60), model, KEYS, cued=cued)
    return spelling, windows_s, stage.display.frames


@pytest.mark.parametrize(
    ("stopping", "cued", "shift_s"), [("fixed", True, 0.5), ("dynamic", False, 1.0)]
)
def test_a_selection_takes_its_window_and_one_gaze_shift(calibration, stopping, cued, shift_s):
    spelling, windows_s, _ = spelled(calibration, stopping, cued)
    assert spelling.accuracy >= 0.9 and len(windows_s) == len(KEYS)
    last_latency_s = spelling.seconds - sum(windows_s) - len(KEYS) * shift_s
    assert 0.1 < last_latency_s < 0.25


def test_the_next_key_is_cued_for_the_whole_gaze_shift(calibration):
    _, _, frames = spelled(calibration, "fixed")
    place = BOARD.targets[KEYS[1]].gaze_deg
    marked = [
        any(isinstance(s, Box) and (s.centre_deg, s.colour) == (place, RED) for s in frame.overlay)
        for frame in frames
    ]
    first = marked.index(True)
    assert marked[first:].index(False) == 30 and frames[first + 30].onset
