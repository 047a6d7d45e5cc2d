"""Real EEG through BrainFlow's playback board and a real edge process."""

from dataclasses import replace

import numpy as np
import pytest

from striate.decoders.scoring import score_trials
from striate.recordings import Recording
from striate.replay import playing
from striate_edge.sources import playback
from striate_native import kernels
from striate_protocol.errors import StriateError
from tests.edge.speller import CHANNELS, model, response


@pytest.mark.parametrize(
    ("name", "flags", "trials", "accuracy"),
    [
        ("cyton32-plain", ["--decoder", "tdca", "--window", 1], 64, 0.6),
        ("jfpm12-s01", ["--decoder", "tdca", "--window", 1], 12, 0.7),
        ("gold20-s01", ["--window", 1, "--stopping", "confident"], 20, 0.7),
    ],
)
def test_live_decisions_equal_offline_ones(striate, eeg, name, flags, trials, accuracy):
    result = striate("replay", eeg / f"{name}.npz", *flags, "--json")
    assert len(result["labels"]) == trials
    assert result["decisions"] == result["offline_decisions"]
    assert result["accuracy"] == np.mean(np.equal(result["decisions"], result["labels"]))
    assert result["accuracy"] > accuracy
    assert result["kernel"] == kernels()[0]


def recording():
    """Two runs; trials out of order, overlapping, far apart, damaged and cut off by a run's end."""
    onsets = np.array([9000.5, 100, 130.25, 400, 9950, 10_000, 10_300, 11_980])
    gaze = np.arange(12_000) // 1000 % 4
    eeg = response(gaze, np.arange(12_000) / 250, np.random.default_rng(0))
    eeg[1, 450] = np.nan
    labels = gaze[onsets.astype(int)]
    return Recording(eeg, 250.0, CHANNELS, onsets, labels, labels, 0.5, None, True, (0, 10_000))


@pytest.mark.parametrize("room", [10**6, 6000])
def test_awkward_trials_end_as_they_do_offline(monkeypatch, room):
    monkeypatch.setattr(playback, "PLAYBACK_BUFFER_BYTES", room * 8 * 24)
    live = playing.play(model(), recording()).decisions
    offline = score_trials(model(), recording()).results
    assert [decision.target for decision in live] == [1, 0, 0, None, None, 2, 2, None]
    assert [d.confidence for d in live if d.target is not None] == pytest.approx(
        [result.confidence for result in offline if result.target is not None], rel=1e-5
    )


def test_more_channels_than_brainflow_plays_are_refused():
    channels = tuple(map(str, range(129)))
    with pytest.raises(StriateError, match=r"at most 128 channels.*--channels"):
        playing.play(model(channels), replace(recording(), channels=channels))
