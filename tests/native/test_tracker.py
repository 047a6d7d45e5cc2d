from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate_native import EngineError, kernels
from striate_native.benchmark.tracking import gaze_tasks
from striate_native.tracker import Tracker
from tests.native.tracker_oracle import SHAPES, STATES, assert_agrees, case

METHODS = ["default", "paper"]


def motions(made, cuts=(), kernel=None):
    """Each block is taken as soon as its samples have been pushed."""
    tracker, waiting, found = Tracker(made.arrays(), kernel), list(made.shown), []
    tracker.begin(made.field)
    for part in np.split(made.eeg, cuts, axis=1):
        tracker.push(part)
        while waiting and (motion := tracker.step(*waiting[0])):
            found.append(motion)
            waiting.pop(0)
    return found


def as_row(motion):
    scores = motion.scores or [0] * 8
    return [STATES.index(motion.state), *motion.velocity, *motion.aim, motion.evidence, *scores]


@pytest.mark.parametrize("method", METHODS)
def test_motions_agree_with_the_oracle(method):
    states = set()
    for seed, shape in enumerate(SHAPES * 2):
        made = case(method, seed, **shape)
        wanted = made.wanted()
        for kernel in kernels():
            found = motions(made, kernel=kernel)
            assert_agrees([as_row(motion) for motion in found], wanted)
        states |= {motion.state for motion in found}
    assert states == set(STATES if method == "default" else STATES[:2])


@given(st.sampled_from(METHODS), st.lists(st.integers(0, 600), max_size=30).map(sorted))
def test_the_chunking_of_the_stream_changes_nothing(method, cuts):
    made = case(method, 1, decimation=3)
    assert motions(made, cuts) == motions(made)


@pytest.mark.parametrize("method", METHODS)
def test_a_block_is_ready_within_a_sample_of_its_reach(method):
    made = case(method, 0)
    tracker, block = Tracker(made.arrays()), made.shown[2]
    tracker.begin(made.field)
    ready = int(np.ceil(block[1])) + tracker.reach(block[0])
    tracker.push(made.eeg[:, : ready - 1])
    assert tracker.step(*block) is None
    tracker.push(made.eeg[:, ready - 1 : ready])
    assert tracker.step(*block)


def test_a_step_of_the_papers_slows_down_and_adds_up_to_the_decoded_one():
    step = motions(case("paper", 0))[-6:-1]
    speeds = np.array([motion.velocity for motion in step])
    assert speeds.sum(axis=0) * 0.9 / 5 == pytest.approx(step[0].aim, rel=1e-5)
    assert (np.diff(np.hypot(*speeds.T)) < 0).all()


@pytest.mark.parametrize(
    ("method", "value", "reason"),
    [
        ("default", np.nan, "lost"),
        ("paper", np.nan, "lost"),
        ("default", 7.0, "flat"),
        ("paper", 7.0, "flat"),
        ("default", None, "noisier"),
    ],
)
def test_a_bad_signal_is_void_and_still(method, value, reason):
    made = case(method, 0)
    made.eeg[:, 150:] = made.eeg[:, 150:] * np.arange(50) if value is None else value
    last = motions(made)[-1]
    assert (last.state, last.velocity, last.scores) == ("void", (0, 0), ())
    assert reason in last.reason


def test_blocks_from_before_a_break_are_void():
    made = case("default", 0)
    tracker = Tracker(made.arrays())
    tracker.begin(made.field)
    tracker.reset(1000)
    tracker.push(made.eeg)
    assert tracker.step(*made.shown[0]).state == "void"


def test_weights_that_overflow_move_nothing():
    made = case("paper", 0)
    huge = replace(made.stage, velocity_map=np.full((8, 2), 3e38), cycle_s=1e-9)
    assert {motion.velocity for motion in motions(replace(made, stage=huge))} == {(0, 0)}


@pytest.mark.parametrize("method", METHODS)
def test_each_array_is_needed_and_checked(method):
    arrays = case(method, 0).arrays()
    for name in [name for name in arrays if name.startswith(("tracker", "gaze", "projection"))]:
        with pytest.raises(EngineError, match=f"{name}' is missing"):
            Tracker({key: array for key, array in arrays.items() if key != name})
        with pytest.raises(EngineError, match="model array"):
            Tracker(arrays | {name: np.stack([arrays[name]] * 2)})
    with pytest.raises(EngineError, match="must rise"):
        Tracker(arrays | {"tracker.bounds": arrays["tracker.bounds"][::-1]})


def test_wrong_calls_are_refused():
    made = case("default", 0)
    tracker = Tracker(made.arrays())
    with pytest.raises(EngineError, match="needs a run"):
        tracker.step(*made.shown[0])
    with pytest.raises(EngineError, match="up to"):
        tracker.begin((1801, 800))
    tracker.begin(made.field)
    with pytest.raises(EngineError, match="finite"):
        tracker.step(0, 6.0, (np.nan, 0), (0, 0))
    with pytest.raises(EngineError, match="5 channels"):
        tracker.push(made.eeg[:4])


def test_the_benchmark_decodes_twenty_sound_blocks(monkeypatch):
    states, step = [], Tracker.step

    def watched(*arguments):
        if motion := step(*arguments):
            states.append(motion.state)
        return motion

    monkeypatch.setattr(Tracker, "step", watched)
    for task in gaze_tasks().values():
        states.clear()
        task.prepare()
        task.run()
        assert len(states) == 20
        assert "void" not in states
