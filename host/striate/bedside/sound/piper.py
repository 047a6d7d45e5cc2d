"""Piper's voices. Piper is GPL, so it is only ever run as a program, and the user installs it."""

import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from striate.bedside.sound.programs import AudioError
from striate_protocol.storage import data_folder

_ENDING = ".onnx"
_SPEAKER = re.compile(r"(.*?)(?::([0-9]{1,4}))?", re.DOTALL)
_NAME = re.compile(r"[a-z]{2,3}_[A-Z]{2}-[\w-]+")
"""As in de_DE-thorsten-medium."""


@dataclass(frozen=True)
class PiperVoice:
    model: Path
    speaker: str = ""
    """Its number, in a model that has several."""

    def command(self, output: str) -> list[str]:
        """It reads one line of text. Both the C++ and the Python program take these flags."""
        program = _program()
        if program is None:
            raise AudioError("Piper is not installed: run pipx install piper-tts")
        for path in self.model, self.model.with_name(f"{self.model.name}.json"):
            if not path.is_file():
                raise AudioError(
                    f"the Piper voice needs {path}: put its .onnx and .onnx.json files there"
                )
        speaker = ["--speaker", self.speaker] if self.speaker else []
        return [program, "--model", str(self.model), "--output_file", output, *speaker]


def named(voice: str) -> PiperVoice | None:
    """The voice in the folder of voices or at a path; None if this is no name of a Piper voice."""
    parts = _SPEAKER.fullmatch(voice)
    name, speaker = parts.groups("") if parts else (voice, "")
    if name.endswith(_ENDING) and Path(name).name != name:
        return PiperVoice(Path(name), speaker)
    stem = name.removesuffix(_ENDING)
    if stem != name or _NAME.fullmatch(name) or name in _names():
        return PiperVoice(data_folder("voices") / f"{stem}{_ENDING}", speaker)
    return None


def lasting_name(voice: str) -> str:
    """A model's path made absolute, so that it holds in any working folder."""
    parts = _SPEAKER.fullmatch(voice)
    is_file = parts and parts[1].endswith(_ENDING) and Path(parts[1]).expanduser().is_file()
    return str(Path(voice).expanduser().absolute()) if is_file else voice


def installed(language_code: str) -> list[str]:
    """The names of the voices that Piper can speak this language in."""
    start = f"{language_code.partition('-')[0]}_"
    return [name for name in _names() if name.startswith(start)] if _program() else []


def _names() -> list[str]:
    return sorted(path.stem for path in data_folder("voices").glob(f"*{_ENDING}"))


def _program() -> str | None:
    """Also beside this Python, where pip puts it. "piper" may be Debian's tool for mice."""
    path = os.pathsep.join([os.environ.get("PATH", ""), str(Path(sys.executable).parent)])
    return shutil.which("piper-tts", path=path) or shutil.which("piper", path=path)
