"""From the frames on the screen to the visual response at the electrodes."""

import itertools
import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from striate.arrays import Floats, Ints
from striate.display.frame import Frame
from striate.paradigms.patches import Patches, Point
from striate.simulation.eyes import Fixation
from striate.simulation.head import retina_deg
from striate.simulation.traits import Traits

DEAD_TIME_S = 0.055
"""Nothing reaches the scalp sooner than this after a change of light."""

_RESPONSE_UV = 34.5
_RESPONSE_S = 0.3
_SUBSAMPLES_PER_S = 16_000
_COMPRESSION = 0.8
"""Of the grey level, which a monitor's gamma has already made nearly even to the eye."""
_ADAPTATION_S = 0.1
_HALF_SATURATION = 2.0
"""The recent change of light, in steps from black to white, that halves the response."""
_LUMA = np.array([0.2126, 0.7152, 0.0722])
_ATTENTION_GAIN = 2.0
_ATTENTION_DEG = 2.0
_MAP_CELLS = 1200
_BATCH_S = 0.5
_RISE_AND_FALL = np.array([[1], [-1]], np.float32)

_WAVES = (
    # Peak time in seconds, width in seconds and height: the N75, P100, N135 and what follows.
    (
        ((0.088, 0.005, -0.4), (0.108, 0.0055, 1.0), (0.146, 0.014, -0.35), (0.20, 0.022, 0.15)),
        ((0.090, 0.005, -0.2), (0.106, 0.006, 0.3), (0.150, 0.020, 0.03), (0.21, 0.03, -0.03)),
    ),
    (
        ((0.098, 0.008, -0.2), (0.122, 0.009, 0.4), (0.168, 0.016, -0.2), (0.225, 0.025, 0.08)),
        ((0.100, 0.008, -0.1), (0.120, 0.009, 0.12), (0.180, 0.020, 0.02), (0.24, 0.03, -0.02)),
    ),
)
"""For each visual area, the response to a step up in light and to a step down."""


_View = tuple[Point, Point | None, Fixation]
"""How patches fall on the retina: their offset, the field that clips them, and the eyes."""


@dataclass
class _Run:
    """Consecutive frames of the same patches."""

    patches: Patches
    luminance: list[Floats]
    """It begins with the frame before them."""
    times_s: list[float] = field(default_factory=list)
    gains: list[float] = field(default_factory=list)
    views: list[_View] = field(default_factory=list)


