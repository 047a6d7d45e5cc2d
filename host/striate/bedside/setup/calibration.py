"""Gets the person a decoder: the stored one, or one from a new calibration."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from striate.bedside import pages
from striate.bedside.console import CarerConsole, CheckAgain
from striate.bedside.control import Call
from striate.bedside.profile import Profile
from striate.bedside.rehearsing.forecast import Forecast, Forecaster
from striate.bedside.setup.cued_keys import CalibrationView, is_enough, next_block, plan_for
from striate.bedside.setup.earlier_looks import with_earlier_looks
from striate.decoders.likelihood import Adapter
from striate.device import Board
from striate.display.frame import AMBER, GREEN
from striate.language import ENGLISH, Language
from striate.recordings.builder import RecordingBuilder
from striate.recordings.formats.run_file import read_run
from striate.recordings.recording import Recording
from striate.selection.learning import lengthened, trained
from striate.session.calibration import calibrate
from striate.session.frame_loop import Stopped
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_REST_S = 15.0
_RESUMABLE_S = 1800.0
"""An older unfinished calibration is begun again, as the cap will have moved."""


def stored_model(console: CarerConsole, profile: Profile, board: Board) -> tuple[Model | None, str]:
    """The person's model, now on the edge; or None, and why if there was one."""
    if not profile.model_path.exists():
        return None, ""
    waiting = pages.loading(profile.name, console.language)
    try:
        model = console.work(waiting, partial(Model.load, profile.model_path))
        if not Adapter.suits(model):
            raise StriateError(f"{profile.model_path} was not made by this speller's calibration")
        if _folded(model.info.channels) != _folded(board.channels):
            model = _retrained(console, profile, board) or model
        console.wait_until_healthy()
        console.work(waiting, partial(console.edge.upload, model, console.display.refresh_hz))
    except Stopped:
        raise
    except StriateError as error:
        console.tell(pages.sentence(str(error)))
        return None, pages.sentence(str(error))
    return model, ""


def calibrated_model(console: CarerConsole, profile: Profile, why: str) -> Model:
    """Calibrate until it is good enough. The old model stays unless the new one is accepted."""
    console.edge.require("layout-2")  # before the person has looked in vain
    plan = plan_for(profile.layout, profile.settings.shift_s)
    block_s = len(plan.targets) * (plan.cue_s + plan.repeats * plan.stimulus_s)
    tr = console.language.tr
    body = tr(
        "Look at the key that is marked in red, and keep looking while the keys flicker. Blink "
        "between keys. A block takes {minutes} minutes, with a rest after it. It ends as soon as "
        "it is good enough, after {blocks} blocks at most.",
        minutes=f"{block_s / 60:.1f}",
        blocks=plan.blocks,
    )
    body = f"{console.language.fault(why)}\n\n{body}".strip()
    console.tell("Calibration")
    console.ask(pages.page(tr("Calibration"), body, tr("Enter: start     Esc: pause")))
    try:
        model, forecast = _Blocks(console, profile).run()
        training = pages.page(tr("Calibration"), tr("Training the decoder."), "", *pages.bar(1))
        _accept(console, profile, forecast, model)
        console.wait_until_healthy()
        console.work(training, partial(console.edge.upload, model, console.display.refresh_hz))
    except Stopped:
        raise
    except StriateError as error:
        if not console.display.visible:
            raise
        console.tell(f"Calibration failed: {error}")
        keys = tr("Enter: back to the electrodes")
        body = pages.sentence(console.language.fault(str(error)))
        console.ask(pages.page(tr("Calibration failed"), body, keys, colour=AMBER))
        raise CheckAgain from error
    return model


