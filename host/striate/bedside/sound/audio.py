"""Makes the alarm tone, and plays sound with the platform's programs. Every call here blocks."""

import io
import shutil
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np

from striate.bedside.sound.programs import AudioError, run

_RATE_HZ = 22_050
_PLAYING_LIMIT_S = 180.0
_PLAYERS = ("paplay", "pw-play", "aplay", "afplay", "play")


def alarm() -> bytes:
    """Two seconds of a two-tone call, as a WAV file."""
    time_s = np.arange(_RATE_HZ // 4) / _RATE_HZ
    edges = np.minimum(1, 100 * np.minimum(time_s, time_s[::-1]))
    tones = [edges * np.sin(2 * np.pi * hz * time_s) for hz in (880, 660) * 3]
    samples = np.concatenate([*tones, np.zeros(_RATE_HZ // 2)])
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes((30_000 * samples).astype("<i2").tobytes())
    return content.getvalue()


def play(sound: bytes) -> None:
    """Play a WAV file with the first player that works."""
    if sys.platform == "win32":
        import winsound

        winsound.PlaySound(sound, winsound.SND_MEMORY)
        return
    fault = "no player is installed"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sound.wav").write_bytes(sound)
        for player in filter(shutil.which, _PLAYERS):
            if not (fault := run([player, "sound.wav"], folder, _PLAYING_LIMIT_S)):
                return
    raise AudioError(f"there is no sound ({fault}): connect a loudspeaker and install alsa-utils")
