"""Makes the loudspeaker and the guardian follow the state machine."""

from collections.abc import Callable

from striate.bedside.control.states import BedsideState, Call, Period, Request
from striate.bedside.sound.voice import Voice
from striate.guardian.client import Guardian
from striate.guardian.watch import MUTE_S, Report


class Alarm:
    def __init__(self, voice: Voice, tell: Callable[[str], None]) -> None:
        self.guardian: Guardian | None = None
        self._voice, self._tell = voice, tell
        self._reminded = self._stood_by = False
        self._sounded, self._sounded_s = 0, 0.0
        self._answers = 0

    @property
    def fault(self) -> str:
        """What is wrong with the alarm, apart from its sound."""
        voice, guardian = self._voice, self.guardian.fault if self.guardian else ""
        return voice.siren.command_fault or voice.bell.command_fault or guardian

    def disarm(self) -> None:
        """For a deliberate quit, and nothing else."""
        if self.guardian:
            self.guardian.disarm()

    def follow(self, state: BedsideState, reason: str) -> None:
        """Call it every frame. `reason` is why no selection is possible, if that is known."""
        siren, now_s = self._voice.siren, state.now_s
        if not state.ringing:
            siren.silence()
        elif Call.CALLING in state:
            siren.ring("help")
        elif not siren.ringing:
            self._tell(f"Alarm: {reason or 'the person has no way to select'}")
            self._voice.report_failure()
        self._follow_softly(state)
        if siren.sounded != self._sounded or not state.ringing:
            self._sounded, self._sounded_s = siren.sounded, now_s
        if self.guardian and Call.UNARMED not in state:
            mute = now_s - self._sounded_s > MUTE_S
            served, calling = state.served + siren.sounded, Call.CALLING in state
            self.guardian.report(Report(served, calling, mute, state.used, tuple(siren.command)))
            if state.answers != self._answers:
                self._answers = state.answers
                self.guardian.answered()

    def _follow_softly(self, state: BedsideState) -> None:
        """At night nobody is there to heed a reminder, so it does not wake the person."""
        voice = self._voice
        if Request.NONE in state or state.ringing:
            voice.bell.silence()
        else:
            voice.bell.command = voice.siren.command
            voice.bell.ring("come" if Request.COME in state else "check")
        if Call.REMINDING in state and self._stood_by:
            voice.remind()
            voice.end_standby()
        elif Call.REMINDING in state and not self._reminded and Period.DAY in state:
            voice.remind()
        self._reminded, self._stood_by = Call.REMINDING in state, Call.STANDBY in state
