"""The simulated participant at the cursor: all that tracking knows of it."""

from collections.abc import Callable

from striate.decoders.settings import Recipe
from striate.paradigms import Paradigm
from striate.session import pages
from striate.session.frame_loop import FrameLoop
from striate.simulation import simulate_recording
from striate.simulation.person import SimulatedPerson
from striate.tracking.training import train_tracking
from striate_protocol.model import Model


class SimulatedUser(SimulatedPerson):
    """One who calibrates off the screen, which takes seconds and leaves no files."""

    def calibrated(
        self,
        loop: FrameLoop,
        paradigm: Paradigm,
        recipe: Recipe,
        advance: Callable[[int, int], None],
    ) -> Model:
        body = "The simulated participant calibrates faster than real time."
        loop.show(pages.page("Calibrating", body, ""))
        recording = simulate_recording(
            paradigm, self.participant, refresh_hz=loop.display.refresh_hz
        )
        advance(recording.trials, recording.trials)
        self.participant.restart()
        return train_tracking(recording, recipe)
