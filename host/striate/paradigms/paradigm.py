"""A paradigm is data: what flickers where, where to look, and for how long."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from striate.arrays import Floats, Ints
from striate.paradigms.patches import Patches, Point
from striate.stimulus import Codes, Sinusoids, Stimulus
from striate_protocol.errors import StriateError

SPACE = "space"
DELETE = "delete"
OVERRUN_S = 0.1
"""How much longer than its window a trial flickers. The window is read a visual latency late, and
would otherwise end with the response to the flicker stopping, which longer trials do not have."""

_RATE_TOLERANCE = 0.01
_STEEPNESS = 3.0


class ParadigmError(StriateError):
    """A paradigm that is described wrongly, or cannot be shown on this display."""


@dataclass(frozen=True)
class Target:
    """Something that can be selected by looking at it."""

    label: str
    patch: int
    """The patch that it lies on."""
    gaze_deg: Point
    size_deg: Point
    """The area around the gaze point that belongs to it."""
    place: int = 0
    """Which of its patch's crosses or corners it is."""
    attention_deg: Point | None = None
    """Where to attend while looking at it, if that is somewhere else."""


@dataclass(frozen=True)
class Calibration:
    """What calibration shows and trains unless the user says otherwise."""

    targets: tuple[int, ...]
    blocks: int
    stimulus_s: float
    cue_s: float = 0.5
    repeats: int = 1
    """Trials of one target that follow a cue back to back."""
    electrodes: int = 9
    """The standard electrode set that the paradigm needs: 9, 12, 21, 32 or 66."""
    decoder: str | None = None
    """The decoder that the paradigm needs, or None for the best one."""

    def block(self, random: np.random.Generator) -> list[tuple[int, float]]:
        """One block's trials in a fresh order: the target, and the seconds of cue before it."""
        return [
            (target, 0.0 if repeat else self.cue_s)
            for target in random.permutation(self.targets).tolist()
            for repeat in range(self.repeats)
        ]


@dataclass(frozen=True, eq=False)
class Paradigm:
    """A board of targets. Make one with `load_paradigm`."""

    name: str
    spec: str
    """`load_paradigm(spec)` rebuilds it, with no file needed."""
    patches: Patches
    flicker: Stimulus
    """What each *patch* shows; `stimulus` gives the same for each target."""
    targets: tuple[Target, ...]
    calibration: Calibration
    window_s: float
    """The usual seconds of stimulus for one selection."""
    cue_s: float = 0.5
    """The gaze shift between trials when each target is cued."""
    free_shift_s: float = 1.0
    """The gaze shift when the person finds the next target alone."""
    runs_on: bool = False
    """Whether flicker goes on during the gaze shift, timed so that a cycle starts at the onset."""
    crosses: bool = False
    """Whether each gaze point is marked with a cross."""
    live_feedback: bool = False
    """Whether the leading patch is marked while a trial runs."""
    depth: float = 1.0
    """The brightest grey level."""
    square: bool = False
    """Whether sinusoids are steepened almost to square waves, which adds a quarter to them."""
    any_rate: bool = False
    """Whether a code's steps may stretch to the nearest whole number of frames."""
    rest_luminance: float = 0.2
    """Of all patches while nothing flickers."""
    steady: tuple[int, ...] = ()
    """Patches of a code that stay at full luminance in place of it."""

    @property
    def plain(self) -> bool:
        """Whether each target is a patch of its own, which starts to flicker at the onset."""
        patches = [target.patch for target in self.targets]
        return patches == list(range(len(self.patches))) and not self.runs_on

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(target.label for target in self.targets)

    def check_spells(self) -> None:
        """Raise if it is no board, or if some keys never flicker and so look all alike."""
        if self.name == "tracking":
            raise ParadigmError("tracking moves a cursor: use `striate track`, `paint` or `snake`")
        keys = [target.patch for target in self.targets]
        if not self.patches.tints[keys].any(axis=1).all() or set(keys) & set(self.steady):
            raise ParadigmError(
                f"in this variant of {self.name} not every key flickers, so it is only for "
                "`striate calibrate` and `striate evaluate`: spell without the option variant"
            )

    def relabelled(self, labels: Sequence[str]) -> Self:
        """The same board with other labels; models trained on it still fit."""
        if len(labels) != len(self.targets):
            raise ParadigmError(
                f"{self.name} has {len(self.targets)} targets but got {len(labels)} labels: "
                'give one each, "" for a blank key'
            )
        pairs = zip(self.targets, labels, strict=True)
        return replace(self, targets=tuple(replace(old, label=new) for old, new in pairs))

    def luminance(self, refresh_hz: float, steps: Ints | None = None) -> Floats:
        """(steps, patches) in [0, 1]. Steps are frames from the onset; by default one window."""
        if steps is None:
            steps = np.arange(round(self.window_s * refresh_hz))
        flicker = self._flicker_at(refresh_hz)
        if isinstance(flicker, Codes):
            held = round(refresh_hz / flicker.rate_hz)
            rows: Floats = flicker.luminance.T[steps // held % flicker.luminance.shape[1]]
            rows[:, list(self.steady)] = 1
            return self.depth * rows
        angles = np.outer(steps * (2 * np.pi / refresh_hz), flicker.frequencies_hz)
        if flicker.phases_rad is not None:
            angles += flicker.phases_rad
        wave = np.clip(_STEEPNESS * np.sin(angles), -1, 1) if self.square else np.sin(angles)
        luminance: Floats = self.depth * (0.5 + 0.5 * wave)
        return luminance

    def stimulus(self, refresh_hz: float) -> Stimulus:
        """What each target shows on such a display; raises if the display cannot show it."""
        flicker = self._flicker_at(refresh_hz)
        patches = [target.patch for target in self.targets]
        if isinstance(flicker, Codes):
            return Codes(flicker.luminance[patches], flicker.rate_hz)
        shared = len(set(patches)) < len(patches)
        return Sinusoids(
            flicker.frequencies_hz[patches],
            None if flicker.phases_rad is None else flicker.phases_rad[patches],
            np.array([target.place for target in self.targets]) if shared else None,
        )

    def _flicker_at(self, refresh_hz: float) -> Stimulus:
        if isinstance(self.flicker, Sinusoids):
            highest_hz = self.flicker.frequencies_hz.max()
            if highest_hz >= refresh_hz / 2:
                raise ParadigmError(
                    f"{self.name} flickers at up to {highest_hz:g} Hz, but a {refresh_hz:.4g} Hz "
                    f"display shows only frequencies under {refresh_hz / 2:.4g} Hz: lower them or "
                    "use a faster display"
                )
            return self.flicker
        rate_hz = self.flicker.rate_hz
        held = max(1, round(refresh_hz / rate_hz))
        if abs(refresh_hz / held / rate_hz - 1) > _RATE_TOLERANCE and not self.any_rate:
            raise ParadigmError(
                f"{self.name} shows {rate_hz:g} code steps a second, which on a {refresh_hz:.4g} "
                f"Hz display would last {refresh_hz / rate_hz:.2f} frames each, not a whole "
                f"number: set the display to a multiple of {rate_hz:g} Hz, or give the paradigm "
                f"the option code_rate_hz={refresh_hz / held:.4g}"
            )
        return Codes(self.flicker.luminance, refresh_hz / held)
