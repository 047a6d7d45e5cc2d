"""The guided flow, from choosing a person to their keyboard."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from striate.bedside import pages, pastimes
from striate.bedside.console import CarerConsole, CheckAgain
from striate.bedside.control import Call, Carer, Event, Fault
from striate.bedside.control.outputs import Save, Transcribe
from striate.bedside.hooks import Hooks
from striate.bedside.memory import release_memory_after
from striate.bedside.profile import Profile, ProfileError, Profiles, Settings
from striate.bedside.recording import DayRecording
from striate.bedside.setup import amplifier, calibration, cold_start
from striate.bedside.setup.board_choice import RECOMMENDED, model_for_board, with_board
from striate.bedside.setup.settings_page import edit_settings
from striate.bedside.setup.short_check import short_check
from striate.bedside.signal.monitor import ContactHistory, SignalMonitor
from striate.bedside.signal.supervisor import TrialSupervisor
from striate.bedside.sound.recorded import keep_recordings
from striate.bedside.speaking import use_language, with_language
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.files import WritingFiles
from striate.bedside.writing.keys import Action
from striate.bedside.writing.spelling_loop import SpellingLoop
from striate.bedside.writing.transcript import Transcript
from striate.decoders.cold import ColdStart
from striate.display.frame import RED
from striate.guardian.client import Guardian
from striate.guardian.marks import SPELLER, Marks
from striate.language import load_language, translatable
from striate.outlet import Publish
from striate.selection import CalibratedLearner
from striate.session.frame_loop import Stopped
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_LAST_ALARM_S = 10.0


class ProfileInUse(ProfileError):
    """Another speller runs for this person, and guards them."""


@dataclass(frozen=True)
class FlowOptions:
    """What the command line asked for."""

    profile: str | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    """Fields of `Settings`, to be remembered."""
    words: Path | None = None
    english: bool = False
    record: Path | None = None
    unattended: bool = False
    folder: str = "profiles"
    fallback_profile: str | None = None
    """Used if nobody is there to ask, and there is no profile yet."""
    arguments: tuple[str, ...] = ()
    """Of the command line, with which the guardian starts the speller again."""
    recorded_phrases: Path | None = None
    """A folder of WAV files, to be copied into the profile."""
    keys: str | None = None
    """A board to remember: its name, its file, or `RECOMMENDED`."""
    calibrate: bool = False
    """Begin with a cued calibration."""
    texts: str | None = None
    """The person's past writing, to be kept and learnt from; "" forgets it."""
    names: tuple[str, ...] | None = None
    cursor_model: bytes | None = None
    """A model file for painting and snake, to be kept; b"" forgets it."""
    player: pastimes.PastimeRunner | None = None
    """Runs those two."""


@dataclass
class Summary:
    profile: str = ""
    calibrated: bool = False
    """Whether this run made a new calibration."""
    said: list[str] = field(default_factory=list)
    selections: int = 0
    seconds: float = 0.0
    """At the keyboard."""
    keys: str = ""
    """The board that was written on last."""


