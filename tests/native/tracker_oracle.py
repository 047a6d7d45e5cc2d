"""The velocity stages in float64, from their equations, and random models for them."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from striate_native import Band, Correlation, FrontEnd
from striate_native.tracker import Control, GazeFilter, Projection
from tests.native import oracle

STATES = ["unsure", "moving", "resting", "away"]
SHAPES = [
    {},
    {"inputs": 1, "components": 1, "sources": 1, "taps": 1, "angles": 3},
    {"inputs": 21, "decimation": 4, "components": 9, "sources": 73, "taps": 11, "angles": 23},
]
CONTROL = Control(0.2, 0.02, 0.3, 0.1, 0.5, 0.3, 0.15, 0.4, 0.35, 0.3, 3.5, 200, 0.6, 30)


@dataclass(frozen=True)
class Case:
    front: FrontEnd
    stage: GazeFilter | Projection
    bounds: np.ndarray
    eeg: np.ndarray
    field: tuple
    shown: list
    """Each block's number, cycle onset, cursor and latest cursor."""
    scorer: oracle.Design | None = None

    def arrays(self):
        return self.stage.arrays(self.scorer.arrays() if self.scorer else self.front, self.bounds)

    def wanted(self):
        """(blocks, 14): state, velocity, aim, evidence and scores."""
        return np.array(list((projected if self.scorer else filtered)(self)))


def assert_agrees(found, wanted):
    """To 1e-4: of 200 pixels for velocity and aim, and of the largest for evidence and scores."""
    scale = np.array([1, *[200] * 4, *[max(1, np.abs(wanted[:, 5:]).max())] * 9])
    np.testing.assert_allclose(np.reshape(found, wanted.shape) / scale, wanted / scale, atol=1e-4)


def case(method, seed, inputs=5, decimation=1, components=3, sources=11, taps=4, angles=7):
    """Four cycles of five uneven blocks, one of them skipped, with a cursor that jumps about."""
    rng = np.random.default_rng(seed)
    bounds, field = 9 + np.array([0, 7, 15, 21, 34, 41]), (330, 215)
    antialias = signal.butter(2, 0.8 / decimation, output="sos") if decimation > 1 else None
    high_pass = signal.butter(2, 0.02, "highpass", output="sos")
    front = FrontEnd(np.arange(inputs) != 3, high_pass, decimation, antialias)
    eeg = rng.normal(0, 10, (inputs, 200 * decimation)) + rng.uniform(-1e4, 1e4, (inputs, 1))
    shown = [
        (block, (6.3 + block // 5 * 41.2) * decimation, *map(tuple, rng.uniform(-180, 180, (2, 2))))
        for block in range(20)
        if block != 7
    ]
    if method == "paper":
        band = Band(signal.butter(2, (0.1, 0.7), "bandpass", output="sos"), zero_phase=True)
        filters, templates = (
            rng.normal(size=(1, inputs, components)),
            rng.normal(size=(8, components, 41)),
        )
        scorer = oracle.Design(front, [Correlation(filters, templates, band=band)], 9, [41])
        return Case(
            front, Projection(rng.normal(0, 100, (8, 2)), 0.9), bounds, eeg, field, shown, scorer
        )
    edges = np.array([15.0, 44, 95, 170])
    radii, turns = np.repeat([0, 30, 70, 130, 200], angles), np.tile(np.arange(angles) / angles, 5)
    headings = np.stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)], axis=1)
    readout = [headings * length[:, None] for length in (radii > 50, radii > 20, radii)]
    stage = GazeFilter(
        rng.normal(0, 0.1 / np.sqrt(taps * inputs), (taps, inputs, components)),
        rng.normal(0, 0.7 / np.sqrt(components * sources), (41, components, sources)),
        rng.normal(0, 0.6, (sources, len(radii))),
        edges,
        angles,
        1 / (radii + 20.0) ** 2,
        np.column_stack([*readout, radii < 80]),
        rng.integers(len(radii), size=8),
        CONTROL,
    )
    return Case(front, stage, bounds, eeg, field, shown)


def places(stage, field, cursor):
    half = np.array(field) // 20
    x, y = np.meshgrid(*(np.arange(-size, size + 1) for size in half))
    at = np.clip(np.floor(np.array(cursor) / 10 + 0.5), -half, half)
    x, y = x.ravel() - at[0], y.ravel() - at[1]
    angle = np.floor(np.arctan2(y, x) / (2 * np.pi) * stage.angles + 0.5).astype(int) % stage.angles
    return np.digitize(10 * np.hypot(x, y), stage.ring_edges) * stage.angles + angle


def filtered(case):
    stage, by, bounds = case.stage, case.stage.control, case.bounds
    cells, away, velocity, moving = None, by.away_at_first, np.zeros(2), False
    lasting, nudge = np.zeros(2), by.settled_nudge
    x = oracle.front_end(case.front, case.eeg)
    for number, onset, cursor, latest in case.shown:
        first, end = bounds[number % (len(bounds) - 1) :][:2]
        z = sum(
            oracle.resampled(case.front, x, onset, first - delay, end - first).T @ weights
            for delay, weights in enumerate(stage.filters)
        )
        expected = stage.templates[first - bounds[0] : end - bounds[0]] @ stage.weights
        misfit = ((z[..., None] - expected) ** 2).sum(axis=(0, 1))
        log_ratio = ((z**2).sum() - misfit) / 2 / max(1, (z**2).mean())

        then = places(stage, case.field, cursor)
        landing = stage.landing[then] / stage.landing[then].sum()
        if cells is None:
            cells = (1 - away) * landing
        else:
            looking = cells.sum()
            cells = (1 - by.jump - by.leave) * cells
            cells += (by.jump * looking + by.come_back * away) * landing
            away = (1 - by.come_back) * away + by.leave * looking
        near, ratio = cells * stage.readout[then, 6], np.exp(log_ratio[then])
        evidence = np.log(near @ ratio / near.sum())
        total = cells @ ratio + away
        cells, away = cells * ratio / total, away / total

        read = cells @ stage.readout[places(stage, case.field, latest)]
        start, keep, aim = read[:6].reshape(3, 2)
        lasting += by.patience * (start - lasting)
        starts = np.hypot(*start) > by.start or np.hypot(*lasting) > nudge
        moving = np.hypot(*keep) > by.keep if moving else starts
        lasting *= not moving
        nudge = by.nudge if moving else nudge + by.settling * (by.settled_nudge - nudge)
        wanted = aim * min(by.gain_per_s, by.most_speed / np.hypot(*aim))
        velocity = moving * (velocity + by.smoothing * (wanted - velocity))
        state = 1 if moving else 2 if read[6] > 0.5 else 3 if away > 0.5 else 0
        yield [state, *velocity, *aim, evidence, *log_ratio[stage.probes]]


def projected(case):
    blocks, began, step = len(case.bounds) - 1, -np.inf, np.zeros(2)
    numbers = {block[0] for block in case.shown}
    for number, onset, _, _ in case.shown:
        scores = np.zeros(8)
        if (number + 1) % blocks == 0 and numbers >= set(range(number + 1 - blocks, number)):
            scores = oracle.scores(case.scorer, case.eeg, onset, case.scorer.checkpoints[-1])
            began, step = number, np.maximum(scores, 0) @ case.stage.velocity_map
        left = 1 - (number - began + 0.5) / blocks
        moving = left > 0
        velocity = 2 * max(left, 0) * step / case.stage.cycle_s
        yield [moving, *velocity, *(step * moving), 0, *scores]
