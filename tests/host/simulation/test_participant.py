from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striate.display import Frame, SpellerView
from striate.paradigms import Patches, load_paradigm
from striate.simulation import Condition, Participant, Traits, simulate_recording
from striate.simulation.eyes import Eyes
from striate.simulation.vision import DEAD_TIME_S
from striate_protocol.clock import to_ns
from striate_protocol.errors import StriateError
from tests.benchmarks import participant as fitted
from tests.benchmarks.eeg_statistics import statistics

QUIET = Traits(noise=0, blinks_per_s=0, mains_uv=0, fixation_error_deg=0)
QUIET = replace(QUIET, jitter_s=0, response_spread=0, glances_per_s=0, lapses_per_s=0)
KEYBOARD = load_paradigm("jfpm40")
OZ = 2


def watch(participant, frames, gaze_deg, reads=(), refresh_hz=60, attention_deg=None):
    participant.look_at(gaze_deg, attention_deg)
    pieces = []
    for number, frame in enumerate(frames):
        participant.see(frame, now_ns := to_ns(number / refresh_hz))
        if number in reads:
            pieces.append(participant.eeg_until(now_ns + to_ns(0.03))[1])
    pieces.append(participant.eeg_until(to_ns(len(frames) / refresh_hz))[1])
    return np.concatenate(pieces, axis=1)


def response(frames, gaze_deg, condition=None, rate_hz=250, **options):
    participant = Participant(traits=QUIET, rate_hz=rate_hz)
    participant.condition = condition or Condition()
    eeg = watch(participant, frames, gaze_deg, **options)
    return eeg - eeg[:, :1]


def flicker(paradigm=KEYBOARD, seconds=6, refresh_hz=60):
    view = SpellerView(paradigm, refresh_hz)
    return [view.frame(step) for step in range(seconds * refresh_hz)]


def line(eeg, hz):
    """Each channel's complex amplitude over the last five seconds."""
    return np.fft.rfft(eeg[:, -1250:])[:, round(5 * hz)] / 625


def size(eeg, hz):
    return np.linalg.norm(line(eeg, hz))


@settings(max_examples=10)
@given(st.sets(st.integers(0, 175)))
def test_the_eeg_does_not_depend_on_when_it_is_read(reads):
    frames, gaze_deg = flicker(seconds=3), KEYBOARD.targets[9].gaze_deg
    whole, pieces = (watch(Participant(3), frames, gaze_deg, each) for each in ((), reads))
    np.testing.assert_allclose(pieces, whole, atol=1e-3)


def test_the_response_has_harmonics_and_falls_off_with_eccentricity():
    eeg = response(flicker(), KEYBOARD.targets[18].gaze_deg)
    looked_at, beside, far = size(eeg, 10.4), size(eeg, 11.4), size(eeg, 15.4)
    assert looked_at > 2 * beside > 20 * far
    assert looked_at > size(eeg, 20.8) > 0.1 * looked_at
    # People have little evoked power above 25 Hz, so the third only stands clear of its neighbours.
    assert size(eeg, 31.2) > 10 * size(eeg, 26.0)


@pytest.mark.parametrize("trait", [{"steepness": 3.0}, {"sharp_share": 0.7}])
def test_a_steeper_or_sharper_response_has_larger_harmonics(trait):
    frames, gaze_deg = flicker(), KEYBOARD.targets[18].gaze_deg
    people = Participant(traits=QUIET), Participant(traits=replace(QUIET, **trait))
    usual, own = (watch(person, frames, gaze_deg) for person in people)
    assert size(own, 41.6) / size(own, 10.4) > 1.2 * size(usual, 41.6) / size(usual, 10.4)


def test_nothing_is_evoked_without_looking_or_before_the_gaze_arrives():
    assert not response(flicker(), None).any()
    arrival_s = np.flatnonzero(response(flicker(), KEYBOARD.targets[0].gaze_deg)[OZ])[0] / 250
    assert 0.2 < arrival_s < 0.4


def test_crosses_of_one_flicker_have_different_scalp_patterns():
    targets = load_paradigm("fusion160").targets[72:76]
    patterns = np.array([line(response(flicker(), target.gaze_deg), 10.4) for target in targets])
    patterns /= np.linalg.norm(patterns, axis=1, keepdims=True)
    alike = abs(patterns @ patterns.conj().T)[np.triu_indices(4, 1)]
    # The head blurs crosses that lie side by side; their flicker alone would make each pair 1.
    assert alike.mean() < 0.98 and alike.max() < 0.99


def test_attention_raises_the_attended_neighbour():
    gaze_deg, beside_deg = (KEYBOARD.targets[k].gaze_deg for k in (18, 19))
    plain, attending = (response(flicker(), gaze_deg, attention_deg=a) for a in (None, beside_deg))
    assert size(attending, 11.4) > 1.5 * size(plain, 11.4)
    assert size(attending, 9.4) < 1.1 * size(plain, 9.4)


def test_moving_the_patches_is_like_moving_the_eyes():
    sectors, codes = Patches.sectors(8, 12), np.random.default_rng(0).random((120, 8))
    still = [Frame(sectors, row) for row in codes]
    moved = [replace(frame, offset_deg=(-3.0, 1.0)) for frame in still]
    expected = response(still, (5.0, 1.0))
    np.testing.assert_allclose(response(moved, (2.0, 2.0)), expected, atol=1e-3)
    assert expected.std() > 0.1
    clipped = [replace(frame, field_deg=(4.0, 4.0)) for frame in still]
    assert response(clipped, (10.0, 0.0)).std() < 0.05 * expected.std()


