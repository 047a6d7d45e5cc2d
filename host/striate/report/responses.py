"""What one person's EEG itself shows, as rows."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from striate.analysis import information, linearity, spatial, spectra
from striate.analysis.errors import UnsupportedError
from striate.analysis.trials import Epochs, whole_responses
from striate.decoders import TrainingError, TrainSettings
from striate.recordings.recording import Recording
from striate.report.decoding import place_names
from striate.report.tables import Rows
from striate.stimulus import Codes
from striate.tailoring import response_function
from striate.tailoring.response import runs_on

_Table = list[dict[str, Any]]
_TOP_HZ = 90.0
_SPECTRUM_HZ = np.arange(4, 64.1, 0.25)
_NEAR_HZ = 1.0
_MOST_GROUPS = 6
_RESPONSE_DELAY_S = 0.1
_SHORT_WINDOW_S = 0.3


def responses(recording: Recording, settings: TrainSettings, only: Collection[str] = ()) -> Rows:
    """All that is measured on the EEG itself, with no decoder; or `only` these tables."""
    places = place_names(recording)
    parts: dict[str, Callable[[Epochs], _Table]] = {
        "topography": lambda trials: _topography(trials, places),
        "spectra": _amplitudes,
        "complex_spectra": lambda trials: _coefficients(trials, places),
        "correlations": _correlations,
        "patterns": _pattern,
        "snr_spectra": _bounds,
        "response_function": lambda _: _response_function(recording),
        "linearity": lambda trials: _linearity(trials, recording),
    }
    parts = {name: parts[name] for name in only or parts}
    try:
        trials = whole_responses(recording, settings.latency_s)
    except TrainingError as error:
        return dict.fromkeys(parts, str(error))
    rows: Rows = {}
    for name, measure in parts.items():
        try:
            rows[name] = measure(trials)
        except (UnsupportedError, TrainingError) as error:
            rows[name] = str(error)
    return rows


def _topography(trials: Epochs, places: dict[int, str]) -> _Table:
    return [
        {
            "place": places[found.place],
            "harmonic": found.harmonic,
            "channel": channel,
            "snr_db": snr_db,
            "phase_deg": np.degrees(phase_rad),
            "phase_flicker_hz": found.phase_hz,
        }
        for found in spectra.topographies(trials)
        for channel, snr_db, phase_rad in zip(
            trials.channels, found.snr_db, found.phase_rad, strict=True
        )
    ]


def _amplitudes(trials: Epochs) -> _Table:
    """The spectrum of each target's mean response, averaged over targets of one frequency."""
    flickers_hz = spectra.sinusoids(trials).frequencies_hz
    targets, means = replace(trials, eeg_uv=spatial.source(trials)).means()
    bins_hz = _SPECTRUM_HZ[trials.rate_hz / 2 > _SPECTRUM_HZ]
    amplitudes = np.abs(spectra.coefficients(means, bins_hz, trials.rate_hz))
    return [
        {"flicker_hz": flicker_hz, "frequency_hz": bin_hz, "amplitude_uv": amplitude}
        for flicker_hz in np.unique(flickers_hz[targets])
        for bin_hz, amplitude in zip(
            bins_hz, amplitudes[flickers_hz[targets] == flicker_hz].mean(axis=0), strict=True
        )
    ]


def _coefficients(trials: Epochs, places: dict[int, str]) -> _Table:
    """Single trials at their own flicker's frequency, in groups that should differ in phase."""
    stimulus = spectra.sinusoids(trials)
    flickers_hz = stimulus.frequencies_hz[trials.labels]
    phases_rad = (
        np.zeros(stimulus.targets) if stimulus.phases_rad is None else stimulus.phases_rad
    )[trials.labels]
    distinct_hz, index = np.unique(flickers_hz, return_inverse=True)
    values = spectra.coefficients(spatial.source(trials), distinct_hz, trials.rate_hz)
    values = values[np.arange(len(index)), index]
    turns = np.round(phases_rad / np.pi, 3) % 2
    if stimulus.places is not None:
        shown = np.abs(flickers_hz - spectra.shown_frequency_hz(distinct_hz)) <= _NEAR_HZ
        values = values * np.exp(-1j * phases_rad)
        groups = [places[place] for place in stimulus.places[trials.labels].tolist()]
    elif 1 < len(set(turns)) <= _MOST_GROUPS:
        shown, groups = np.ones(len(index), bool), [f"phase {turn:g}\u03c0" for turn in turns]
    else:
        shown = index % math.ceil(len(distinct_hz) / _MOST_GROUPS) == 0
        groups = [f"{flicker_hz:g} Hz" for flicker_hz in flickers_hz]
    order = np.lexsort((trials.labels, flickers_hz))
    return [
        {
            "group": groups[trial],
            "flicker_hz": flickers_hz[trial],
            "real_uv": values[trial].real,
            "imaginary_uv": values[trial].imag,
        }
        for trial in order[shown[order]]
    ]


def _correlations(trials: Epochs) -> _Table:
    pairs = zip(
        product(trials.channels, repeat=2), spatial.channel_correlations(trials).flat, strict=True
    )
    return [{"channel": first, "other": second, "correlation": r} for (first, second), r in pairs]


def _pattern(trials: Epochs) -> _Table:
    if len(trials.channels) < 2:
        raise UnsupportedError("it needs two channels or more")
    pairs = zip(trials.channels, spatial.activation_pattern(trials), strict=True)
    return [{"channel": channel, "activation": value} for channel, value in pairs]


def _bounds(trials: Epochs) -> _Table:
    source, timing = spatial.source(trials), (trials.rate_hz, min(_TOP_HZ, 0.45 * trials.rate_hz))
    bounds = {"upper": information.upper_bound(source, trials.labels, *timing)}
    if isinstance(trials.stimulus, Codes) and len(set(trials.labels)) >= information.MIN_CODES:
        shown = trials.luminance(_RESPONSE_DELAY_S)
        step_hz = trials.stimulus.rate_hz
        bounds["lower"] = information.lower_bound(source, shown, trials.labels, *timing, step_hz)
    return [
        {"bound": name, "frequency_hz": frequency_hz, "snr": snr, "cumulative_bps": rate_bps}
        for name, bound in bounds.items()
        for frequency_hz, snr, rate_bps in zip(
            bound.frequencies_hz, bound.snr, bound.cumulative_bps, strict=True
        )
    ]


def _linearity(trials: Epochs, recording: Recording) -> _Table:
    """For the whole trial, and for a start of it that is too short to be always right."""
    lead, whole = round(linearity.SPAN_S * trials.rate_hz), trials.eeg_uv.shape[-1]
    shown, source = trials.luminance(0, lead, runs_on=runs_on(recording)), spatial.source(trials)
    return [
        {"window_s": round(samples / trials.rate_hz, 2)}
        | linearity.accuracy_by_part(source[:, :samples], shown[:, : lead + samples], trials.labels)
        for samples in sorted({min(whole, round(_SHORT_WINDOW_S * trials.rate_hz)), whole})
    ]


def _response_function(recording: Recording) -> _Table:
    found = response_function(recording)
    return [
        {"lag_ms": 1000 * lag_s, "response_uv": value, "held_out_correlation": found.correlation}
        for lag_s, value in zip(found.lags_s, found.waveform_uv, strict=True)
    ]
