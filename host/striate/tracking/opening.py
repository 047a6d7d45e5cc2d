"""From an amplifier or the simulated participant to a cursor that is ready to move."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from striate.decoders.settings import Recipe
from striate.device import BoardSettings
from striate.display import DisplaySettings
from striate.display.sectors import SQUARE_FIELD, SectorView
from striate.outlet import Publish
from striate.paradigms import Paradigm
from striate.session import pages
from striate.session.calibration import calibrate, rest
from striate.session.frame_loop import FrameLoop, Stopped
from striate.session.opening import open_loop
from striate.session.person import Person, RealPerson
from striate.session.recorder import new_recording_path
from striate.simulation import Participant, simulate_recording
from striate.simulation.person import SimulatedPerson
from striate.tracking.calibrating import predictor_of, train_tracking
from striate.tracking.cursor import Cursor
from striate.tracking.dwell import check_dwell
from striate.tracking.mouse import Mouse
from striate.tracking.stimulus import tracking_paradigm
from striate_native.tracker import is_tracker
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

Advance = Callable[[int, int], None]


@dataclass(frozen=True)
class CursorSettings:
    """Without a `model` the person is calibrated first, for `recipe` and `still_centre`."""

    model: Model | None = None
    recipe: Recipe = "default"
    still_centre: bool = False
    """Whether a disc around the cursor does not flicker."""
    dwell_s: float | None = None
    """How long a look at the cursor takes to click; None never clicks."""
    field_px: tuple[int, int] = SQUARE_FIELD
    edge: str | None = None
    """Its address; by default one is started here."""
    record: Path | None = None
    """The new XDF file that the run is recorded to."""
    hid: bool = False
    """Whether the edge repeats the cursor as a USB mouse."""

    @property
    def can_click(self) -> bool:
        """The paper's decoder cannot tell a look at the cursor from a look away."""
        return (self.model.info.recipe if self.model else self.recipe) != "paper"

    def __post_init__(self) -> None:
        if self.model and not is_tracker(self.model.arrays):
            raise StriateError(
                "the model is for spelling: leave out --model, and a cursor is calibrated first"
            )
        if self.model and (self.recipe != "default" or self.still_centre):
            raise StriateError(
                "a model brings its own recipe and stimulus: leave out --recipe and --still-centre"
            )
        if self.dwell_s is not None:
            check_dwell(self.dwell_s)
            if not self.can_click:
                raise StriateError("the paper's recipe cannot click: use the default recipe")
        if self.record and self.record.exists():
            raise StriateError(f"{self.record} is there already: record to a new file name")


@contextmanager
def open_cursor(
    source: BoardSettings | Participant | None,
    display: DisplaySettings | None,
    settings: CursorSettings | None = None,
    publish: Publish = lambda _: None,
    tell: Callable[[str], None] = lambda _: None,
    progress: Callable[[str], AbstractContextManager[Advance]] | None = None,
) -> Iterator[Cursor]:
    """Warn of flicker, calibrate if need be, and give the edge the model.

    Without `display` nothing is drawn. Esc ends the `with` block, and raises nothing once the
    cursor is there.
    """
    settings = settings or CursorSettings()
    if isinstance(source, BoardSettings) and source.onsets != "flip":
        raise StriateError("a cursor is timed by the display's flips: leave out --onsets")
    if isinstance(source, BoardSettings) and settings.model and settings.model.info.simulated:
        raise StriateError(
            "the model was trained on simulated EEG: add --simulate, or calibrate the person"
        )
    person: Person
    calibrated: Callable[[FrameLoop, Paradigm, Recipe, Advance], Model]
    if isinstance(source, Participant):
        person = SimulatedPerson(source, virtual=display is None and settings.edge is None)
        calibrated = partial(_simulated_model, source)
    else:
        person, calibrated = RealPerson(source), _personal_model
    with open_loop(person, display, settings.edge, tell) as loop:
        refresh_hz = loop.display.refresh_hz
        outputs: list[Publish] = [publish, Mouse(loop.edge)] if settings.hid else [publish]
        loop.warn()
        if (model := settings.model) is None:
            paradigm = tracking_paradigm(
                settings.recipe, still_centre=settings.still_centre, refresh_hz=refresh_hz
            )
            with progress("Calibrating") if progress else nullcontext(lambda *_: None) as advance:
                model = calibrated(loop, paradigm, settings.recipe, advance)
            for text in model.info.notes:
                tell(f"Calibration: {text}")
        loop.edge.upload(model, refresh_hz)
        cursor = Cursor(loop, model, settings.field_px, settings.dwell_s, outputs)
        loop.wait_until_healthy()
        with loop.recording(settings.record, model.info.paradigm), suppress(Stopped):
            loop.log("predictor", **predictor_of(model))
            yield cursor


def _simulated_model(
    who: Participant, loop: FrameLoop, paradigm: Paradigm, recipe: Recipe, advance: Advance
) -> Model:
    """Off the screen, which takes seconds and leaves no files."""
    body = "The simulated participant calibrates faster than real time."
    loop.show(pages.page("Calibrating", body))
    recording = simulate_recording(paradigm, who, refresh_hz=loop.display.refresh_hz)
    advance(recording.trials, recording.trials)
    who.restart()
    return train_tracking(recording, recipe)


def _personal_model(loop: FrameLoop, paradigm: Paradigm, recipe: Recipe, advance: Advance) -> Model:
    """The calibration and the model are kept, so that neither has to be made twice."""
    path, blocks = new_recording_path(), paradigm.calibration.blocks
    view = SectorView(paradigm, loop.display.refresh_hz, loop.display.screen)
    try:
        recording = calibrate(
            loop, view, None, path, lambda _, done: rest(loop, done, blocks), advance
        )
    except Stopped as stop:
        command = ["striate", "calibrate", str(path), "--paradigm", paradigm.spec]
        raise StriateError(
            f"{stop}: `{shlex.join(command)}` with the same amplifier carries on from there"
        ) from None
    loop.show(pages.page("Training", "Fitting the decoder to the calibration.", ""))
    model, kept = train_tracking(recording, recipe), path.with_suffix(".model")
    try:
        model.save(kept)
    except OSError as error:
        loop.tell(
            f"The model could not be saved ({error.strerror}), so it lasts for this run only."
        )
    else:
        loop.tell(f"To skip the calibration next time, add --model {shlex.quote(str(kept))}")
    return model
