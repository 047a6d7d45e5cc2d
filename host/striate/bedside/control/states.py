"""Selecting, confirming, resting, pausing and calling, as one state machine with no I/O.

Its state has six parts. Every event is offered to each, and `TRANSITIONS` lists all that move.
"""

from collections.abc import Mapping
from enum import Enum

from striate.guardian.watch import ALARM_S

REMIND_S = 25.0
CONFIRM_TRIES = 3
COME_S = 300.0
"""A "please come" that nobody has answered for this long becomes a call for help."""
NIGHT_S = 10 * 3600.0

Keys = Enum("Keys", "OFF SELECTING CONFIRMING RESTING")
"""What the person's gaze can do. OFF is while the carer's set-up is on the screen."""
Screen = Enum("Screen", "STARTING RUNNING PAUSED")
"""STARTING: the cap is not on yet, so a pause cannot lead back to the electrodes."""
Call = Enum("Call", "UNARMED QUIET REMINDING ALARMING CALLING STANDBY")
"""UNARMED: nobody relies on the speller. ALARMING is for a fault, and CALLING for the person.
STANDBY: the carer has taken over for a set time."""
Request = Enum("Request", "NONE COME CHECK")
"""The soft calls: the person's "please come", and the speller's own after a long silence."""
Period = Enum("Period", "DAY NIGHT")
Carer = Enum("Carer", "HERE AWAY")
"""AWAY: the speller has started by itself, and asks nothing."""


class Event(Enum):
    CAP_ON = "the electrodes were accepted"
    RELY = "the person may be alone from now on"
    UNATTENDED = "it has started with nobody there"
    ATTEND = "it goes on only with a carer"
    WAKE = "the whole board begins"
    REST = "only the wake key flickers"
    ARM = "a key was selected that needs a second look"
    ACT = "a key acts"
    CANCEL = "the second look did not come"
    OUTAGE = "no selection is possible for the moment"
    LOST = "the link or the signal is gone, or the edge reports a fault"
    PAUSE = "the carer pressed Esc"
    RESUME = "the carer ended the pause"
    SET_UP = "the carer went back to the electrodes"
    HELP = "the person called"
    WITHDRAW = "the person selected no"
    ANSWER = "the carer pressed Enter"
    PRESENT = "the carer pressed a key"
    USABLE = "a look was read"
    REMIND = "none has been for REMIND_S"
    OVERDUE = "none has been for ALARM_S"
    CUED = "a cued look of a calibration or a check came through whole"
    STAND_BY = "the carer took over for a set time"
    TIME_UP = "that time is over"
    COME = "the person asked for somebody to come"
    SILENT = "the person has selected nothing for long"
    SELECTED = "the person selected a key, or woke the board"
    STILL_STANDING_BY = "it has started again in the middle of a standby"
    DUSK = "the carer chose the night mode"
    DAWN = "the carer ended it, or NIGHT_S have passed"


_STAND_BY = {Event.STAND_BY: Call.STANDBY}
_RAISED = {Event.HELP: Call.CALLING, Event.OVERDUE: Call.ALARMING, **_STAND_BY}
_ANSWERS = Event.ANSWER, Event.WITHDRAW, Event.STAND_BY
_SERVING = Event.USABLE, Event.CUED, Event.PRESENT, Event.ANSWER
_BREAKS = Event.LOST, Event.PAUSE, Event.REMIND
_LEFT = {Event.REST: Keys.RESTING, Event.SET_UP: Keys.OFF}
TRANSITIONS: dict[Enum, Mapping[Event, Enum]] = {
    Keys.OFF: {Event.WAKE: Keys.SELECTING, Event.REST: Keys.RESTING},
    Keys.SELECTING: {**_LEFT, Event.ARM: Keys.CONFIRMING},
    Keys.CONFIRMING: _LEFT
    | dict.fromkeys((Event.ACT, Event.CANCEL, Event.OUTAGE, *_BREAKS), Keys.SELECTING),
    Keys.RESTING: {Event.WAKE: Keys.SELECTING, Event.SET_UP: Keys.OFF},
    Screen.STARTING: dict.fromkeys((Event.CAP_ON, Event.WAKE, Event.REST), Screen.RUNNING),
    Screen.RUNNING: {Event.PAUSE: Screen.PAUSED},
    Screen.PAUSED: dict.fromkeys((Event.RESUME, Event.SET_UP), Screen.RUNNING),
    Call.UNARMED: dict.fromkeys((Event.RELY, Event.UNATTENDED, Event.WAKE, Event.REST), Call.QUIET),
    Call.QUIET: {**_RAISED, Event.REMIND: Call.REMINDING, Event.STILL_STANDING_BY: Call.STANDBY},
    Call.REMINDING: _RAISED | dict.fromkeys(_SERVING, Call.QUIET),
    Call.ALARMING: _RAISED | dict.fromkeys((Event.USABLE, Event.ANSWER), Call.QUIET),
    Call.CALLING: dict.fromkeys(_ANSWERS, Call.QUIET) | _STAND_BY,
    Call.STANDBY: {Event.HELP: Call.CALLING, Event.TIME_UP: Call.REMINDING}
    | dict.fromkeys((Event.USABLE, Event.RESUME), Call.QUIET),
    Request.NONE: {Event.COME: Request.COME, Event.SILENT: Request.CHECK},
    Request.COME: dict.fromkeys((*_ANSWERS, Event.HELP), Request.NONE),
    Request.CHECK: dict.fromkeys((*_ANSWERS, Event.HELP, Event.SELECTED, Event.DUSK), Request.NONE)
    | {Event.COME: Request.COME},
    Period.DAY: {Event.DUSK: Period.NIGHT},
    Period.NIGHT: {Event.DAWN: Period.DAY},
    Carer.HERE: {Event.UNATTENDED: Carer.AWAY},
    Carer.AWAY: {Event.ATTEND: Carer.HERE},
}