class _Blocks:
    def __init__(self, console: CarerConsole, profile: Profile) -> None:
        self._console, self._profile = console, profile
        self._plan = plan_for(profile.layout, profile.settings.shift_s)
        self._forecaster = Forecaster(profile.layout, profile.settings.shift_s)
        self._judged: tuple[int, Model, Forecast] | None = None
        self._forecasts: list[Forecast] = []
        self._view = CalibrationView(
            profile.layout,
            console.display.refresh_hz,
            console.screen,
            profile.settings.contrast,
            language=console.language,
        )

    def run(self) -> tuple[Model, Forecast]:
        console, settings = self._console, self._profile.settings
        path = self._profile.unfinished_path
        console.write("the calibration", self._put_away_stale)
        kept = path if settings.record else None
        recording = calibrate(
            console, self._view, self._plan, kept, self._rest, targets_of=self._targets
        )
        model, forecast = self._judge(recording)
        joined = console.aside(
            partial(with_earlier_looks, recording, model, self._profile.learnt_path)
        )
        if joined is not recording:
            model = console.aside(partial(trained, joined))
        return console.aside(partial(lengthened, model, joined)), forecast

    def _targets(self, builder: RecordingBuilder, block: int) -> tuple[int, ...]:
        """After the first block, only the flickers that suit this person are shown and cued."""
        if not (block and (dealer := self._view.dealer)):
            return self._plan.targets
        whole = builder.recording()
        earlier = whole.select(whole.blocks < block)
        chosen, keys = next_block(self._profile.layout, self._judge(earlier)[0], earlier.labels)
        dealer.available = np.isin(np.arange(len(dealer.available)), chosen)
        return keys

    def _put_away_stale(self) -> None:
        path = self._profile.unfinished_path
        if not path.exists():
            return
        with suppress(StriateError):
            setup = self._console.setup(self._profile.layout.paradigm.spec)
            fresh = abs(time.time() - path.stat().st_mtime) < _RESUMABLE_S
            if fresh and not read_run(path).builder.setup.differences(setup):
                return
        _put_away(self._profile, path)

    def _judge(self, recording: Recording) -> tuple[Model, Forecast]:
        if self._judged is None or recording.trials != self._judged[0]:
            done = pages.bar((recording.blocks.max() + 1) / self._plan.blocks)
            tr = self._console.language.tr
            page = pages.page(tr("Rest your eyes"), tr("Working out how well it goes."), "", *done)
            model = self._console.work(page, partial(trained, recording))
            forecast = partial(self._forecaster.forecast, recording, model)
            self._judged = recording.trials, model, self._console.work(page, forecast)
        return self._judged[1:]

    def _rest(self, builder: RecordingBuilder, done: int) -> bool:
        console, forecast = self._console, self._judge(builder.recording())[1]
        self._forecasts.append(forecast)
        if is_enough(self._forecasts):
            return False
        console.tell(f"Block {done} is done. {_describe(forecast, ENGLISH)}")
        tr, so_far = console.language.tr, _describe(forecast, console.language)
        coming = tr(
            "Another block should improve on that. It starts in {n} seconds.", n=f"{_REST_S:g}"
        )
        page = pages.page(
            tr("Block {n} is done: rest your eyes", n=done),
            f"{so_far}\n\n{coming}",
            tr("Enter: start now     F: finish here     Esc: pause"),
            *pages.bar(done / self._plan.blocks),
        )
        return console.ask(page, "f", _REST_S) != "f"


def _accept(console: CarerConsole, profile: Profile, forecast: Forecast, model: Model) -> None:
    """A usable model is saved before the carer is asked anything, as they may have left."""
    keep = partial(console.write, "the calibration", partial(_keep, profile, model))
    tr, notes = console.language.tr, [pages.sentence(note) for note in model.info.notes[:2]]
    told = " ".join([_describe(forecast, ENGLISH), *notes])
    body = " ".join([_describe(forecast, console.language), *notes]) + "\n\n"
    if forecast.usable:
        keep()
        console.tell(f"Calibrated. {told}")
        body += tr("This was measured on keys left out of training. Tiredness will lower it.")
        wait_s = None if Call.UNARMED in console.controller.state else _REST_S  # or the alarm rings
        console.ask(
            pages.page(tr("Calibrated"), body, tr("Enter: start"), colour=GREEN), (), wait_s
        )
        return
    console.write("the calibration", partial(_put_away, profile, profile.unfinished_path))
    if not console.display.visible:
        raise StriateError(f"the calibration is too poor to spell with. {told}")
    console.tell(f"Not good enough. {told}")
    body += tr(
        "Check the electrodes, that the person can see every key sharply, and that they are "
        "awake. The command striate doctor checks the screen and the timing."
    )
    keys = tr("Enter: back to the electrodes     S: spell anyway")
    if console.ask(pages.page(tr("Not good enough"), body, keys, colour=AMBER), "s") != "s":
        raise CheckAgain
    keep()


def _describe(forecast: Forecast, language: Language) -> str:
    if not forecast.usable:
        return language.tr("With this signal the person will not be able to write.")
    slow = language.tr(
        "The signal is weak, so writing will be slow: keep looking at a key until it is taken."
    )
    return f"{slow} " * forecast.slow + language.tr(
        "Expect about {right} of 100 selections to be right, and {speed} letters a minute.",
        right=min(99, int(100 * forecast.accuracy)),
        speed=round(forecast.characters_per_min),
    )


def _retrained(console: CarerConsole, profile: Profile, board: Board) -> Model | None:
    """From the stored calibration, if that has all of a new montage's electrodes."""
    body = console.language.tr("The electrodes have changed. Training the decoder again.")
    page = pages.page(profile.name, body)
    if not profile.calibration_path.exists():
        return None
    recording = console.work(page, lambda: read_run(profile.calibration_path).builder.recording())
    stored = _folded(recording.channels)
    if not set(_folded(board.channels)) <= set(stored):
        return None
    rows = [stored.index(name) for name in _folded(board.channels)]
    recording = replace(recording, eeg_uv=recording.eeg_uv[rows], channels=board.channels)
    model = console.work(page, lambda: lengthened(trained(recording), recording))
    console.write("the calibration", partial(model.save, profile.model_path))
    return model


def _keep(profile: Profile, model: Model) -> None:
    model.save(profile.model_path)
    _put_away(profile, profile.calibration_path)
    if profile.unfinished_path.exists():
        profile.unfinished_path.rename(profile.calibration_path)


def _put_away(profile: Profile, path: Path) -> None:
    if path.exists():
        path.rename(profile.new_recording_path())


def _folded(names: tuple[str, ...]) -> list[str]:
    return [name.casefold() for name in names]
