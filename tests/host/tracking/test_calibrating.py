import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from striate.decoders import TrainingError, TrainSettings
from striate.decoders.calibration import prepare
from striate.session.opening import open_loop
from striate.simulation import Participant, Traits, simulate_recording
from striate.simulation.person import SimulatedPerson
from striate.tracking.calibrating import predictor_of, train_tracking
from striate.tracking.cursor import Cursor
from striate.tracking.receptive_field import coverage
from striate.tracking.response import fit_response
from striate.tracking.results import summarise
from striate.tracking.stimulus import Sectors, tracking_paradigm
from striate.tracking.tasks import run_task, task_targets
from striate_native.tracker import Tracker
from striate_protocol.model import Model


def fixed_task(model, participant, refresh_hz=60, trials=6, dwell_s=None):
    with open_loop(SimulatedPerson(participant, refresh_hz=refresh_hz)) as loop:
        loop.edge.upload(model, refresh_hz)
        reaches = run_task(
            Cursor(loop, model, dwell_s=dwell_s), "fixed", task_targets("fixed", 0, trials)
        )
        return summarise(list(reaches))


def test_the_papers_stages_are_as_published():
    paradigm = tracking_paradigm("paper")
    radii = [round(40 * np.hypot(*target.gaze_deg)) for target in paradigm.targets]
    assert radii == [267] * 8 + [133] * 16 + [267] * 16
    assert (paradigm.calibration.blocks, paradigm.calibration.stimulus_s) == (6, 1)
    assert tracking_paradigm().calibration.blocks < 6
    codes = Sectors.of(paradigm, 60).luminance
    assert codes.shape == (8, 60)
    assert 120 < 255 * codes.max() <= 127
    assert np.abs(np.corrcoef(codes) - np.eye(8)).max() < 0.35


@pytest.mark.parametrize(
    ("refresh_hz", "rate_hz"), [(59.94, 59.94), (75, 75), (144, 72), (240, 60)]
)
def test_the_codes_follow_the_display(refresh_hz, rate_hz):
    assert Sectors.of(tracking_paradigm(refresh_hz=refresh_hz), refresh_hz).rate_hz == rate_hz


def test_sectors_cover_the_retina_between_them_except_for_a_still_centre():
    blobs = coverage(np.array([(0.0, 0.0), (0.0, 900.0)]), 0)[:, :, 3]
    assert blobs[0] == pytest.approx([1 / 8] * 8, abs=0.01)
    assert blobs[1] == pytest.approx(np.eye(8)[2])
    assert coverage(np.zeros((1, 2)), 20)[0, :, 3].sum() == pytest.approx(0.46, abs=0.01)


def test_the_default_is_twice_as_fast_and_the_trained_map_is_better(model, paper_model):
    paper = fixed_task(paper_model, Participant(session=1, person="strong"), trials=16)
    default = fixed_task(model, Participant(session=1, person="strong"), trials=16)
    assert default["success_rate"] == 1
    assert default["throughput_bps"] > 2 * paper["throughput_bps"] > 0.6
    assert paper["angular_error_deg"] < paper["untrained_angular_error_deg"]
    assert paper["vector_error"] < paper["untrained_vector_error"]
    assert predictor_of(paper_model)["projection_length"] > 1


def learnt_width_px(recording):
    paradigm, data = tracking_paradigm(), prepare(recording, TrainSettings(window_s=1))
    end, offsets_px = (
        data.latency + data.window,
        [40 * np.array(t.gaze_deg) for t in paradigm.targets],
    )
    times_s, sectors = np.arange(data.latency, end) / data.rate_hz, Sectors.of(paradigm, 60)
    return fit_response(
        data.eeg[..., :end], data.labels, np.array(offsets_px), sectors, times_s
    ).width_px


def test_a_wide_field_is_learnt_and_its_owner_clicks_on_target(recording):
    traits = replace(Traits.of(0, "strong"), field_width=2.5, latency_s=0.02)
    wide = simulate_recording(tracking_paradigm(), Participant(traits=traits), 2)
    assert 1.9 < learnt_width_px(wide) / learnt_width_px(recording) < 3.3
    found = fixed_task(train_tracking(wide), Participant(traits=traits, session=1), dwell_s=1)
    assert found["success_rate"] == 1
    assert found["clicks_on_target"] > 0.8


@pytest.mark.parametrize(("rate_hz", "refresh_hz", "still"), [(125, 60, True), (1000, 144, False)])
def test_other_amplifiers_displays_and_a_still_centre(rate_hz, refresh_hz, still):
    paradigm = tracking_paradigm(still_centre=still, refresh_hz=refresh_hz)
    paradigm = replace(paradigm, calibration=replace(paradigm.calibration, blocks=1))
    participant = Participant(rate_hz=rate_hz, person="strong")
    model = train_tracking(simulate_recording(paradigm, participant, refresh_hz=refresh_hz))
    assert Sectors.of(paradigm, refresh_hz).still_px == pytest.approx(20 * still)
    assert fixed_task(model, participant, refresh_hz)["success_rate"] == 1


def test_flat_and_duplicated_channels_do_no_harm(recording, model):
    eeg = recording.eeg_uv.copy()
    eeg[0], eeg[1] = 0, eeg[2]
    spoiled = train_tracking(replace(recording, eeg_uv=eeg))
    assert recording.channels[0] in " ".join(spoiled.info.notes)
    assert spoiled.arrays["predictor"] > model.arrays["predictor"] / 3


@pytest.mark.parametrize("recipe", ["default", "paper"])
def test_a_short_calibration_is_refused(recording, recipe):
    with pytest.raises(TrainingError, match="carry"):
        train_tracking(recording.select(np.arange(20 if recipe == "default" else 40)), recipe)


def test_a_calibration_without_a_response_is_refused(recording):
    unrelated = Participant(session=9, person="strong")
    unrelated.eeg_until(0)
    noise = unrelated.eeg_until(recording.eeg_uv.shape[1] * 4_000_000)[1]
    with pytest.raises(TrainingError, match="no response"):
        train_tracking(replace(recording, eeg_uv=noise))


def released_motions():
    """What a released model makes of 2 s of simulated EEG from the same release."""
    model = Model.load(Path(__file__).with_name("layout-1.model"))
    tracker, rate_hz = Tracker(model.arrays), model.info.rate_hz
    tracker.begin((800, 800))
    tracker.push(np.load(Path(__file__).with_name("layout-1.npy")).astype(float))
    return [tracker.step(k, rate_hz * (1 + k // 20), (0, 0), (0, 0)) for k in range(40)]


def test_a_model_of_the_first_layout_decides_as_it_did():
    frozen = json.loads(Path(__file__).with_name("layout-1.json").read_text())
    for motion, (state, *numbers) in zip(released_motions(), frozen, strict=True):
        assert motion.state == state
        found = [*motion.velocity, *motion.aim, motion.evidence]
        assert found == pytest.approx(numbers, rel=1e-3, abs=0.01)
