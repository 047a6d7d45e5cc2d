"""Turns text into a WAV file. Every call here blocks."""

import shutil
import sys
import tempfile
from pathlib import Path

from striate.bedside.sound.programs import AudioError, run

_RATE_HZ = 22_050
_SYNTHESIS_LIMIT_S = 30.0
_WINDOWS_SPEECH = """
Add-Type -AssemblyName System.Speech
[Console]::InputEncoding = [Text.Encoding]::UTF8
$speaker = New-Object System.Speech.Synthesis.SpeechSynthesizer
$speaker.SetOutputToWaveFile((Join-Path $PWD 'speech.wav'))
$speaker.Speak([Console]::In.ReadToEnd())
$speaker.Dispose()
"""


class Speaker:
    """One person's voice."""

    def __init__(self, voice: str = "") -> None:
        self.voice = voice

    def wav(self, text: str) -> bytes:
        return synthesise(text, self.voice)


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
        if fault := run(command, folder, _SYNTHESIS_LIMIT_S, plain):
            raise AudioError(f"{fault}. Check --voice against the synthesiser's list of voices")
        return Path(folder, "speech.wav").read_bytes()
