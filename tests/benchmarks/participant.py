"""The simulated participant beside real recordings, and the fit of its traits to them.

python -m tests.benchmarks.participant $STRIATE_EEG [compare] [fit] [stimuli]

Each recording gets a simulated twin with its frequencies or codes, electrodes, rate and trials.
`fit` prints the traits for `striate/simulation/traits.py`; it starts from those that are there.
"""

import json
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.stats import norm

from striate import Codes, TrainSettings, evaluate, load_paradigm, read_recording
from striate.display import Frame
from striate.simulation import Participant, Traits, simulate_recording
from striate_protocol.clock import to_ns
from tests.benchmarks.eeg_statistics import statistics

RECORDINGS = {
    "typical": [f"jfpm12-s0{n}" for n in "12369"] + [f"gold20-s0{n}" for n in "123"],
    "weak": ["cyton32-plain", "cyton32-redgreen", "cyton9"] * 2,
    "strong": ["jfpm12-s06", "jfpm12-s09", "gold20-s01"] * 2,
}
"""The twin of the nth has seed n. Short lists are repeated, to average over more heads."""
OCCIPITAL = ("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2")
"""For the Cyton's recordings, which do not name their electrodes."""
KEY_DEG = 4.0
ROUNDS = 4
FITTED = {
    # Each trait follows one statistic, which grows about as this power of it.
    "response": ("snr_db", 1.8),
    "smoothing_s": ("evoked_high", -2.5),
    "noise": ("noise_uv", 1.0),
    "muscle": ("noise_high", 0.8),
    "noise_spread": ("noise_spread", 0.8),
    "artefacts": ("kurtosis", 3.0),
    "response_spread": ("amplitude_spread", 1.0),
    "jitter_s": ("jitter_ms", 1.0),
}
FREE = {
    "typical": list(FITTED),
    "weak": [trait for trait in FITTED if trait not in ("jitter_s", "smoothing_s")],
    "strong": ["response"],
}
"""At the weak person's -10 dB, the statistics of jitter and smoothing are mostly noise."""
LEAST = {"noise_spread": 0.1, "jitter_s": 0.0015}
"""Other traits raise these two statistics as well, which would let the fit make a person steady."""


