"""Makes the loudspeaker follow the state machine's call."""

from collections.abc import Callable

from striate.bedside.sound.voice import Voice
from striate.bedside.states import BedsideState, Call


class Alarm:
    def __init__(self, voice: Voice, tell: Callable[[str], None]) -> None:
        self._voice, self._tell = voice, tell

    def follow(self, state: BedsideState, reason: str) -> None:
        if not state.ringing:
            self._voice.silence()
        elif Call.CALLING in state:
            self._voice.ring()
        elif not self._voice.ringing:
            self._tell(f"Alarm: {reason or 'the keyboard is not on the screen'}")
            self._voice.report_failure()
