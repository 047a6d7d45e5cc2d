"""The quick path for studies: a calibration with no display and no edge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from striate.display.sectors import view_for
from striate.display.speller import SpellerView
from striate.paradigms.paradigm import OVERRUN_S, Paradigm
from striate.recordings.recording import NO_TARGET, Recording
from striate.simulation.participant import Participant
from striate_protocol.clock import to_ns
from striate_protocol.errors import StriateError

_MARGIN_S = 1.0


def simulate_recording(
    paradigm: Paradigm,
    participant: Participant,
    blocks: int | None = None,
    *,
    stimulus_s: float | None = None,
    refresh_hz: float = 60.0,
    targets: Sequence[int] | None = None,
    idle_trials: int = 0,
) -> Recording:
    """Show the paradigm's calibration, or these `targets` once a block, in one unbroken run.

    Each block gets `idle_trials` more in which the participant looks away. A second call with the
    same participant gives fresh noise.
    """
    plan = paradigm.calibration
    if targets is not None:
        plan = replace(plan, targets=tuple(targets), repeats=1, cue_s=paradigm.cue_s)
    plan = replace(plan, targets=plan.targets + (NO_TARGET,) * idle_trials)
    blocks = plan.blocks if blocks is None else blocks
    frames = round((plan.stimulus_s if stimulus_s is None else stimulus_s) * refresh_hz)
    known = range(NO_TARGET, len(paradigm.targets))
    if min(blocks, frames, len(plan.targets)) < 1 or any(k not in known for k in plan.targets):
        raise StriateError(
            "a simulated recording needs at least one block, one frame of stimulus and one target, "
            f"numbered from 0 to {known[-1]}"
        )
    order = np.random.default_rng(0)
    trials = [(block, *trial) for block in range(blocks) for trial in plan.block(order)]
    run = _Run(view_for(paradigm, refresh_hz), participant)
    run.rest()
    shown = frames + (0 if plan.repeats > 1 else round(OVERRUN_S * refresh_hz))
    onsets = [run.trial(target, round(cue_s * refresh_hz), shown) for _, target, cue_s in trials]
    run.rest()
    return Recording(
        eeg_uv=np.concatenate(run.eeg, axis=1),
        rate_hz=participant.rate_hz,
        channels=participant.channels,
        onsets=np.array(onsets) * participant.rate_hz / refresh_hz,
        labels=np.array([target for _, target, _ in trials]),
        blocks=np.array([block for block, _, _ in trials]),
        duration_s=frames / refresh_hz,
        stimulus=paradigm.stimulus(refresh_hz),
        paradigm=paradigm.spec,
        refresh_hz=refresh_hz,
        target_labels=paradigm.labels,
        simulated=True,
    )


class _Run:
    def __init__(self, view: SpellerView, participant: Participant) -> None:
        self._view, self._participant = view, participant
        self._flips = 0
        participant.restart()
        self.eeg = [participant.eeg_until(0)[1]]

    def rest(self) -> None:
        self._show([None] * round(_MARGIN_S * self._view.refresh_hz))

    def trial(self, target: int, cue_frames: int, frames: int) -> int:
        """Returns the number of the onset's flip."""
        if target == NO_TARGET:
            self._participant.look_at(None)
        else:
            aim = self._view.paradigm.targets[target]
            self._participant.look_at(aim.gaze_deg, aim.attention_deg)
        self._show(range(-cue_frames, frames))
        return self._flips - frames

    def _show(self, steps: Sequence[int | None]) -> None:
        for step in steps:
            self._participant.see(self._view.frame(step), self._now_host_ns())
            self._flips += 1
        self.eeg.append(self._participant.eeg_until(self._now_host_ns())[1])

    def _now_host_ns(self) -> int:
        return to_ns(self._flips / self._view.refresh_hz)
