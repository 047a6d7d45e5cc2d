import signal
from contextlib import contextmanager

import numpy as np
import pytest

from striate.decoders import TrainSettings, train
from striate.display import Frame
from striate.display.refresh import FlipCounter
from striate.recordings.formats.run_file import read_run
from striate.session.calibration import calibrate
from striate.session.spelling import spell
from striate.simulation import Condition
from striate.simulation.mirror import MirrorDisplay
from striate_protocol.clock import VirtualClock, to_ns
from tests.host.session.stage import ScriptedDisplay, Stage

KEYS = [0, 1, 2, 1, 3, 0]
TEXT = "ab a"


@pytest.fixture(scope="module")
def model():
    stage = Stage()
    return train(calibrate(stage.loop, stage.view), TrainSettings("tdca"))


@pytest.fixture
def stage():
    return Stage(session=1)


def test_cued_keys_are_typed_published_and_recorded(stage, model, tmp_path):
    published = []
    with stage.loop.recording(tmp_path / "r.xdf", stage.view.paradigm.spec):
        spelling = spell(stage.loop, stage.view, model, KEYS, publish=published.append)
    assert (spelling.typed, spelling.accuracy, spelling.unanswered) == (TEXT, 1, 0)
    assert 1.5 < spelling.seconds / len(KEYS) < 1.8
    assert [selection.target for selection in published] == KEYS
    events = read_run(tmp_path / "r.xdf").events
    assert [event["target"] for event in events if event["event"] == "decision"] == KEYS


def test_free_spelling_keeps_its_text_on_escape(stage, model):
    stage.loop.cue(stage.view.paradigm.targets[1])
    stage.escape_after(2 * 60 + 30)
    spelling = spell(stage.loop, stage.view, model)
    assert (spelling.typed, spelling.accuracy) == ("bb", None)


@pytest.mark.parametrize("fault", ["cut", "unplug", "restart", "stutter"])
@pytest.mark.parametrize("frame", [61, 90, 118])
def test_a_spoiled_trial_gives_no_letter_and_spelling_goes_on(stage, model, fault, frame):
    edge = stage.edge
    fail, mend = {
        "cut": (edge.cut, edge.mend),
        "unplug": (edge.unplug, edge.plug),
        "restart": (edge.restart, lambda: None),
        "stutter": (lambda: stage.display.drop(9), lambda: None),
    }[fault]
    stage.interrupt_after(frame, fail, mend)
    spelling = spell(stage.loop, stage.view, model, KEYS)
    assert spelling.typed == TEXT and spelling.unanswered >= 1


def test_late_timestamps_change_no_frame_and_no_letter_and_lost_frames_still_void(stage, model):
    display, counter, random = stage.display, FlipCounter(60), np.random.default_rng(0)
    show, flips = display.show, []

    def stamped_late(frame):
        true = show(frame)
        late = random.choice([0, 0, 0, 0.2, 0.6, 0.9]) * (len(flips) > 0)
        flips.append((true, counter.count(true.host_ns + to_ns(late / 60), frame.flickering)))
        return flips[-1][1]

    display.show = stamped_late
    display.after(100, lambda: display.drop(9))
    spelling = spell(stage.loop, stage.view, model, KEYS)
    assert (spelling.typed, spelling.unanswered) == (TEXT, 1)
    assert all(a.dropped == b.dropped and abs(a.host_ns - b.host_ns) < 1000 for a, b in flips)


@pytest.mark.parametrize("fault", ["flat", "railed"])
def test_a_dead_electrode_gives_no_letter_and_is_named(stage, model, fault):
    def history(**faults):
        stage.participant.condition = Condition(faults=faults)

    stage.interrupt_after(90, lambda: history(Oz=fault), history)
    spelling = spell(stage.loop, stage.view, model, KEYS[:2] * 2)
    assert spelling.unanswered >= 2 and spelling.typed == "abab"
    assert stage.told == [
        "No letter: Oz went flat or railed: check the electrode, or calibrate again"
    ]


@contextmanager
def disk_with_room_for(size_bytes):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_full_disk_gives_one_message_and_spelling_goes_on(stage, model, tmp_path):
    with disk_with_room_for(20_000), stage.loop.recording(tmp_path / "r.xdf", None):
        spelling = spell(stage.loop, stage.view, model, KEYS)
    assert spelling.typed == TEXT
    (message,) = stage.told
    assert "Recording to r.xdf has stopped" in message and "Free some disk space" in message
    assert read_run(tmp_path / "r.xdf").builder.setup.rate_hz == 250


def test_a_slow_window_does_not_slow_the_simulated_participant(stage):
    clock = VirtualClock()
    window = ScriptedDisplay(clock)
    window.show = lambda frame: (
        window.frames.append(frame),
        clock.sleep_until(clock.now_ns() + to_ns(0.1)),
    )
    display = MirrorDisplay(window, clock)
    flips = [display.show(stage.view.frame(step)) for step in range(120)]
    assert not any(flip.dropped for flip in flips)
    assert flips[-1].host_ns - flips[0].host_ns == pytest.approx(to_ns(119 / 60), abs=10)
    assert 15 < len(window.frames) < 25
    display.show(dark := Frame())
    assert window.frames[-1] is dark