class Vision:
    """Each patch's light is compressed, and its rises and falls drive responses of their own.

    That asymmetry makes the harmonics. Each change is divided by the patch's recent changes, so
    the response saturates with depth, and is larger to a flash after a pause. Responses are summed
    over the retina's points, each with its scalp pattern, and placed at the flips' exact times,
    between samples.
    """

    def __init__(
        self, patterns: Floats, traits: Traits, rate_hz: float, random: np.random.Generator
    ) -> None:
        self._points, self._areas, self._channels = patterns.shape
        self._patterns = patterns.reshape(self._points, -1)
        self._retina = (traits.field_width * retina_deg()).T.astype(np.float32, order="C")
        self._rate_hz, self._steepness = rate_hz, traits.steepness
        self._phases = max(1, round(_SUBSAMPLES_PER_S / rate_hz))
        self._kernels = _kernels(rate_hz, self._phases, traits, random)
        self._runs: list[_Run] = []
        self._last = Frame()
        self._seen: tuple[object, Floats] = None, np.zeros(0)
        self._adapted: tuple[Patches | None, float, Floats] = None, 0.0, np.zeros(0)
        self._read = 0
        self._ahead = np.zeros((self._channels, 0), np.float32)

    def see(self, frame: Frame, time_s: float, fixation: Fixation | None, gain: float) -> None:
        """`time_s` is when the response starts, in seconds from the first sample."""
        last, self._last = self._last, frame
        if frame.patches is None or fixation is None:
            return
        if frame.patches is not last.patches or frame.luminance is last.luminance:
            return
        time_s += fixation.late_s
        run = self._runs[-1] if self._runs else None
        if not (
            run
            and run.luminance[-1] is last.luminance
            and run.patches is frame.patches
            and abs(time_s - run.times_s[0]) < _BATCH_S
        ):
            self._runs.append(run := _Run(frame.patches, [last.luminance]))
        run.luminance.append(frame.luminance)
        run.times_s.append(time_s)
        run.gains.append(gain * fixation.alertness)
        run.views.append((frame.offset_deg, frame.field_deg, fixation))

    def read(self, samples: int) -> Floats:
        """The next (channels, samples)."""
        self._extend(samples)
        if self._runs and self._runs[0].times_s[0] * self._rate_hz < self._read + samples:
            self._extend(round(self._runs[-1].times_s[-1] * self._rate_hz) - self._read)
            for run in self._runs:
                self._respond(run)
            self._runs = []
        taken, self._ahead = self._ahead[:, :samples], self._ahead[:, samples:]
        self._read += samples
        return taken

    def _extend(self, samples: int) -> None:
        if (missing := samples - self._ahead.shape[1]) > 0:
            more = np.zeros((self._channels, missing + round(self._rate_hz)), np.float32)
            self._ahead = np.concatenate([self._ahead, more], axis=1)

    def _respond(self, run: _Run) -> None:
        drive = self._drive(run)
        ticks = np.rint(np.multiply(run.times_s, self._rate_hz * self._phases)).astype(int)
        starts, phases = np.divmod(ticks, self._phases)
        first, length = int(starts.min()), self._kernels.shape[2]
        spread = np.zeros((*drive.shape[:2], starts.max() - first + length), np.float32)
        for row, start, phase in zip(
            spread, (starts - first).tolist(), phases.tolist(), strict=True
        ):
            row[:, start : start + length] = self._kernels[phase]
        response = drive.reshape(-1, self._channels).T @ spread.reshape(-1, spread.shape[2])
        response = response[:, max(0, self._read - first) :]
        at = max(0, first - self._read)
        self._extend(at + response.shape[1])
        self._ahead[:, at : at + response.shape[1]] += response

    def _drive(self, run: _Run) -> Floats:
        """(frames, rise or fall x areas, channels)."""
        light = np.array(run.luminance, np.float32) ** _COMPRESSION
        if self._steepness != 1:
            bright, dark = light**self._steepness, abs(1 - light) ** self._steepness
            light = bright / (bright + dark)
        change = light[1:] - light[:-1]
        change /= _HALF_SATURATION + self._recent_change(run, abs(change))
        change *= np.array(run.gains, np.float32)[:, None]
        edges = np.maximum(change[:, None] * _RISE_AND_FALL, 0).reshape(2 * len(change), -1)
        drive, row = np.empty((len(edges), self._patterns.shape[1]), np.float32), 0
        for view, frames in itertools.groupby(run.views):
            if self._seen[0] != (run.patches, view):
                self._seen = (run.patches, view), self._patch_patterns(run.patches, *view)
            rows = slice(row, row := row + 2 * len(list(frames)))
            drive[rows] = edges[rows] @ self._seen[1]
        return drive.reshape(len(change), -1, self._channels)

    def _recent_change(self, run: _Run, sizes: Floats) -> Floats:
        """(frames, patches): the sum of all changes so far, each fading with its age."""
        patches, then_s, left = self._adapted
        first_s = run.times_s[0]
        if patches is run.patches:
            sizes[0] += left * math.exp(min(0, then_s - first_s) / _ADAPTATION_S)
        growth = np.exp(np.subtract(run.times_s, first_s)[:, None] / _ADAPTATION_S)
        recent: Floats = (sizes * growth).cumsum(axis=0) / growth
        self._adapted = run.patches, run.times_s[-1], recent[-1]
        return recent

    def _patch_patterns(
        self, patches: Patches, offset_deg: Point, field_deg: Point | None, fixation: Fixation
    ) -> Floats:
        """(patches, areas x channels): what each patch drives from where it lies on the retina."""
        (across, up), (x, y) = self._retina, fixation.gaze_deg
        patch_map, weights = _patch_map(patches), np.ones(self._points, np.float32)
        if field_deg is not None:
            weights *= (abs(across + x) < field_deg[0] / 2) & (abs(up + y) < field_deg[1] / 2)
        if (attended := fixation.attention_deg) is not None:
            squared = (across + (x - attended[0])) ** 2 + (up + (y - attended[1])) ** 2
            weights *= 1 + _ATTENTION_GAIN * np.exp(squared / (-2 * _ATTENTION_DEG**2))
        owners = patch_map.under(across + (x - offset_deg[0]), up + (y - offset_deg[1]))
        cover = np.zeros((len(patches) + 1, self._points), np.float32)
        cover[owners, np.arange(self._points)] = weights
        patterns: Floats = cover[:-1] @ self._patterns
        patterns *= patch_map.luma
        return patterns


