"""Makes and plays sound with the platform's own programs. Every call here blocks."""

import io
import shutil
import subprocess
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np

from striate_protocol.errors import StriateError

_RATE_HZ = 22_050
_SYNTHESIS_LIMIT_S = 30.0
_PLAYING_LIMIT_S = 180.0
_PLAYERS = ("paplay", "pw-play", "aplay", "afplay", "play")
_WINDOWS_SPEECH = """
Add-Type -AssemblyName System.Speech
[Console]::InputEncoding = [Text.Encoding]::UTF8
$speaker = New-Object System.Speech.Synthesis.SpeechSynthesizer
$speaker.SetOutputToWaveFile((Join-Path $PWD 'speech.wav'))
$speaker.Speak([Console]::In.ReadToEnd())
$speaker.Dispose()
"""


class AudioError(StriateError):
    """Sound could not be made or played."""


def synthesise(text: str, voice: str = "") -> bytes:
    """`text` as a WAV file. It goes to the synthesiser's input, never onto a command line."""
    if shutil.which("espeak-ng"):
        command = ["espeak-ng", "--stdin", "-b", "1", "-s", "150", "-w", "speech.wav"]
        command += ["-v", voice or "en"]
    elif shutil.which("say") and sys.platform == "darwin":
        command = ["say", "-o", "speech.wav", f"--data-format=LEI16@{_RATE_HZ}", "-f", "-"]
        command += ["-v", voice] if voice else []
    elif shutil.which("powershell"):
        command = ["powershell", "-NoProfile", "-Command", _WINDOWS_SPEECH]
    else:
        raise AudioError("there is no speech synthesiser: install espeak-ng")
    # To espeak-ng and to say, double brackets open phonemes or commands.
    plain = "".join(c if c.isprintable() else " " for c in text).replace("[", "[ ")
    with tempfile.TemporaryDirectory() as folder:
        if fault := _run(command, folder, _SYNTHESIS_LIMIT_S, plain):
            raise AudioError(f"{fault}. Check --voice against the synthesiser's list of voices")
        return Path(folder, "speech.wav").read_bytes()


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
            if not (fault := _run([player, "sound.wav"], folder, _PLAYING_LIMIT_S)):
                return
    raise AudioError(f"there is no sound ({fault}): connect a loudspeaker and install alsa-utils")


def _run(command: list[str], folder: str, limit_s: float, text: str = "") -> str:
    """Returns what went wrong, or "" if nothing did."""
    try:
        done = subprocess.run(
            command, input=text.encode(), cwd=folder, capture_output=True, timeout=limit_s
        )
    except subprocess.TimeoutExpired:
        return f"{command[0]} did not finish"
    last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].rstrip(".")
    return f"{command[0]} failed: {last_line[:80]}" if done.returncode else ""
