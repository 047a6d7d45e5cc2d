"""The frame loop as a carer meets it: questions, a pause on Esc, and the alarm."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from striate import device
from striate.bedside import care, pages
from striate.bedside.control import Call, Carer, Controller, Event, Fault, Keys, Period
from striate.bedside.control.outputs import Transcribe
from striate.bedside.foreground import Foreground
from striate.bedside.kept_periods import KeptPeriods
from striate.bedside.profile import Profile, Settings
from striate.bedside.signal.refitting import Refitter
from striate.bedside.sound.alarm import Alarm
from striate.bedside.sound.voice import Voice
from striate.display import Display, Flip, Frame, Group
from striate.session.frame_loop import FrameLoop, Stopped
from striate.session.person import Person
from striate_edge.systemd import Notifier
from striate_protocol.clock import NS_PER_S
from striate_protocol.errors import StriateError

JOB_LIMIT_S = 30.0
SET_UP_JOB_LIMIT_S = 900.0
"""Training on a Pi may take minutes. Meanwhile the alarm keeps its own time."""

_READING_S, _QUESTION_S = 3.0, 15.0
_MAX_ENTRY_CHARACTERS = 2000
_Result = TypeVar("_Result")


class CheckAgain(Stopped):
    """The carer has asked to go back to the electrode check."""


class _Back(Stopped):
    """Esc was pressed inside `CarerConsole.escapable`."""


class JobHung(StriateError):
    """A background job did not end within its limit."""


class CarerConsole(FrameLoop):
    """`worker` runs the jobs that would hold up a frame."""

    def __init__(
        self,
        display: Display,
        person: Person,
        voice: Voice,
        worker: Executor,
        tell: Callable[[str], None],
    ) -> None:
        super().__init__(display, None, person, tell)
        self.voice = voice
        self.screen = display.screen
        self.controller = Controller()
        self.alarm = Alarm(voice, tell)
        self._worker = worker
        self.refitter: Refitter | None = None
        """Without one, the looks wait for every fit."""
        self.still = Frame()
        """The last frame that did not flicker."""
        self.transcribe: Callable[[Transcribe], None] = lambda _: None
        """Gets each alarm, call and standby, whatever is on the screen."""
        self.foreground = Foreground(display, self.controller)
        self._banner: Group | None = None
        self._periods: KeptPeriods | None = None
        self._on_board = self._escapable = self._resumed = False
        self._held_keys: list[str] = []
        self._deaf = False
        self._listeners.append(self._hear)
        self._systemd = Notifier()
        self._systemd.ready()

    @property
    def attended(self) -> bool:
        """False: nobody is at the keyboard, and questions answer themselves."""
        return self.display.visible and Carer.HERE in self.controller.state

    @property
    def escape_key(self) -> str:
        """What Esc does now, for a page's line of keys."""
        tr = self.language.tr
        return tr("Esc: back") if self._escapable else tr("Esc: pause")

    @contextmanager
    def escapable(self) -> Iterator[None]:
        """Esc leaves this block, and does not pause."""
        outer, self._escapable = self._escapable, True
        try:
            with suppress(_Back):
                yield
        finally:
            self._escapable = outer

    def keep_periods(self, profile: Profile) -> None:
        """After a start with nobody there, a standby and the night go on where they were."""
        state = self.controller.state
        self._periods = KeptPeriods(profile.folder, self._worker)
        if Carer.AWAY in state:
            self._periods.resume(state)
            self._resumed = True

    @contextmanager
    def deaf(self) -> Iterator[None]:
        """For when keys and clicks may be the person's own, sent to another program. They count
        for nothing, but Esc acts afterwards. Nothing may flicker meanwhile.
        """
        self._deaf = True
        try:
            yield
        finally:
            self._deaf = False

    def show(self, frame: Frame) -> Flip:
        if self._resumed and frame.patches is not None:
            self._resumed = False
            if Call.STANDBY in self.controller.state:  # a look would end it
                self._pause()
        try:
            flip = self._show(frame)
        except Stopped as stop:
            if stop.closed:
                raise
            self.controller.fire(Event.PRESENT)
            if self._escapable:
                raise _Back from None
            flip = self._pause()
        if not frame.flickering:
            self.still = frame
        return flip

    def work(self, frame: Frame, job: Callable[[], _Result]) -> _Result:
        """Show a still `frame` while `job` runs on another thread.

        Python runs one thread at a time, so nothing may flicker until the job is done.
        """
        future = self._worker.submit(job)
        self.show(frame)
        began_host_ns = self.host_ns
        limit_s = SET_UP_JOB_LIMIT_S if Keys.OFF in self.controller.state else JOB_LIMIT_S
        while not future.done():
            if self.seconds_since(began_host_ns) > limit_s:
                raise JobHung(f"a background job has hung for {limit_s:g} s: start Striate again")
            self.show(frame)
        return future.result()

    def ask(self, frame: Frame, answers: Collection[str] = (), wait_s: float | None = None) -> str:
        """Enter or one of `answers`; "" after `wait_s`, or soon if nobody attends."""
        if wait_s is None and not self.attended:
            wait_s = _READING_S
        self.show(frame)
        began_host_ns = self.host_ns
        while wait_s is None or self.seconds_since(began_host_ns) < wait_s:
            self.show(frame)
            if answer := self.answer(answers):
                return answer
        return ""

    def answer(self, answers: Collection[str] = ()) -> str:
        """Which of Enter and `answers` was pressed before the last frame; "" for none."""
        return next((key for key in map(str.lower, self.keys) if key in {"enter", *answers}), "")

    def choose(self, title: str, items: Sequence[str], note: str = "", chosen: int = 0) -> int:
        self.tell(title)
        keys = f"{self.language.tr('Enter: go on')}     {self.escape_key}"
        frame = pages.menu(title, items, chosen, note, keys)
        while True:
            self.show(frame)
            for key in self.keys:
                if key == "enter":
                    return chosen
                chosen = pages.row_after(key, chosen, len(items))
                frame = pages.menu(title, items, chosen, note, keys)

    def enter(self, title: str, note: str, text: str = "") -> str:
        self.tell(title)
        keys, capitals = f"{self.language.tr('Enter: go on')}     {self.escape_key}", not text
        frame = pages.entry(title, text, note, keys, capitals)
        while True:
            self.show(frame)
            for key in self.keys:
                if key == "enter":
                    return text.strip()
                if key == "backspace":
                    text = text[:-1]
                elif key == "space" or len(key) == 1:
                    text = (text + (" " if key == "space" else key))[:_MAX_ENTRY_CHARACTERS]
                capitals = not capitals if key == "shift" else capitals and key == "click"
                frame = pages.entry(title, text, note, keys, capitals)

    def aside(self, job: Callable[[], _Result]) -> _Result:
        """`work`, under the last still frame."""
        return self.work(self.still, job)

    def write(self, what: str, job: Callable[[], object]) -> None:
        """Write a file off the frame loop. A full disk is reported, and the person goes on."""
        try:
            self.aside(job)
        except OSError as error:
            self.notice = f"{what} could not be saved: {error.strerror or error}"
            self.tell(pages.sentence(self.notice))

    def remember(self, profile: Profile, settings: Settings) -> None:
        if settings != profile.settings:
            self.write("the settings", partial(profile.keep, settings))

    def close(self) -> None:
        """Let go of the edge, which ends any job that waits for it, and finish speaking."""
        if self.device is not None:
            self.device.close()
        self._worker.shutdown()
        self.voice.close()

    def _read_keys(self) -> list[str]:
        """A touch beside the buttons answers what is sounding, or else stops a board's flicker."""
        keys, self._held_keys = (
            [*self._held_keys, *super()._read_keys(), *self.foreground.keys()],
            [],
        )
        if self._deaf:
            self._held_keys = [key for key in keys if key in ("escape", "close")]
            return []
        if "touch" in keys and self.controller.state.wants_carer:
            return [*keys, "banner", "enter"]
        return [*keys, "escape"] if "touch" in keys and self._on_board else keys

    def _show(self, frame: Frame) -> Flip:
        controller, state = self.controller, self.controller.state
        # A board that runs on never stands still, but its trials end.
        between_looks = not frame.flickering or frame.onset
        if between_looks or self.keys:
            self._banner = care.banner(controller, self.language, self._reason(), frame)
        if self._banner:
            frame = replace(frame, overlay=(*frame.overlay, self._banner))
        flip = super().show(frame)
        self._on_board = frame.patches is not None and self.health.ok
        self._systemd.alive(self.host_ns)
        controller.tick(self.host_ns / NS_PER_S, self.health.ok, self.keys)
        if "banner" in self.keys:  # its button answers the alarm, and not the page under it
            self.keys = ["click"]
        if between_looks:
            self.foreground.keep()
        controller.report(Fault.SOUND, self.voice.fault)
        controller.report(Fault.ALARM, self.alarm.fault)
        controller.report(Fault.NOTICE, self.notice)
        self.alarm.follow(state, reason := self._reason())
        if self._periods:
            self._periods.follow(state)
        for entry in controller.entries(reason):
            self.transcribe(entry)
        return flip

    def _reason(self) -> str:
        """Why the person cannot select, if that is known."""
        faults = self.controller.faults
        return faults.message(fault) if (fault := faults.blocking) else self.health.reason

    def _hear(self, event: device.Event) -> None:
        if isinstance(event, device.Fault):  # such as keystrokes that the USB keyboard dropped
            self.controller.fire(Event.LOST)
            self.controller.report(Fault.EDGE, event.message)
        elif isinstance(event, device.Onset) and event.intact:
            self.controller.note_cued_look()

    def _pause(self) -> Flip:
        """It ends by itself only when a standby's time is over."""
        controller, state = self.controller, self.controller.state
        controller.fire(Event.PAUSE)
        self.tell("Paused")
        while True:
            standing_by = Call.STANDBY in state
            try:
                flip = self._show(care.paused(self.language, state))
            except Stopped as stop:
                if stop.closed:
                    raise
                continue
            answer = self.answer(care.pause_keys(state))
            if answer == "q" and self._really_quit():
                raise Stopped
            if answer == "e":
                raise CheckAgain
            if answer == "s":
                self._stand_by()
            elif answer == "n":
                controller.fire(Event.DAWN if Period.NIGHT in state else Event.DUSK)
                controller.rest()
            if answer in ("enter", "n") or (standing_by and Call.STANDBY not in state):
                controller.fire(Event.RESUME)
                self.keys = []  # they were not meant for the page that comes back
                return replace(flip, dropped=0, interrupted=True)

    def _really_quit(self) -> bool:
        """A stray touch may land on the button, so that is asked once more."""
        if "click" not in self.keys:
            return True
        with self.escapable():
            return self.ask(care.quitting(self.language), "q", _QUESTION_S) == "q"
        return False

    def _stand_by(self) -> None:
        tr = self.language.tr
        items = [tr("{n} minutes", n=minutes) for minutes in care.STANDBY_MINUTES]
        note = tr("For this time the person cannot call, and no alarm sounds. You take over.")
        with self.escapable():
            minutes = care.STANDBY_MINUTES[self.choose(tr("Standby: for how long?"), items, note)]
            self.controller.state.stand_by(60 * minutes)
            self.controller.rest()
