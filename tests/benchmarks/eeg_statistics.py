"""What makes a recording easy or hard to decode, measured alike on real and simulated EEG."""

import numpy as np
from scipy import linalg, signal, stats

BAND_HZ = (6, 45)
"""Inside what every real recording holds, and below the mains."""
HIGH_HZ = 25
LATENCY_S = 0.14
PIECE_S = 1.0
TURN_S = 0.125


def statistics(recording):
    """Each is taken on pieces of 1 s, and all but the first two on the best spatial component."""
    eeg, labels, blocks = _pieces(recording)
    rate_hz = recording.rate_hz
    noise = eeg - _others_mean(eeg, labels)
    trials = _best_component(eeg, labels, blocks)
    templates = _others_mean(trials, labels)
    # A trial's product with the mean of the others has no bias from noise.
    spectrum, expected = np.fft.rfft(trials), np.fft.rfft(templates)
    evoked, total = (spectrum * expected.conj()).real.mean(0), (abs(spectrum) ** 2).mean(0)
    hz = np.fft.rfftfreq(trials.shape[1], 1 / rate_hz)
    high, rest = hz > HIGH_HZ, total - evoked
    gains, shifts_s = _variation(trials, labels, rate_hz)
    sizes = (trials * templates).mean(1)
    return {
        "noise_uv": np.median(noise.std(axis=2)),
        "kurtosis": np.median(stats.kurtosis(noise, axis=(0, 2))),
        "snr_db": 10 * np.log10(evoked.sum() / rest.sum()),
        "evoked_high": evoked[high].sum() / evoked.sum(),
        "noise_high": rest[high].sum() / rest.sum(),
        "noise_spread": np.log((trials - templates).std(1)).std(),
        "jitter_ms": 1000 * shifts_s,
        "amplitude_spread": gains,
        "faint": np.mean(sizes < sizes.mean() / 3),
    }


def _pieces(recording):
    """(pieces, channels, samples), with a label for each target and second, and their blocks."""
    rate_hz, length = recording.rate_hz, round(PIECE_S * recording.rate_hz)
    band = signal.butter(4, BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    notches = [signal.tf2sos(*signal.iirnotch(hz, 15, rate_hz)) for hz in (50, 60)]
    eeg = signal.sosfiltfilt(np.vstack([band, *notches]), recording.eeg_uv)
    count = int((recording.duration_s - LATENCY_S) / PIECE_S)
    starts = np.round(recording.onsets + LATENCY_S * rate_hz).astype(int)
    starts = (starts[:, None] + length * np.arange(count)).ravel()
    labels = (count * recording.labels[:, None] + np.arange(count)).ravel()
    pieces = eeg[:, starts[:, None] + np.arange(length)].transpose(1, 0, 2)
    return pieces, labels, np.repeat(recording.blocks, count)


def _others(labels):
    """For each piece, how many others show the same."""
    return np.bincount(labels)[labels] - 1


def _others_mean(pieces, labels):
    sums = np.tensordot(np.arange(labels.max() + 1)[:, None] == labels, pieces, 1)
    return ((sums[labels] - pieces).T / _others(labels)).T


def _best_component(eeg, labels, blocks):
    """(pieces, samples). Each block's spatial filter is the most repeatable one in the others."""
    trials, first = np.empty_like(eeg[:, 0]), None
    for block in np.unique(blocks):
        known = eeg[blocks != block]
        repeated = np.tensordot(known, _others_mean(known, labels[blocks != block]), [(0, 2)] * 2)
        total = np.tensordot(known, known, [(0, 2)] * 2)
        weights = linalg.eigh(repeated, total)[1][:, -1]
        first = weights if first is None else first
        trials[blocks == block] = np.sign(first @ total @ weights) * weights @ eeg[blocks == block]
    return trials / trials.std()


def _variation(trials, labels, rate_hz):
    """The standard deviations of the response's relative size, and of its latency in seconds.

    A piece is cut into turns of 1/8 s. Noise is nearly independent between turns that are not
    neighbours, so only a true change makes their estimates vary together.
    """
    turn = round(TURN_S * rate_hz)
    turns = trials.shape[1] // turn
    apart = abs(np.arange(turns)[:, None] - np.arange(turns)) > 2
    templates = _others_mean(trials, labels)
    others = _others(labels).mean()

    def products(shapes):
        parts = (trials * shapes)[:, : turns * turn].reshape(len(trials), turns, turn).mean(2)
        return max(0, np.cov(parts.T)[apart].mean())

    slopes = np.gradient(templates, axis=1) * rate_hz
    power = (trials * templates).mean()
    slope_power = (np.gradient(trials, axis=1) * rate_hz * slopes).mean()
    # The template's own variation adds to the trial's.
    share = 1 + 1 / others
    return (
        np.sqrt(products(templates) / share) / power,
        np.sqrt(products(slopes) / share) / slope_power,
    )
