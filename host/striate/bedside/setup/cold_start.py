"""Writing with no calibration: start from what was learnt before, keep what is learnt now, and
propose a calibration if it gets nowhere.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from striate.bedside import pages
from striate.bedside.boards.flickers import flickers_of
from striate.bedside.console import CarerConsole
from striate.bedside.profile import Profile
from striate.bedside.signal.monitor import SignalMonitor
from striate.bedside.signal.updating import update_model
from striate.decoders.cold import ColdStart, cold_start
from striate.decoders.cold.setting import unsuitable
from striate.display.frame import AMBER
from striate.paradigms import Paradigm
from striate.session.frame_loop import Stopped
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_ANSWER_S = 15.0
_SAVE_EVERY_S = 300.0
_GROWTH = 1.25
"""What was learnt is also saved whenever it has grown by this factor."""


class CalibrationWanted(Exception):
    """The carer has agreed to the proposal."""


def is_possible(console: CarerConsole, profile: Profile) -> bool:
    """Not where keys share a flicker or cannot exchange theirs, nor with an older edge."""
    paradigm = profile.layout.paradigm
    suits = paradigm.plain and not unsuitable(paradigm.stimulus(console.display.refresh_hz))
    return suits and "weigh" in console.edge.capabilities


def opened(console: CarerConsole, profile: Profile, monitor: SignalMonitor) -> ColdStart | None:
    """The person's cold start, with its model on the edge; None if the edge refuses that."""
    setup, refresh_hz = console.setup(None), console.display.refresh_hz

    def fresh(paradigm: Paradigm) -> ColdStart:
        return cold_start(
            paradigm.stimulus(refresh_hz),
            setup.channels,
            setup.rate_hz,
            target_labels=paradigm.labels,
            paradigm=paradigm.spec,
            refresh_hz=refresh_hz,
            simulated=setup.simulated,
        )

    def start() -> tuple[ColdStart, str]:
        layout, news = profile.layout, "No calibration: the decoder learns as the person writes"
        if profile.learnt_path.exists():
            try:
                learnt = Model.load(profile.learnt_path)
                (decoder := fresh(flickers_of(learnt, layout))).resume(learnt)
                return decoder, "The decoder goes on from what it has learnt"
            except StriateError as error:
                news = f"The decoder starts afresh. {pages.sentence(str(error))}"
        return fresh(layout.paradigm), news

    decoder, news = console.work(pages.loading(profile.name, console.language), start)
    decoder.leave_out(console.aside(lambda: decoder.faulty_channels(monitor.latest())))
    console.tell(news)
    console.wait_until_healthy()
    if fault := console.aside(lambda: update_model(console, decoder)):
        console.tell(pages.sentence(fault))
        return None
    return decoder


@contextmanager
def kept(
    console: CarerConsole, profile: Profile, decoder: ColdStart, other_check: Callable[[], None]
) -> Iterator[Callable[[], None]]:
    """Gives what to call every few seconds while nothing flickers. It calls `other_check` too,
    and may raise `CalibrationWanted`.
    """
    keeper = _Keeper(console, profile, decoder)

    def check() -> None:
        other_check()
        keeper.check()

    try:
        yield check
    except Stopped:
        with suppress(Stopped):  # a closed window shows no frame, but the job is still done
            keeper.save()
        raise


class _Keeper:
    def __init__(self, console: CarerConsole, profile: Profile, decoder: ColdStart) -> None:
        self._console, self._path, self._decoder = console, profile.learnt_path, decoder
        self._saved = list(decoder.looks)
        self._saved_host_ns = console.host_ns
        self._proposed = False

    def check(self) -> None:
        count, saved = len(self._decoder.looks), len(self._saved)
        overdue = self._console.seconds_since(self._saved_host_ns) > _SAVE_EVERY_S
        if overdue or not saved / _GROWTH <= count <= saved * _GROWTH:
            self.save()
        if self._decoder.stuck and not self._proposed:
            self._proposed = True
            self._propose()

    def save(self) -> None:
        self._saved_host_ns = self._console.host_ns
        self._console.write("what the decoder has learnt", self._write)

    def _write(self) -> None:
        if (looks := list(self._decoder.looks)) != self._saved:
            self._saved = looks
            self._decoder.learnt().save(self._path)

    def _propose(self) -> None:
        """The keyboard comes back by itself, since the carer may have left."""
        console = self._console
        console.tell("No key is being recognised: a calibration is proposed")
        tr = console.language.tr
        body = tr(
            "The decoder has not found the person's response. Check that they can see the keys "
            "sharply and keep looking at one. A calibration marks the keys to look at, and can "
            "find a weaker response. It takes a few minutes."
        )
        keys = tr("Enter: calibrate     K: keep trying")
        page = pages.page(tr("No key is being recognised"), body, keys, colour=AMBER)
        if console.ask(page, "k", _ANSWER_S) == "enter" or not console.display.visible:
            raise CalibrationWanted