class _PatchMap:
    """A fine raster of which patch lies where, so that any gaze costs one look-up a point."""

    def __init__(self, patches: Patches) -> None:
        centre, size = patches.bounds_deg()
        self.luma = (patches.tints @ _LUMA)[:, None].astype(np.float32)
        self._cell_deg = max(size) / _MAP_CELLS
        self._corner = np.subtract(centre, np.divide(size, 2)) - self._cell_deg
        self._owners = np.full(
            np.ceil(np.divide(size, self._cell_deg)).astype(int) + 3, -1, np.int16
        )
        quads = (patches.quads_deg - self._corner) / self._cell_deg
        for quad, owner in zip(quads, patches.owners, strict=True):
            (left, bottom), (right, top) = quad.min(0).astype(int), quad.max(0).astype(int) + 1
            x, y = np.arange(left, right)[:, None] + 0.5, np.arange(bottom, top) + 0.5
            inside = np.ones((len(x), len(y)), bool)
            for (x0, y0), (x1, y1) in zip(quad, np.roll(quad, -1, axis=0), strict=True):
                inside &= (x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0)
            self._owners[left:right, bottom:top][inside] = owner

    def under(self, x_deg: Floats, y_deg: Floats) -> Ints:
        """The patch at each point, or -1."""
        cells = [
            ((along - corner) / self._cell_deg).astype(np.intp)
            for along, corner in zip((x_deg, y_deg), self._corner.tolist(), strict=True)
        ]
        owners: Ints = self._owners.take(np.ravel_multi_index(cells, self._owners.shape, "clip"))
        return owners


_patch_map = lru_cache(maxsize=8)(_PatchMap)


def _kernels(rate_hz: float, phases: int, traits: Traits, random: np.random.Generator) -> Floats:
    """(phases, rise or fall x areas, samples): the response to a step between two samples."""
    samples = np.arange(round(_RESPONSE_S * rate_hz)) - np.arange(phases)[:, None] / phases
    time_s = samples / rate_hz
    waves = np.array(_WAVES).transpose(1, 0, 2, 3).reshape(-1, 4, 3)
    waves = waves * random.normal(1, (0.02, 0.08, 0.12), waves.shape)
    peak_s, width_s, height = waves.transpose(2, 0, 1)[..., None, None]

    def widened(wide_s: Floats) -> Floats:
        bells = np.exp(-0.5 * ((time_s + DEAD_TIME_S - peak_s) / wide_s) ** 2)
        summed: Floats = (height * width_s / wide_s * bells).sum(axis=1)
        return summed

    shapes = traits.sharp_share * widened(width_s / 2)
    shapes += (1 - traits.sharp_share) * widened(np.hypot(width_s, traits.smoothing_s))
    inside = np.clip(np.minimum(time_s / 0.01, (_RESPONSE_S - time_s) / 0.05), 0, 1)
    kernels: Floats = (_RESPONSE_UV * shapes * inside).transpose(1, 0, 2).astype(np.float32)
    return kernels
