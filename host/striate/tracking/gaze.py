"""The default decoder: a response model, compiled into a filter over where the person looks."""

import numpy as np

from striate.arrays import Floats
from striate.decoders.calibration import TrainingSet
from striate.tracking.response import fit_response
from striate.tracking.stimulus import BLOCK_STEPS, Sectors, block_bounds
from striate_native.stages import Array
from striate_native.tracker import SECTORS, Control, GazeFilter

LATENCY_S = 0.11
"""From a block's light to its samples: about where the response has its weight."""
PROBE_PX = 130.0
"""The scores are for a gaze this far out along each sector."""

_ANGLES = 48
_RING_EDGES_PX = np.concatenate([[5.0], np.geomspace(15, 700, 23)])
_START_PX, _STOP_PX = 22.0, 10.0
"""The eyes miss by about ten pixels. A cursor that chased that error would lead them away; one that
waited for much more would stall at the edge of a target."""
_LANDING_PX = 40.0
_ON_CURSOR_PX, _RESTING = 30.0, 0.65
"""The cursor rests, and may click, while the gaze is this near with this probability.

The engine rests at a readout of one half, so the readout is scaled.
"""


def control(block_s: float) -> Control:
    return Control(
        jump=0.3 * block_s,
        leave=0.01 * block_s,
        come_back=0.002 * block_s,
        away_at_first=0.2,
        start=0.95,
        keep=0.35,
        nudge=0.4,
        patience=block_s / 1.0,
        settled_nudge=0.75,
        settling=block_s / 10,
        gain_per_s=3.5,
        most_speed=700.0,
        smoothing=1 - np.exp(-block_s / 0.06),
        most_power=30.0,
    )


def fit_gaze(
    data: TrainingSet, offsets_px: Floats, sectors: Sectors
) -> tuple[dict[str, Array], float]:
    """The model's arrays, and the nats a second by which held-out trials told gaze from none."""
    end = data.latency + data.window
    times_s = np.arange(data.latency, end) / data.rate_hz
    eeg, labels, held = data.eeg[..., :end], data.labels, np.arange(len(data.labels)) % 4 == 0
    tried = fit_response(eeg[~held], labels[~held], offsets_px, sectors, times_s)
    evidence = tried.evidence(eeg[held], offsets_px[labels[held]], sectors.still_px)
    response = fit_response(eeg, labels, offsets_px, sectors, times_s)

    outer = np.append(_RING_EDGES_PX, 1.2 * _RING_EDGES_PX[-1])
    rings = np.append(0, np.sqrt(outer[:-1] * outer[1:]))
    radii = rings.repeat(_ANGLES)
    angles = np.tile(2 * np.pi * np.arange(_ANGLES) / _ANGLES, len(rings))
    headings = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    places = headings * radii[:, None]
    weights = response.weights(places, sectors.still_px).T
    probes = np.abs(rings - PROBE_PX).argmin() * _ANGLES + np.arange(0, _ANGLES, _ANGLES // SECTORS)
    lengths = radii > _START_PX, radii > _STOP_PX, radii
    readout = [
        *(headings * length[:, None] for length in lengths),
        (radii < _ON_CURSOR_PX) / (2 * _RESTING),
    ]
    decoder = GazeFilter(
        data.on_all_channels(response.filters),
        response.templates,
        weights,
        _RING_EDGES_PX,
        _ANGLES,
        1 / (radii**2 + _LANDING_PX**2) ** 0.75,
        np.column_stack(readout),
        probes,
        control(BLOCK_STEPS / sectors.rate_hz),
    )
    arrays = decoder.arrays(data.front, block_bounds(data.latency, data.window))
    return arrays, float(evidence.mean() / sectors.cycle_s)
