"""A synthetic person in front of a cold start, with the selector and the engine between them."""

import numpy as np
from scipy import signal

from striate import Codes, Sinusoids, load_paradigm
from striate.decoders.cold import cold_start
from striate.selection import Look, Selector
from striate.selection.dealing import Dealer
from striate.session.players import EnginePlayer, Excerpt

WAVES = Sinusoids(np.array([8.0, 10.5, 13.0, 15.5]), np.array([0.0, 1.0, 2.0, 3.0]))
TWINS = Sinusoids(np.array([9.0, 9.0, 12.0, 12.0, 15.0, 15.0]), np.array([0, np.pi] * 3))
CODES = Codes(np.random.default_rng(0).integers(0, 2, (4, 63)).astype(float), 60.0)
CHANNELS = "O1", "Oz", "O2"


class Writer:
    """A person whose EEG is one wavelet for each change of light, in coloured noise."""

    def __init__(self, stimulus=WAVES, channels=CHANNELS, rate_hz=125.0, keys=None):
        """With `keys` the flickers are dealt to so many."""
        self.stimulus, self.rate_hz = stimulus, rate_hz
        self.cold = cold_start(stimulus, channels, rate_hz)
        dealer = keys and Dealer(load_paradigm("jfpm40").targets[:keys], stimulus.targets)
        self.selector = Selector(keys or stimulus.targets, self.cold, rate_hz, dealer=dealer)
        self.pattern, self.live = np.linspace(1, 0.3, len(channels)), np.ones((len(channels), 1))
        self.locked, self.rhythm_hz = True, None
        self.random, self.player, self.windows_s = np.random.default_rng(1), EnginePlayer(), []

    def eeg(self, code):
        times_s = np.arange(-self.rate_hz, 5.2 * self.rate_hz) / self.rate_hz
        noise = self.random.normal(size=(len(self.pattern), len(times_s)))
        eeg = signal.lfilter([1], [1, -0.8], noise)
        if code is not None:
            if isinstance(board := self.stimulus, Codes):
                light = np.take(board.luminance[code], (times_s * 60).astype(int), mode="wrap")
            else:
                phase = board.phases_rad[code] if self.locked else self.random.uniform(0, 7)
                light = np.sin(2 * np.pi * board.frequencies_hz[code] * times_s + phase)
            delays_s = times_s[: round(0.3 * self.rate_hz)] + 1 - 0.11
            wavelet = np.cos(2 * np.pi * 13 * delays_s) * np.exp(-0.5 * (delays_s / 0.025) ** 2)
            response = signal.lfilter(wavelet, 1, light * (times_s >= 0))
            eeg += np.outer(self.pattern, response / response.std())
        if self.rhythm_hz:
            rhythm = np.sin(2 * np.pi * self.rhythm_hz * times_s + self.random.uniform(0, 7))
            eeg += np.outer(self.pattern, rhythm)
        return eeg * self.live

    def look(self, key):
        if self.cold.stale or not self.windows_s:
            self.player.load(model := self.cold.model())
            self.selector.use(model)
        self.plan = plan = self.selector.plan()
        trial = Excerpt(self.eeg(None if key is None else plan.codes[key]), *[self.rate_hz] * 2)
        decision = self.player.look(trial, plan)
        self.windows_s.append(decision.window_s)
        heard = trial.eeg_uv[:, : round((1.14 + decision.window_s) * self.rate_hz)]
        return self.selector.hear(decision, Look(heard, trial.onset_sample, -1)).key

    def write(self, keys, looks=4):
        """What is selected for each key; None where nothing is."""
        written = []
        for key in keys:
            tries = (self.look(key) for _ in range(looks))
            written.append(next((found for found in tries if found is not None), None))
            if written[-1] is None:
                self.selector.begin()
            else:
                self.selector.accept()
        return written
