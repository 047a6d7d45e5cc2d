"""Phrases in the person's own or a relative's voice: a WAV file named after each."""

import io
import unicodedata
import warnings
import wave
from pathlib import Path

import numpy as np

from striate.bedside.sound.programs import AudioError
from striate_protocol.storage import write_atomically

MAX_FILE_BYTES = 20 * 2**20
MAX_SECONDS = 60
MAX_FILES = 2000

_RATE_RANGE_HZ = 8_000, 192_000
_PEAK = 0.9
_QUIETEST_PEAK = 0.003
"""Of full scale. A quieter file is taken to hold no speech."""
_OTHER_SOUNDS = ".mp3", ".m4a", ".aac", ".ogg", ".opus", ".flac", ".aiff", ".wma", ".amr"
_AS_WAV = "save it as an uncompressed WAV file, with Audacity or ffmpeg for example"


def recording_of(text: str, folder: Path) -> bytes | None:
    """The recording named as `text` is, but for case, spaces and signs; None if there is none."""
    wanted = _letters(text)
    found = (path for path in _wav_files(folder) if wanted and _letters(path.stem) == wanted)
    return next(map(_playable, found), None)


def keep_recordings(source: Path, folder: Path) -> int:
    """Copy every recording in `source`, or none if one is unusable. Returns how many."""
    if not source.is_dir():
        raise AudioError(
            f"{source} is not a folder: give one that holds a WAV file for each phrase"
        )
    for path in _files(source):
        if path.suffix.lower() in _OTHER_SOUNDS and not path.with_suffix(".wav").exists():
            raise AudioError(f"{path} cannot be played: {_AS_WAV}")
    paths = _wav_files(source)
    if not 0 < len(paths) <= MAX_FILES:
        raise AudioError(
            f"{source} has {len(paths)} WAV files: give 1 to {MAX_FILES}, each named after its "
            "phrase, such as Thank you.wav"
        )
    for path in paths:
        _playable(path)
    folder.mkdir(mode=0o700, exist_ok=True)
    older = {_letters(path.stem): path for path in _wav_files(folder)}
    for path in paths:
        write_atomically(older.get(_letters(path.stem), folder / path.name), _playable(path))
    return len(paths)


def _files(folder: Path) -> list[Path]:
    paths = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in paths if not path.name.startswith(".") and path.is_file())


def _wav_files(folder: Path) -> list[Path]:
    return [path for path in _files(folder) if path.suffix.lower() == ".wav"]


def _letters(text: str) -> str:
    composed = unicodedata.normalize("NFC", text).casefold()
    return "".join(c for c in composed if unicodedata.category(c)[0] in "LMN")


def _playable(path: Path) -> bytes:
    """As 16-bit mono, which every player takes, and as loud as synthetic speech."""
    from scipy.io import wavfile

    if path.stat().st_size > MAX_FILE_BYTES:
        raise AudioError(f"{path} is over {MAX_FILE_BYTES // 2**20} MB: record one phrase a file")
    try:
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
            rate_hz, stored = wavfile.read(io.BytesIO(path.read_bytes()))
    except Exception as error:  # SciPy raises many kinds on a damaged header
        raise AudioError(f"{path} cannot be read ({error!s:.80}): {_AS_WAV}") from None
    if not _RATE_RANGE_HZ[0] <= rate_hz <= _RATE_RANGE_HZ[1] or len(stored) > MAX_SECONDS * rate_hz:
        raise AudioError(
            f"{path} has {len(stored)} samples at {rate_hz} Hz: record up to {MAX_SECONDS} s, at "
            f"{_RATE_RANGE_HZ[0]} to {_RATE_RANGE_HZ[1]} Hz"
        )
    full_scale = 1.0 if stored.dtype.kind == "f" else 2.0 ** (8 * stored.dtype.itemsize - 1)
    samples = np.nan_to_num(stored / full_scale).clip(-4, 4)
    samples = samples.mean(axis=1) if samples.ndim > 1 else samples
    if not len(samples) or np.ptp(samples) < 2 * _QUIETEST_PEAK:
        raise AudioError(f"{path} is silent: record it again")
    samples -= samples.mean()
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, rate_hz, 0, "NONE", ""))
        file.writeframes(
            (samples * (_PEAK * 2**15 / np.abs(samples).max())).astype("<i2").tobytes()
        )
    return content.getvalue()