class BedsideState:
    """Time comes in through `tick`, in seconds on any clock."""

    def __init__(self) -> None:
        self._parts: list[Enum] = [Keys.OFF, Screen.STARTING, Call.UNARMED, Carer.HERE]
        self._parts += Request.NONE, Period.DAY
        self.armed: int | None = None
        """The key that awaits its second look; None unless `Keys.CONFIRMING`."""
        self.used = False
        """Whether a look has been read since the start, or a standby goes on from before it."""
        self.served = self.answers = self.breaks = 0
        """Counts for others to follow: of the signs that the person is not left alone without a
        way to call, of answered calls, and of the breaks that end whatever was half done."""
        self._tries = 0
        self._looked_away = True
        self.now_s = self._served_s = self._asked_s = self._dusk_s = self._standby_until_s = 0.0

    def __contains__(self, state: Enum) -> bool:
        return state in self._parts

    @property
    def ringing(self) -> bool:
        return Call.ALARMING in self or Call.CALLING in self

    @property
    def wants_carer(self) -> bool:
        """Whether anything sounds that Enter ends."""
        return self.ringing or Request.NONE not in self

    @property
    def standby_left_s(self) -> float:
        return self._standby_until_s - self.now_s if Call.STANDBY in self else 0.0

    def stand_by(self, seconds: float) -> None:
        self._standby_until_s = self.now_s + seconds
        self.fire(Event.STAND_BY)

    @property
    def ends_s(self) -> tuple[float | None, float | None]:
        """When the standby and the night will end; None for one that is not on."""
        standby_s = self._standby_until_s if Call.STANDBY in self else None
        return standby_s, self._dusk_s + NIGHT_S if Period.NIGHT in self else None

    def resume(self, standby_s: float, night_s: float) -> None:
        """After a restart, with what is left of each. No carer is here, so it answers no call."""
        if standby_s:
            self._standby_until_s, self.used = self.now_s + standby_s, True
            self.fire(Event.STILL_STANDING_BY)
        if night_s:
            self.fire(Event.DUSK)
            self._dusk_s -= NIGHT_S - night_s

    def fire(self, event: Event) -> None:
        if event is Event.COME and Request.COME not in self:
            self._asked_s = self.now_s
        if event is Event.DUSK:
            self._dusk_s = self.now_s
        self._parts = [TRANSITIONS[part].get(event, part) for part in self._parts]
        if Keys.CONFIRMING not in self:
            self.armed = None
        if event in (Event.ACT, Event.WAKE, *_BREAKS):
            self._looked_away = event is not Event.ACT
        if event in _SERVING:
            self._served_s, self.served = self.now_s, self.served + 1
        self.used |= event is Event.USABLE
        self.answers += event in _ANSWERS
        self.breaks += event in _BREAKS or event in _LEFT

    def select(self, key: int, needs_confirming: bool, looks: int = 1) -> bool:
        """Whether the key acts now. So many `looks` have led to it since the last look away.

        The first key after a look away needs confirming too, unless it took several looks.
        """
        if Screen.PAUSED in self or not (Keys.SELECTING in self or Keys.CONFIRMING in self):
            return False
        acts = key == self.armed or not (needs_confirming or (self._looked_away and looks < 2))
        self.armed, self._tries = key, CONFIRM_TRIES
        self.fire(Event.ACT if acts else Event.ARM)
        return acts

    def miss(self, looked_away: bool) -> None:
        """A look selected nothing, and brought the armed key no nearer."""
        self._looked_away |= looked_away
        self._tries -= 1
        if looked_away or self._tries <= 0:
            self.fire(Event.CANCEL)

    def note_usable_look(self) -> None:
        """A look was read, whatever it found, and no fault is known.

        Only that proves a selection possible, so a fault that nobody foresaw is called for too.
        """
        if Keys.OFF not in self and Screen.RUNNING in self:
            self.fire(Event.USABLE)

    def tick(self, now_s: float, working: bool) -> None:
        """`working`: no fault is known."""
        self.now_s = now_s
        if not working:
            self.fire(Event.OUTAGE)
        if Request.COME in self and now_s - self._asked_s >= COME_S:
            self.fire(Event.HELP)
        if Period.NIGHT in self and now_s - self._dusk_s >= NIGHT_S:
            self.fire(Event.DAWN)
        if Call.UNARMED in self:
            self._served_s = now_s
        elif Call.STANDBY in self:
            self._served_s, self.served = now_s, self.served + 1
            if now_s >= self._standby_until_s:
                self.fire(Event.TIME_UP)
        elif (waited_s := now_s - self._served_s) >= REMIND_S:
            self.fire(Event.OVERDUE if waited_s >= ALARM_S else Event.REMIND)
