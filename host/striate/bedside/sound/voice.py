"""Speech and the alarm, each on its own thread, so that neither waits for the other."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from striate.bedside.sound import audio
from striate.bedside.sound.speech import Speaker
from striate_protocol.errors import StriateError
from striate_protocol.storage import write_atomically

_ALARM_PAUSE_S = 1.0


class Voice:
    """No call blocks but `close`. With a `folder`, sounds are saved there and not played."""

    def __init__(self, name: str = "", folder: Path | None = None) -> None:
        self.fault = ""
        """Why the last sound was not heard; "" if it was."""
        self.speaker = Speaker(name)
        self._folder = folder
        self._numbers = itertools.count(1)
        self._speech = ThreadPoolExecutor(1, "speech")
        self._alarm = ThreadPoolExecutor(1, "alarm")
        self._silenced = threading.Event()
        self._silenced.set()
        if folder:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def say(self, text: str) -> None:
        self._speech.submit(self._sound, text)

    def rehearse(self) -> None:
        """Say a word of the speller's own, so that `fault` is known before the person needs it."""
        self.say("Ready.")

    def test(self) -> None:
        """Speak, and then sound the alarm once."""
        self.say("This is the speller's voice, and this is its alarm.")
        self._speech.submit(self._sound, None)

    @property
    def ringing(self) -> bool:
        return not self._silenced.is_set()

    def ring(self) -> None:
        """Sound the alarm until `silence`. It needs no synthesiser."""
        if not self.ringing:
            self._silenced = threading.Event()
            self._alarm.submit(self._ring_until, self._silenced)

    def report_failure(self) -> None:
        """Ring for the speller's own sake. Even if closed at once, it is heard once."""
        self.say("The speller has stopped working. Please come and check it.")
        self.ring()

    def silence(self) -> None:
        self._silenced.set()

    def close(self) -> None:
        """Stop the alarm, and finish what is still to be said."""
        self.silence()
        self._alarm.shutdown()
        self._speech.shutdown()

    def _ring_until(self, silenced: threading.Event) -> None:
        self._sound(None)
        while not self._folder and not silenced.wait(_ALARM_PAUSE_S):
            self._sound(None)

    def _sound(self, text: str | None) -> None:
        try:
            sound = audio.alarm() if text is None else self.speaker.wav(text)
            if self._folder:
                kind = "alarm" if text is None else "speech"
                name = f"{time.strftime('%Y%m%d-%H%M%S')}-{next(self._numbers):04}-{kind}.wav"
                write_atomically(self._folder / name, sound)
            else:
                audio.play(sound)
        except (StriateError, OSError) as error:
            self.fault = str(error)
        else:
            self.fault = ""
