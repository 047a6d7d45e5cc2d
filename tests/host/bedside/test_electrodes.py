import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from striate.bedside.signal.contacts import Contact, diagnose
from striate.simulation import Condition, Participant


@pytest.mark.parametrize("rate_hz", [125, 250, 1000])
def test_names_each_simulated_fault(rate_hz):
    participant = Participant(rate_hz=rate_hz)
    faults = dict(zip(participant.channels, ["flat", "railed", "hum", "noisy"], strict=False))
    participant.condition = Condition(faults=faults)
    participant.eeg_until(0)
    eeg = participant.eeg_until(2 * 10**9)[1]
    eeg[4] = np.nan
    eeg[5] = np.clip(1000 * eeg[5], -3200, 3200)
    found = [contact.name.lower() for contact in diagnose(eeg, rate_hz)]
    assert found == [*faults.values(), "silent", "railed", "good", "good", "good"]


@pytest.mark.parametrize("name", ["cyton32-plain", "mseq63"])
def test_real_raw_eeg_that_decodes_well_passes(eeg, name):
    file = np.load(eeg / f"{name}.npz")
    samples, rate_hz = file["eeg"], float(file["rate"])
    windows = np.array_split(samples[:, : int(60 * rate_hz)], 30, axis=1)
    found = [contact for window in windows for contact in diagnose(window, rate_hz)]
    assert found.count(Contact.GOOD) > 0.97 * len(found)


@pytest.mark.filterwarnings("error")
@given(arrays(np.float32, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=80)))
def test_any_numbers_get_a_finding(samples):
    assert len(diagnose(samples, 100)) == len(samples)


def test_the_rail_is_where_the_amplifier_has_it():
    eeg = np.random.default_rng(0).normal([[950], [950], [180_000], [180_000]], 10, (4, 500))
    found = diagnose(eeg, 250, [1000, 187_500, 187_500, 750_000])
    assert [contact.name for contact in found] == ["RAILED", "GOOD", "RAILED", "GOOD"]
