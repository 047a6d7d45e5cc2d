"""Which reader a file needs, by its first bytes or else its name."""

from pathlib import Path

from striate.recordings.contents import Contents
from striate.recordings.errors import RecordingError
from striate.recordings.formats import matlab, mne_files, npz, text, xdf
from striate.recordings.options import ReadOptions

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", "")
_SPREADSHEET_SUFFIXES = (".xls", ".xlsx", ".ods")


def read_contents(path: Path, options: ReadOptions) -> Contents:
    name, suffix = path.name.lower(), path.suffix.lower()
    start = b""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(8)
    if start.startswith(b"XDF:") or name.endswith((".xdf", ".xdfz", ".xdf.gz")):
        return _read_xdf(path, options)
    if suffix in _SPREADSHEET_SUFFIXES:
        raise RecordingError("spreadsheets are not read: save the sheet as CSV")
    if suffix == ".npz":
        return npz.read_npz(path)
    if suffix == ".mat":
        return matlab.read_matlab(path)
    if suffix in _TEXT_SUFFIXES:
        return text.read_text_recording(path, options)
    return mne_files.read_with_mne(path)


def _read_xdf(path: Path, options: ReadOptions) -> Contents:
    # Sessions make recordings, so this package cannot import theirs while it loads.
    from striate.recordings.formats.run_file import is_stored_run
    from striate.recordings.formats.stored_run import read_stored_run

    return read_stored_run(path) if is_stored_run(path) else xdf.read_xdf(path, options)