class Flow:
    def __init__(
        self,
        console: CarerConsole,
        options: FlowOptions,
        hooks: Hooks,
        publish: Publish = lambda _: None,
        guardian: Callable[[Profile], Guardian | None] = lambda _: None,
    ) -> None:
        self._guardian = guardian
        self._console, self._options, self._hooks, self._publish = console, options, hooks, publish
        self._profiles = Profiles(options.folder)
        self._record_to = options.record
        self._take_fastest = options.keys == RECOMMENDED
        self._calibrate = options.calibrate
        self._summary = Summary()
        self._lock: Marks | None = None

    @property
    def _alone(self) -> bool:
        return Carer.AWAY in self._console.controller.state

    def run(self) -> Summary:
        """Until the carer quits. Any other end, while the person relies on it, is an alarm."""
        alarm = self._console.alarm
        try:
            self._run()
        except Stopped as stop:
            if not stop.closed:
                alarm.disarm()
        except KeyboardInterrupt:
            alarm.disarm()
            raise
        except ProfileInUse:
            raise
        except Exception as error:
            relied_on = Call.UNARMED not in self._console.controller.state
            if relied_on or (self._options.unattended and self._profiles.last()):
                self._last_alarm(error)
            raise
        finally:
            if self._lock:
                self._lock.unlock()
        return self._summary

    def _run(self) -> None:
        console = self._console
        profile = self._open_profile()
        self._warn(profile)
        loading = pages.loading(profile.name, console.language)
        files = console.work(loading, partial(WritingFiles, profile))
        with closing(files), self._transcribing(profile, files):
            fixed = self._hooks.amplifier(profile, files.keyboard)
            board = fixed or console.person.board or profile.settings.board
            console.controller.report(Fault.NO_AMPLIFIER)
            amplifier.connect(console, profile.settings.edge or None)
            while True:
                with suppress(CheckAgain):
                    console.controller.fire(Event.SET_UP)
                    monitor = SignalMonitor(amplifier.find_amplifier(console, profile, board))
                    console.work(loading, console.edge.stream)
                    with console.listening(monitor.hear):
                        self._use_amplifier(profile, files, monitor)
                    board = fixed

    @contextmanager
    def _transcribing(self, profile: Profile, files: WritingFiles) -> Iterator[None]:
        """Afterwards there is only the last alarm to note, which may hold up a frame."""

        def store(entry: Transcribe) -> None:
            files.store(entry)
            files.store(Save(files.keyboard.draft, profile.settings))

        outer, self._console.transcribe = self._console.transcribe, store
        try:
            yield
        finally:
            self._console.transcribe = outer

    def _use_amplifier(self, profile: Profile, files: WritingFiles, monitor: SignalMonitor) -> None:
        """Returns when the carer wants another amplifier."""
        console = self._console
        while True:
            console.controller.faults.end_blocking()
            console.controller.fire(Event.CAP_ON if self._alone else Event.SET_UP)
            try:
                answer, history = self._check_electrodes(monitor)
                if answer != "s":
                    console.controller.fire(Event.CAP_ON)
                    calibrating, self._calibrate = answer == "c" or self._calibrate, False
                    spell = partial(self._spell, profile, files, monitor, history)
                    if not calibrating and (cold := self._cold_start(profile, monitor)):
                        with suppress(cold_start.CalibrationWanted):
                            spell(cold)
                        calibrating = True
                        console.controller.faults.end_blocking()
                        console.controller.fire(Event.ATTEND)
                        console.controller.fire(Event.SET_UP)
                    spell(self._decoder(profile, monitor, calibrating))
                elif edit_settings(console, profile):
                    return
            except CheckAgain:
                console.controller.fire(Event.ATTEND)

    def _open_profile(self) -> Profile:
        console, options = self._console, self._options
        if options.record and (options.record.exists() or not options.record.parent.is_dir()):
            raise StriateError(f"cannot record to {options.record}: name a new file in a folder")
        name = options.profile
        if options.unattended or not console.attended:
            fallback = None if console.attended else options.fallback_profile
            name = name or self._profiles.last() or fallback
        profile = self._take(name) if name else self._choose_profile()
        console.transcribe = partial(_note, Transcript(profile.folder))
        settings = replace(profile.settings, **options.changes)
        settings = with_board(console, profile, settings, options.keys)
        loading = pages.loading(profile.name, console.language)
        alone = options.unattended and profile.has_decoder(settings)
        console.work(loading, partial(profile.check_models, settings))
        # A decoder that was damaged beyond mending calls the carer to calibrate.
        self._calibrate |= alone and not profile.has_decoder(settings)
        alone &= settings.flicker_accepted or not console.display.visible
        console.alarm.guardian = self._guardian(profile)
        console.voice.siren.command = settings.alarm_command
        console.voice.siren.check_command()
        if console.alarm.fault:
            console.tell(pages.sentence(console.alarm.fault))
        if alone:
            console.controller.fire(Event.UNATTENDED)
        elif Marks(profile.folder).stranded() or (options.unattended and profile.notes):
            console.controller.fire(Event.RELY)
        console.keep_periods(profile)
        voice = with_language(console, profile.settings, settings.language).voice
        console.remember(profile, replace(settings, voice=options.changes.get("voice", voice)))
        use_language(console, profile)
        if options.words or options.english:
            profile.keep_word_list(options.words)
        profile.keep_own_words(options.texts, options.names)
        profile.keep_cursor_model(options.cursor_model)
        if options.recorded_phrases:
            count = keep_recordings(options.recorded_phrases, profile.recorded_phrases_path)
            console.tell(f"Recorded phrases kept: {count}")
        if settings.screen_deg:
            console.screen = replace(console.screen, width_deg=settings.screen_deg)
        console.tell(f"Profile {profile.name}, in {profile.folder}")
        self._summary.profile = profile.name
        return profile

    def _take(self, name: str) -> Profile:
        """Two spellers would overwrite each other's draft."""
        profile = self._profiles.open(name)
        (lock := Marks(profile.folder, SPELLER)).create()
        if not lock.lock():
            cure = translatable(
                "a speller is running for this person already: use or quit that one"
            )
            raise ProfileInUse(cure)
        self._lock = lock
        return profile

    def _choose_profile(self) -> Profile:
        """These pages are in the language that was asked for, or else the one last used."""
        console, names, fault = self._console, self._profiles.names(), ""
        with suppress(StriateError, OSError):
            last = self._profiles.find(self._profiles.last() or "")
            code = self._options.changes.get("language") or (last and last.settings.language)
            console.language = load_language(
                with_language(console, Settings(), code or "en").language
            )
        tr = console.language.tr
        note = tr("It names a private folder for this person's calibration, words and settings.")
        while True:
            try:
                items = [*names, tr("Somebody new")]
                if names and (row := console.choose(tr("Who is it?"), items, fault)) < len(names):
                    return self._take(names[row])
                with console.escapable() if names else nullcontext():
                    return self._take(
                        console.enter(tr("What is the person's name?"), fault or note)
                    )
            except ProfileError as error:
                fault = pages.sentence(console.language.fault(str(error)))

    def _warn(self, profile: Profile) -> None:
        """Every carer who starts it sees the warning; alone, the earlier acceptance stands."""
        console = self._console
        console.flicker_allowed |= self._alone
        if not console.flicker_allowed:
            console.tell("Flickering light ahead: read the warning on the screen")
            console.warn()
            console.remember(profile, replace(profile.settings, flicker_accepted=True))

    def _check_electrodes(self, monitor: SignalMonitor) -> tuple[str, ContactHistory]:
        console = self._console
        self._hooks.checking_electrodes(console, True)
        try:
            answer, contacts = amplifier.check_electrodes(console, monitor)
        finally:
            self._hooks.checking_electrodes(console, False)
        console.controller.faults.end_blocking()
        return answer, ContactHistory(contacts)

    def _cold_start(self, profile: Profile, monitor: SignalMonitor) -> ColdStart | None:
        """For a person with no calibration, unless one is needed to recommend a board."""
        console = self._console
        if profile.model_path.exists() or self._take_fastest:
            return None
        if not cold_start.is_possible(console, profile):
            return None
        return cold_start.opened(console, profile, monitor)

    def _decoder(
        self, profile: Profile, monitor: SignalMonitor, calibrating: bool
    ) -> CalibratedLearner:
        console = self._console
        notes = profile.notes
        damage = notes.get(profile.model_path.name) or notes.get(profile.learnt_path.name, "")
        model, why = None, damage and pages.sentence(damage)
        if not calibrating:
            model, why = calibration.stored_model(console, profile, monitor.board)
        if model:
            model, why = self._for_board(profile, model)
        if model:
            decoder = console.aside(partial(CalibratedLearner, model))
            if self._alone or short_check(console, profile, monitor, decoder):
                return decoder
        if self._alone:
            # With nobody looking, a calibration would only replace a good model by noise.
            console.controller.fire(Event.ATTEND)
            console.controller.fire(Event.HELP)
        model = None
        while model is None:  # the recommended board may need a calibration of its own
            model, why = self._for_board(
                profile, calibration.calibrated_model(console, profile, why)
            )
            self._summary.calibrated = True
        return console.aside(partial(CalibratedLearner, model))

    def _for_board(self, profile: Profile, model: Model) -> tuple[Model | None, str]:
        take_fastest, self._take_fastest = self._take_fastest, False
        return model_for_board(self._console, profile, model, take_fastest)

    def _spell(
        self,
        profile: Profile,
        files: WritingFiles,
        monitor: SignalMonitor,
        history: ContactHistory,
        decoder: CalibratedLearner | ColdStart,
    ) -> None:
        console = self._console
        console.aside(partial(release_memory_after, files.follow_language))
        self._report_damage(profile)
        self._summary.keys = profile.layout.name
        asked, self._record_to = self._record_to, None
        recording = DayRecording(console, profile, profile.layout.paradigm.spec, asked)
        with ExitStack() as stack, closing(recording):
            recording.start(paused=files.keyboard.draft.private)
            check: Callable[[], None] = recording.check
            if isinstance(decoder, ColdStart):
                check = stack.enter_context(cold_start.kept(console, profile, decoder, check))
            supervisor = TrialSupervisor(console, decoder, monitor, history, check, profile.layout)
            controller, summary = console.controller, self._summary
            games = self._pastimes(profile)
            composer = Composer(files.keyboard, profile.layout, profile.settings, games)
            controller.begin(composer, supervisor.selector, self._alone, supervisor.pointing)
            spelling = SpellingLoop(
                console,
                profile.layout,
                files,
                supervisor,
                self._publish,
                self._hooks,
                summary.said,
                recording.pause,
                games,
            )
            began_host_ns = console.host_ns
            console.voice.rehearse()
            if profile.settings.hid and "hid" not in console.edge.capabilities:
                controller.report(
                    Fault.EDGE, "the edge device is no USB keyboard, so nothing is typed elsewhere"
                )
            try:
                spelling.run()
            finally:
                summary.selections = controller.selections
                summary.seconds += console.seconds_since(began_host_ns)

    def _pastimes(self, profile: Profile) -> dict[Action, Callable[[], None]]:
        if (player := self._options.player) is None or not profile.cursor_model_path.exists():
            return {}
        play = partial(pastimes.play, self._console, profile, player)
        return {action: partial(play, action) for action in pastimes.PASTIMES}

    def _report_damage(self, profile: Profile) -> None:
        """On the person's board, where it stays for a while, and in the transcript."""
        while profile.notes:
            _, note = profile.notes.popitem()
            self._console.tell(pages.sentence(note))
            self._console.transcribe(Transcribe("care", note))
            self._console.controller.report(Fault.PROFILE, note)

    def _last_alarm(self, error: Exception) -> None:
        console = self._console
        console.device, device = None, console.device
        console.voice.report_failure()
        console.controller.fire(Event.RESUME)
        for event in Event.SET_UP, Event.RELY, Event.OVERDUE:
            console.controller.fire(event)
        tr, fault = console.language.tr, str(error)[:400] or type(error).__name__
        body = pages.sentence(console.language.fault(fault))
        page = pages.page(tr("The speller has stopped"), body, tr("Enter: close"), colour=RED)
        try:
            # The window itself may be what failed; the alarm must be heard all the same.
            with suppress(Exception):
                console.ask(page, wait_s=_LAST_ALARM_S)
        finally:
            console.device = device


def _note(transcript: Transcript, entry: Transcribe) -> None:
    with suppress(OSError):
        transcript.note(entry.kind, entry.text, datetime.now())
