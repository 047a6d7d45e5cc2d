"""Writing with no calibration: start from what was learnt before, keep what is learnt now, and
propose a calibration if it gets nowhere.
"""

from striate.bedside import pages
from striate.bedside.console import CarerConsole
from striate.bedside.profile import Profile
from striate.bedside.signal.monitor import SignalMonitor
from striate.decoders.cold import ColdStart, cold_start
from striate.decoders.cold.setting import unsuitable
from striate.display.frame import AMBER
from striate_protocol.model import Model, ModelError

PROPOSAL_S = 60.0
"""A calibration is proposed after so many seconds of flicker that led to nothing."""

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


def opened(console: CarerConsole, profile: Profile, monitor: SignalMonitor) -> ColdStart:
    """The person's cold start. Its model is uploaded before the first look."""
    paradigm, setup = profile.layout.paradigm, console.setup(None)

    def start() -> tuple[ColdStart, str]:
        decoder = cold_start(
            paradigm.stimulus(console.display.refresh_hz),
            setup.channels,
            setup.rate_hz,
            target_labels=paradigm.labels,
            paradigm=paradigm.spec,
            refresh_hz=console.display.refresh_hz,
            simulated=setup.simulated,
        )
        if not profile.learnt_path.exists():
            return decoder, "No calibration: the decoder learns as the person writes"
        try:
            decoder.resume(Model.load(profile.learnt_path))
        except ModelError as error:
            return decoder, f"The decoder starts afresh. {pages.sentence(str(error))}"
        return decoder, "The decoder goes on from what it has learnt"

    decoder, news = console.work(pages.page(profile.name, "Getting ready.", "Esc: stop"), start)
    decoder.leave_out(console.aside(lambda: decoder.faulty_channels(monitor.latest())))
    console.tell(news)
    return decoder


class ColdStartKeeper:
    """Call `check` every few seconds while nothing flickers, and `save` at the end."""

    def __init__(self, console: CarerConsole, profile: Profile, decoder: ColdStart) -> None:
        self._console, self._path, self._decoder = console, profile.learnt_path, decoder
        self._saved = list(decoder.history.choices)
        self._saved_host_ns = console.host_ns
        self._proposed = False

    def check(self) -> None:
        """Raises `CalibrationWanted`."""
        count, saved = len(self._decoder.history.choices), len(self._saved)
        overdue = self._console.seconds_since(self._saved_host_ns) > _SAVE_EVERY_S
        if overdue or not saved / _GROWTH <= count <= saved * _GROWTH:
            self.save()
        if self._decoder.fruitless_s >= PROPOSAL_S and not self._proposed:
            self._proposed = True
            self._propose()

    def save(self) -> None:
        self._saved_host_ns = self._console.host_ns
        self._console.write("what the decoder has learnt", self._write)

    def _write(self) -> None:
        if (choices := list(self._decoder.history.choices)) != self._saved:
            self._saved = choices
            self._decoder.learnt().save(self._path)

    def _propose(self) -> None:
        """The keyboard comes back by itself, since the carer may have left."""
        console = self._console
        console.tell("No key is being recognised: a calibration is proposed")
        body = (
            "The decoder has not found the person's response. Check that they can see the keys "
            "sharply and keep looking at one. A calibration marks the keys to look at, and can "
            "find a weaker response. It takes a few minutes."
        )
        keys = "Enter: calibrate     K: keep trying"
        page = pages.page("No key is being recognised", body, keys, colour=AMBER)
        if console.ask(page, "k", _ANSWER_S) == "enter" or not console.display.visible:
            raise CalibrationWanted
