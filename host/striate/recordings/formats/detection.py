"""Which reader a file needs, by its first bytes or else its name."""

import re
from dataclasses import replace
from pathlib import Path

from striate.recordings.contents import Contents
from striate.recordings.errors import RecordingError
from striate.recordings.formats import matlab, mne_files, mne_opening, npz, text, xdf
from striate.recordings.formats.packed import first_bytes, unpacked
from striate.recordings.formats.run_file import is_stored_run
from striate.recordings.formats.stored_run import read_stored_run
from striate.recordings.options import ReadOptions
from striate.textfile import looks_like_text

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", "")
_SPREADSHEET_SUFFIXES = (".xls", ".xlsx", ".ods")
_STAND_INS = {
    rb"version https://git-lfs": "a Git LFS pointer, not the recording: run `git lfs pull`",
    rb"(\.\./|/)*(\.git/)?annex/objects/": "a git-annex link: run `datalad get` on it",
    rb"(?i)\s*<(!doctype )?html": "a web page, not the recording: download the raw file",
    rb"PK\x03\x04|Rar!|7z\xbc\xaf|(?s:.{257})ustar": "an archive: unpack it first",
}


def read_contents(path: Path, options: ReadOptions) -> Contents:
    with unpacked(path) as (plain, notes):
        contents = _read(plain, options)
    return replace(contents, notes=tuple(dict.fromkeys((*notes, *contents.notes))))


def _read(path: Path, options: ReadOptions) -> Contents:
    suffix, start = path.suffix.lower(), first_bytes(path)
    if start.startswith(b"XDF:"):
        return read_stored_run(path) if is_stored_run(path) else xdf.read_xdf(path, options)
    if suffix in _SPREADSHEET_SUFFIXES and not looks_like_text(start):
        raise RecordingError("spreadsheets are not read: save the sheet as CSV")
    if start.startswith(b"\x93NUMPY"):
        return npz.read_npy(path, options)
    if start.startswith(b"PK") and suffix in (".npz", ".npy"):
        return npz.read_npz(path, options)
    for pattern, what in _STAND_INS.items():
        if re.match(pattern, start):
            raise RecordingError(f"it is {what}")
    if start.startswith(b"MATLAB ") and suffix != ".set":
        return matlab.read_matlab(path, options)
    if not mne_opening.claims(path, start) and (suffix in _TEXT_SUFFIXES or looks_like_text(start)):
        return text.read_text_recording(path, options)
    if suffix == ".mat":
        return matlab.read_matlab(path, options)
    if suffix in (".xdf", ".npz", ".npy"):
        raise RecordingError(
            f"it does not begin as {suffix} files do: give it the ending of its true format, or "
            "copy it again"
        )
    return mne_files.read_with_mne(path)
