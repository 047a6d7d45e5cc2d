"""The XDF files that Striate itself records, which say what was shown and when."""

from dataclasses import replace
from pathlib import Path

from striate.recordings.contents import Contents
from striate.recordings.errors import CUT_OFF, RecordingError, damaged
from striate.recordings.formats import run_file, xdf_chunks
from striate_protocol.errors import StriateError


def read_stored_run(path: Path) -> Contents:
    try:
        run = run_file.read_run(path)
        recording = run.builder.recording()
    except StriateError as error:
        if error.__cause__:
            raise damaged("its header is cut off, or its chunks are corrupt") from error
        raise RecordingError(str(error).replace(str(path), "it")) from error
    with path.open("rb") as file:
        cut_off = xdf_chunks.whole_length(file) < path.stat().st_size
    if cut_off and not recording.eeg_uv.size:
        raise damaged("it is cut off before its first sample")
    contents = Contents.of("Striate XDF", recording, verbatim=True)
    return replace(contents, run=run, notes=(CUT_OFF,) if cut_off else ())