def test_a_latency_shift_finer_than_a_sample_turns_the_phase():
    gaze_deg = KEYBOARD.targets[2].gaze_deg
    late = response(flicker(), gaze_deg, Condition(latency_shift_s=0.001))
    turn = np.angle(line(response(flicker(), gaze_deg), 10)[OZ] / line(late, 10)[OZ])
    assert turn == pytest.approx(2 * np.pi * 10 * 0.001, rel=0.05)


def test_one_person_at_any_sampling_or_refresh_rate():
    gaze_deg = KEYBOARD.targets[2].gaze_deg
    usual = response(flicker(), gaze_deg)
    np.testing.assert_allclose(
        response(flicker(), gaze_deg, rate_hz=1000)[:, ::4], usual, atol=0.01
    )
    fast = response(flicker(refresh_hz=240), gaze_deg, refresh_hz=240)
    assert size(fast, 10) == pytest.approx(size(usual, 10), rel=0.15)


def test_the_background_is_pink_with_alpha_hum_and_shared_between_neighbours():
    participant = Participant()
    participant.eeg_until(0)
    eeg = participant.eeg_until(to_ns(120))[1]
    power = (abs(np.fft.rfft(eeg[1].reshape(-1, 250) * np.hanning(250))) ** 2).mean(axis=0)
    assert power[3] > 2 * power[20] > 8 * power[70]
    assert power[10] > 2 * power[7]
    assert power[50] > 10 * power[45]
    assert np.corrcoef(eeg[3], eeg[5])[0, 1] > 0.8 > np.corrcoef(eeg[5], eeg[6])[0, 1]


def test_the_twin_of_a_real_recording_is_within_the_range_of_people(eeg):
    real = fitted.recorded(eeg, "gold20-s01")
    shorter = replace(real, duration_s=2.2)
    typical, weak = (
        statistics(fitted.twin(shorter, Traits.of(0, kind), 0)) for kind in ("typical", "weak")
    )
    assert -14 < weak["snr_db"] < -6 < typical["snr_db"] < statistics(real)["snr_db"]
    assert 0.05 < typical["evoked_high"] < 0.16
    assert typical["kurtosis"] > 0.2


def test_the_response_saturates_with_depth_and_fades_at_high_frequencies():
    full, shallow, fast = (
        fitted.evoked_uv(fitted.sinusoid(*shown)) for shown in ((12,), (12, 0.4), (40,))
    )
    assert 0.5 < shallow / full < 0.8
    assert 0.05 < fast / full < 0.3


@pytest.mark.parametrize("person", ["typical", "weak"])
def test_the_eyes_glance_away_attention_lapses_and_the_response_varies(person):
    traits = Traits.of(0, person)
    eyes = Eyes(traits, np.random.default_rng(0))
    eyes.wish((0.0, 0.0), None, -1)
    gaze_deg, _, alertness, late_s = zip(*map(eyes.at, np.arange(0, 3000, 0.1)), strict=True)
    away = np.linalg.norm(gaze_deg, axis=1) > 1.9
    assert away.mean() == pytest.approx(0.4 * traits.glances_per_s, rel=0.4)
    assert np.mean(np.less(alertness, 0.2)) == pytest.approx(2 * traits.lapses_per_s, rel=0.5)
    assert np.std(alertness) == pytest.approx(traits.response_spread, rel=0.25)
    assert np.std(late_s) == pytest.approx(traits.jitter_s, rel=0.1)


def test_faults_and_gains_touch_only_their_channels():
    healthy, faulty = Participant(), Participant()
    faults = {"Pz": "flat", "POz": "railed", "Oz": "hum", "PO3": "noisy"}
    faulty.condition = Condition(gains={"PO4": 0.5}, faults=faults)
    good, bad = (watch(each, [Frame()] * 120, None) for each in (healthy, faulty))
    assert (set(bad[0]), set(bad[1])) == ({0}, {187_500})
    assert abs(np.fft.rfft(bad[2] - good[2])).argmax() == 100
    assert bad[3].std() > 10 * good[3].std()
    np.testing.assert_array_equal(bad[4:], good[4:] * np.array([[0.5], [1], [1], [1], [1]]))


def test_a_recording_is_repeatable_and_its_onsets_are_those_of_the_response():
    def record(participant):
        return simulate_recording(KEYBOARD, participant, 2, targets=[2], idle_trials=1)

    quiet = record(Participant(traits=QUIET))
    assert sorted(quiet.labels) == [-1, -1, 2, 2]
    onset = round(quiet.onsets[quiet.labels == 2][0])
    first_s = (np.flatnonzero(np.diff(quiet.eeg_uv[OZ]))[0] + 1 - onset) / quiet.rate_hz
    assert DEAD_TIME_S <= first_s <= DEAD_TIME_S + 0.015
    same, other = Participant(1), Participant(2)
    first = record(Participant(1)).eeg_uv
    assert [np.array_equal(first, record(p).eeg_uv) for p in (same, same, other)] == [1, 0, 0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Participant(electrodes=10), "21, 32, 66"),
        (lambda: Participant(electrodes=["Oz", "ch2"]), "ch2"),
        (lambda: Participant(person="tired"), "typical, weak or strong"),
        (lambda: Participant(seed=-1), "0 or more"),
        (lambda: Participant(rate_hz=10), "100 to 16000"),
        (lambda: setattr(Participant(), "condition", Condition(gains={"Cz": 2})), "wears no Cz"),
        (lambda: simulate_recording(KEYBOARD, Participant(), targets=[40]), "0 to 39"),
    ],
)
def test_wrong_arguments(make, message):
    with pytest.raises(StriateError, match=message):
        make()