def twin(real, traits, seed):
    shown = real.stimulus
    if isinstance(shown, Codes):
        flicker = {"codes": shown.luminance.tolist()}
    else:
        flicker = {"frequencies_hz": shown.frequencies_hz.tolist()}
        flicker["phases_deg"] = np.degrees(shown.phases_rad).tolist()
    labels = [str(target) for target in range(shown.targets)]
    board = load_paradigm(json.dumps({"labels": labels, "size_deg": KEY_DEG, **flicker}))
    electrodes = OCCIPITAL if real.channels[0] == "EEG1" else real.channels
    person = Participant(seed, electrodes, real.rate_hz, traits.varied(seed))
    repeats, blocks = real.trials // shown.targets, len(set(real.blocks))
    made = simulate_recording(board, person, repeats, stimulus_s=real.duration_s)
    return replace(made, blocks=made.blocks * blocks // repeats)


@cache
def recorded(folder, name):
    return read_recording(folder / f"{name}.npz")


def twins(folder, kind, traits):
    names = RECORDINGS[kind]
    return [twin(recorded(folder, name), traits, seed) for seed, name in enumerate(names)]


def originals(folder, kind):
    return [recorded(folder, name) for name in dict.fromkeys(RECORDINGS[kind])]


def measured(recordings):
    """Each statistic, for each recording."""
    rows = [statistics(recording) for recording in recordings]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def centre(name, values):
    """The level that is fitted. One recording's artefacts must not decide it."""
    if name == "snr_db":
        return 10 ** (values.mean() / 10)
    return max(np.median(values) if name in ("kurtosis", "noise_uv") else values.mean(), 1e-3)


def accuracies(recordings):
    """TDCA's at 0.5 s, leaving one block out."""
    settings = TrainSettings(decoder="tdca", window_s=0.5)
    return np.array([evaluate(recording, settings).accuracy for recording in recordings])


def fit(folder):
    """At equal SNR a twin is easier to decode. So the response is lowered until it is not."""
    for kind, free in FREE.items():
        people, traits = originals(folder, kind), Traits.of(0, kind)
        real, real_probit = measured(people), norm.ppf(accuracies(people).mean())
        for _ in range(ROUNDS):
            made = twins(folder, kind, traits)
            simulated, steps = measured(made), {}
            for trait in free:
                name, power = FITTED[trait]
                ratio = centre(name, real[name]) / centre(name, simulated[name])
                steps[trait] = np.clip(ratio ** (1 / power), 0.6, 1 / 0.6)
                steps[trait] = max(steps[trait], LEAST.get(trait, 0) / getattr(traits, trait))
            if kind != "strong":  # whose accuracy is at the ceiling
                easier = norm.ppf(accuracies(made).mean()) - real_probit
                steps["response"] = min(steps["response"], np.exp(-easier / 2))
            steps["response"] *= steps.get("noise", 1)
            traits = replace(traits, **{t: getattr(traits, t) * steps[t] for t in free})
        print(kind, {trait: float(f"{getattr(traits, trait):.3g}") for trait in free})
        print(f"  the last step changed none by over {max(abs(s - 1) for s in steps.values()):.0%}")


def compare(folder):
    """The mean and range of each statistic."""
    for kind in RECORDINGS:
        sides = originals(folder, kind), twins(folder, kind, Traits.of(0, kind))
        columns = [measured(side) for side in sides]
        for column, side in zip(columns, sides, strict=True):
            column["tdca_accuracy"] = accuracies(side)
        print(f"{kind:20}{'real':28}simulated")
        for name in columns[0]:
            cells = [(c[name].mean(), c[name].min(), c[name].max()) for c in columns]
            print(
                f"  {name:18}"
                + "".join("{:.2f} ({:.2f} to {:.2f})".format(*c).ljust(28) for c in cells)
            )


def evoked_uv(luminance, refresh_hz=240):
    """The root mean square of the typical response to one key, with nothing else going on."""
    steady = Traits(noise=0, blinks_per_s=0, mains_uv=0, fixation_error_deg=0, jitter_s=0)
    steady = replace(steady, response_spread=0, glances_per_s=0, lapses_per_s=0)
    person, board = Participant(0, 9, 500, steady), load_paradigm("jfpm40")
    person.look_at(board.targets[18].gaze_deg)
    for number, row in enumerate(np.outer(luminance, np.arange(40) == board.targets[18].patch)):
        person.see(Frame(board.patches, row), to_ns(number / refresh_hz))
    return person.eeg_until(to_ns(len(luminance) / refresh_hz))[1][:, 500:].std(1).mean()


def sinusoid(hz, depth=1.0):
    """Three seconds at 240 Hz. Less depth closes in on the resting grey, as on the boards."""
    return 0.2 + depth * (0.3 + 0.5 * np.sin(2 * np.pi * hz * np.arange(720) / 240))


def flashes(per_s):
    """Three seconds at 240 Hz of flashes that last 1/30 s."""
    return (np.arange(720) % round(240 / per_s) < 8).astype(float)


def stimuli(_):
    full = evoked_uv(sinusoid(12))
    print(f"12 Hz at full depth: {full:.2f} uV rms. As shares of that:")
    print("  depth", {d: f"{evoked_uv(sinusoid(12, d)) / full:.2f}" for d in (0.6, 0.4, 0.2, 0.1)})
    print("  Hz", {hz: f"{evoked_uv(sinusoid(hz)) / full:.2f}" for hz in (8, 15, 20, 30, 40, 60)})
    print("  flashes a second", {n: f"{evoked_uv(flashes(n)) / full:.2f}" for n in (2, 4, 15)})


if __name__ == "__main__":
    for study in sys.argv[2:] or ["compare"]:
        {own.__name__: own for own in (compare, fit, stimuli)}[study](Path(sys.argv[1]))
