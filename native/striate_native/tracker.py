"""Cursor velocities, for eight flickering sectors around the cursor.

Places are pixels from the field's centre, x right and y up. The sectors' codes repeat in cycles,
which are cut into blocks of a few frames; each block that was shown gives one `TrackedMotion`.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from striate_native._engine import ffi, lib
from striate_native.assembly import front_arrays
from striate_native.binding import Feeder, create
from striate_native.stages import Array, EngineError, Floats, FrontEnd

SECTORS: int = lib.STRIATE_SECTORS
MAX_FIELD_PX: tuple[int, int] = lib.STRIATE_MAX_FIELD_WIDTH, lib.STRIATE_MAX_FIELD_HEIGHT

Point = tuple[float, float]

_LAYOUT = 1
_STATES = (
    ("unsure", ""),
    ("moving", ""),
    ("resting", ""),
    ("away", ""),
    ("void", "samples were lost"),
    ("void", "the signal is flat: check the amplifier and its reference electrode"),
    ("void", "the EEG is far noisier than in the calibration: check the electrodes"),
)


@dataclass(frozen=True)
class Control:
    """How the eyes are expected to move, in probabilities a block, and how the cursor follows."""

    jump: float
    leave: float
    come_back: float
    away_at_first: float
    start: float
    """The length of the first expected heading at which the cursor starts to move."""
    keep: float
    """That of the second, above which it goes on."""
    nudge: float
    """It also starts once the first heading's running mean since it stopped is this long."""
    patience: float
    """The weight of one block in that mean."""
    settled_nudge: float
    """What `nudge` is at first, and returns to while the cursor stands."""
    settling: float
    """The share of that way that it goes in one block."""
    gain_per_s: float
    """The speed for each pixel of the expected offset."""
    most_speed: float
    smoothing: float
    """The share of a change of velocity that is made in one block."""
    most_power: float
    """A block whose whitened samples have a larger mean square is void."""


@dataclass(frozen=True)
class GazeFilter:
    """A hidden Markov model of where the person looks, on cells of 10 pixels, or away.

    A cell's offset from the cursor falls in a place: ring times `angles` plus angle, anticlockwise
    from +x. Looking there predicts T = templates @ weights[:, place] for the whitened EEG z, so a
    block's log-likelihood ratio to looking away is (<z, T> - |T|^2 / 2) / max(1, mean of z^2).

    filters: (taps, inputs, components); z[t] = sum of filters[d].T @ x[t - d].
    templates: (samples of a cycle, components, sources).
    weights: (sources, places).
    ring_edges: (rings - 1,) rising radii.
    landing: (places,) how likely a cell is to be looked at next, on any scale.
    readout: (places, 7) whose expectations steer: x and y of the heading that starts the cursor,
        of the one that keeps it moving, and of the offset; then 1 if the place is on the cursor.
    probes: (sectors,) the places whose log-likelihood ratios are the scores.
    """

    filters: Floats
    templates: Floats
    weights: Floats
    ring_edges: Floats
    angles: int
    landing: Floats
    readout: Floats
    probes: Array
    control: Control

    def arrays(self, front: FrontEnd, bounds: ArrayLike) -> dict[str, Array]:
        """The model. `bounds` are the blocks' (blocks + 1,) analysis samples from the onset."""
        starts = np.subtract(bounds, np.min(bounds))[:-1]
        grams = np.add.reduceat(self.templates.transpose(0, 2, 1) @ self.templates, starts)
        floats = {
            "filters": self.filters[::-1],
            "templates": self.templates,
            "weights": self.weights,
            "energies": (grams @ self.weights * self.weights).sum(axis=1),
            "ring_edges": self.ring_edges,
            "landing": self.landing,
            "readout": self.readout,
            "control": np.array(astuple(self.control)),
        }
        integers = _typed("gaze", np.int32, angles=self.angles, probes=self.probes)
        own = _typed("gaze", np.float32, **floats) | integers
        return front_arrays(front) | _block_arrays(bounds, projects=False) | own


