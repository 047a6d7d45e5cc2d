"""The fits behind the papers' simulated groups. None uses an accuracy or a rate.

python -m tests.benchmarks.laboratory $STRIATE_EEG [harmonics] [jitter] [field]
"""

import itertools
import sys
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import signal

from striate import load_paradigm, read_recording
from striate.reproduction.subjects import LABORATORY
from striate.simulation import Participant, Traits, simulate_recording
from tests.benchmarks.participant import measured, originals, twins

RATE_HZ, LATENCY = 250, 35
QUIET = Traits(noise=0, blinks_per_s=0, mains_uv=0, glances_per_s=0, lapses_per_s=0)
BINS = np.array([0, -2, -3, -4, -5, 2, 3, 4, 5])
"""A harmonic's own, and those that measure the noise."""
BENCHMARK_OCCIPITAL = [47, 53, 54, 55, 56, 57, 60, 61, 62]
SUN_UV = {0.5: 2.94, 1: 5.51, 2: 7.80, 3: 9.38}
"""From peak to peak at Oz, by the size of a cell (Sun et al., figure 5a)."""


def amplitudes(trials, frequencies_hz):
    """Of five harmonics, above the noise, over all channels. The mains and 60 Hz are left out."""
    samples, found = np.arange(trials.shape[2]), []
    for harmonic in range(1, 6):
        powers = []
        for trial, hz in zip(signal.detrend(trials), harmonic * frequencies_hz, strict=True):
            if min(abs(hz - 50), abs(hz - 60)) > 1.5:
                waves = np.exp(-2j * np.pi * np.outer(hz / RATE_HZ + BINS / len(samples), samples))
                power = np.square(abs(waves @ trial.T)).mean(axis=1)
                powers.append(power[0] - power[1:].mean())
        found.append(np.sqrt(max(np.mean(powers), 0)))
    return np.array(found)


def cut(recording):
    length = int(recording.duration_s * RATE_HZ) - LATENCY
    trials = [recording.eeg_uv[:, round(at) + LATENCY :][:, :length] for at in recording.onsets]
    return np.stack(trials), recording.stimulus.frequencies_hz[recording.labels]


def benchmark(folder):
    """The eight whole trials, of 8 to 15 Hz, in a Tsinghua Benchmark file that is cut off."""
    packed = (folder / "files" / "benchmark-cut-off.mat").read_bytes()[136:]
    values = np.frombuffer(zlib.decompressobj().decompress(packed), "<f8", 8 * 1500 * 64, 64)
    return values.reshape(8, 1500, 64).mT[:, BENCHMARK_OCCIPITAL, 160:1375], np.arange(8, 16)


def harmonics(folder):
    """The second to the fifth as shares of the first, in the only recordings of sinusoids."""
    real = [benchmark(folder), *(cut(read_recording(folder / f"neuracle4-{n}.npz")) for n in "ce")]
    sizes = np.array([amplitudes(*own) for own in real])
    wanted = (sizes[:, 1:] / sizes[:, :1]).mean(axis=0)
    print("Real:", wanted.round(2))
    board = load_paradigm("jfpm40")
    for steepness, share in [(1, 0.15), *itertools.product((2, 3, 4), (0.4, 0.7, 1))]:
        traits = replace(QUIET, steepness=steepness, sharp_share=share)
        people = [Participant(seed, traits=traits.varied(seed)) for seed in range(1, 5)]
        made = (simulate_recording(board, own, 1, stimulus_s=2, targets=range(8)) for own in people)
        first, *others = np.mean([amplitudes(*cut(own)) for own in made], axis=0)
        error = np.linalg.norm(np.log(others / first / wanted))
        print(f"  steepness {steepness}, sharp {share}: {np.round(others / first, 2)}, {error:.2f}")


def jitter(folder):
    """The jitter that is measured in the best people, and in their twins."""
    print(f"Real: {measured(originals(folder, 'strong'))['jitter_ms'].mean():.2f} ms")
    for jitter_s in 0.0005, 0.001, 0.0015:
        made = twins(folder, "strong", replace(Traits.of(0, "strong"), jitter_s=jitter_s))
        print(f"  {1000 * jitter_s:g} ms measures {measured(made)['jitter_ms'].mean():.2f} ms")


def field(_):
    """The receptive field's width and the gaze's error that fit Sun et al.'s amplitudes."""
    wanted = np.divide([*SUN_UV.values()], SUN_UV[3])
    print("Published, as shares of the largest:", wanted.round(2))
    for error_deg, width in itertools.product((0.25, 0.15, 0.08), (0.45, 0.6, 0.8, 1.0)):
        own = {"field_width": width, "fixation_error_deg": error_deg, "response_spread": 0}
        traits, sizes_uv = replace(QUIET, **LABORATORY, **own), []
        for size_deg in SUN_UV:
            board = load_paradigm("cvep30", {"size_deg": size_deg})
            shown = simulate_recording(board, Participant(0, ["Oz"], traits=traits), 6)
            cycles = [shown.eeg_uv[0, round(onset) + LATENCY :][:129] for onset in shown.onsets]
            sizes_uv.append(np.ptp(np.mean(cycles, axis=0)))
        shares = np.divide(sizes_uv, sizes_uv[-1])
        error = np.linalg.norm(shares - wanted)
        print(f"  gaze {error_deg}, width {width}: {shares.round(2)}, {error:.3f}")


if __name__ == "__main__":
    studies = {own.__name__: own for own in (harmonics, jitter, field)}
    for study in sys.argv[2:] or studies:
        studies[study](Path(sys.argv[1]))