@dataclass(frozen=True)
class Projection:
    """Huang et al. (2024): a cycle's scores, less the negative ones, times `velocity_map`.

    That is the step made in the next cycle, while the speed falls evenly to zero.

    velocity_map: (sectors, 2) pixels.
    """

    velocity_map: Floats
    cycle_s: float

    def arrays(self, scorer: Mapping[str, Array], bounds: ArrayLike) -> dict[str, Array]:
        """The model, from the arrays of an engine whose window ends at the last of `bounds`."""
        own = _typed("projection", np.float32, map=self.velocity_map, cycle_s=self.cycle_s)
        return dict(scorer) | _block_arrays(bounds, projects=True) | own


class TrackedMotion(NamedTuple):
    """What one block gave; `striate_protocol.messages.Velocity` describes the fields."""

    state: str
    velocity: Point
    aim: Point
    evidence: float
    scores: tuple[float, ...]
    reason: str


def is_tracker(arrays: Mapping[str, Array]) -> bool:
    """Whether a model is for a `Tracker`, not for an `Engine`."""
    return "tracker.layout" in arrays


class Tracker:
    """Use it from one thread at a time. `kernel` is one of `kernels()`, by default the fastest."""

    targets = SECTORS

    def __init__(self, arrays: Mapping[str, Array], kernel: str | None = None) -> None:
        self._handle = create("tracker", arrays, kernel)
        self.inputs: int = lib.striate_tracker_inputs(self._handle)
        self._feeder = Feeder(lib.striate_tracker_push, self._handle, self.inputs)
        self._motion = ffi.new("striate_motion *")
        self._ends: list[int] = (arrays["tracker.bounds"][1:] * arrays["front.decimation"]).tolist()

    def reach(self, block: int) -> int:
        """How many input samples after its cycle's onset a block can be taken."""
        return self._ends[block % len(self._ends)]

    def push(self, eeg: Array) -> None:
        """Take (inputs, samples) microvolts. NaN stands for a lost sample."""
        self._feeder.push(eeg)

    def reset(self, next_sample: int = 0) -> None:
        """Mark a break in the stream."""
        if not 0 <= next_sample < 2**63 or lib.striate_tracker_reset(self._handle, next_sample):
            raise EngineError(f"the next sample is {next_sample}; it must be 0 to 2**52")

    def begin(self, field_px: tuple[int, int]) -> None:
        """Begin a run, with nothing known about the gaze."""
        if max(map(abs, field_px)) >= 2**31 or lib.striate_tracker_begin(self._handle, *field_px):
            raise EngineError(f"the field is {field_px} pixels; it must be up to {MAX_FIELD_PX}")

    def step(
        self, block: int, cycle_sample: float, cursor: Point, latest: Point
    ) -> TrackedMotion | None:
        """Take the run's next block; None, and no change, while its samples are still to come.

        The cursor was at `cursor` while the block was shown, and is at `latest` by now.
        """
        motion, shown = self._motion, [(block, cycle_sample, cursor, latest)]
        status = lib.striate_tracker_step(self._handle, shown, motion)
        if status == lib.STRIATE_UNAVAILABLE:
            return None
        if status:
            raise EngineError("a block needs a run, a number from 0, and a finite onset and cursor")
        state, reason = _STATES[motion.state]
        scores = tuple(motion.scores) if motion.scored else ()
        return TrackedMotion(
            state, tuple(motion.velocity), tuple(motion.aim), motion.evidence, scores, reason
        )


def _block_arrays(bounds: ArrayLike, *, projects: bool) -> dict[str, Array]:
    return _typed("tracker", np.int32, layout=_LAYOUT, projects=projects, bounds=bounds)


def _typed(prefix: str, dtype: type, **values: ArrayLike) -> dict[str, Array]:
    return {f"{prefix}.{name}": np.ascontiguousarray(v, dtype) for name, v in values.items()}
