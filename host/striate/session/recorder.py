"""Appends a run to its file (docs/reference/run-file.md) from a thread: no frame waits for it."""

import contextlib
import errno
import itertools
import os
import threading
import time
from collections import deque
from pathlib import Path

import msgspec
import numpy as np

from striate.arrays import Floats
from striate.device import Samples
from striate.display import Flip, Frame
from striate.recordings.builder import Setup
from striate.recordings.formats import xdf_chunks
from striate.recordings.formats.run_file import EEG, EVENTS, FORMAT_VERSION, FRAMES, SENSOR, Ending
from striate_protocol.clock import NS_PER_S, to_ns
from striate_protocol.errors import StriateError
from striate_protocol.storage import data_folder, open_private

_WRITE_EVERY_S = 0.25
_CLOSING_S = 20.0
_MOST_WAITING = 500_000


def new_recording_path(folder: Path | None = None) -> Path:
    """A free name, from the date and time, in `folder` or else in Striate's own."""
    folder = folder or data_folder("recordings")
    stem = time.strftime("%Y-%m-%d_%H-%M-%S")
    paths = (folder / f"{stem}{f'_{n}' if n > 1 else ''}.xdf" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


class Recorder:
    """Makes a new file, or with `after` carries on an old one. It never overwrites.

    If writing fails, `problem` says why, the file stays readable, and all else is ignored.
    """

    def __init__(self, path: Path, setup: Setup, host_ns: int, after: Ending | None = None) -> None:
        self.path = path
        self.problem: str | None = None
        self._origin_host_ns = host_ns - (to_ns(after.time_s + 1) if after else 0)
        self._rows = after.rows if after else 0
        self._next_sample: int | None = None
        self._waiting: deque[Samples | tuple[int, bool, bool, int] | bytes] = deque()
        self._closing = threading.Event()
        self._writer: threading.Thread | None = None
        try:
            self._file = open(path, "r+b" if after else "xb", 0, opener=open_private)  # noqa: SIM115
        except FileExistsError:
            raise StriateError(f"{path} is there already: record to a new file name") from None
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            self._give_up(str(error.strerror))
            return
        if after:
            self._file.seek(self._file.truncate(xdf_chunks.whole_length(self._file)))
        else:
            self._append(_headers(setup))
        self._writer = threading.Thread(target=self._keep_writing, name="recorder", daemon=True)
        self._writer.start()

    def add_samples(self, samples: Samples) -> None:
        self._queue(samples)
        if samples.first_sample != self._next_sample:
            self.add_event(
                samples.first_host_ns, "run", row=self._rows, sample=samples.first_sample
            )
        self._rows += samples.eeg_uv.shape[1]
        self._next_sample = samples.first_sample + samples.eeg_uv.shape[1]

    def add_flip(self, frame: Frame, flip: Flip) -> None:
        self._queue(
            (flip.host_ns - self._origin_host_ns, frame.flickering, frame.onset, flip.dropped)
        )

    def add_event(self, host_ns: int, event: str, **fields: object) -> None:
        text = msgspec.json.encode({"event": event, **fields})
        self._queue(xdf_chunks.marker(EVENTS, (host_ns - self._origin_host_ns) / NS_PER_S, text))

    def close(self) -> None:
        self._closing.set()
        if self._writer:
            self._writer.join(_CLOSING_S)
            if self._writer.is_alive():
                self._give_up("the disk does not answer")

    def _queue(self, item: Samples | tuple[int, bool, bool, int] | bytes) -> None:
        if self.problem:
            return
        if len(self._waiting) > _MOST_WAITING:
            self._give_up("the disk cannot keep up")
        self._waiting.append(item)

    def _keep_writing(self) -> None:
        closing = False
        while not (closing or self.problem):
            closing = self._closing.wait(_WRITE_EVERY_S)
            if self._waiting:
                self._append(self._encode_waiting())
        self._file.close()

    def _encode_waiting(self) -> bytes:
        """EEG comes first, so that a cut-off file holds no event without its samples."""
        items = [self._waiting.popleft() for _ in range(len(self._waiting))]
        streamed = [item for item in items if isinstance(item, Samples)]
        flips = np.array([item for item in items if isinstance(item, tuple)], float)
        chunks = []
        if streamed:
            times_s = np.concatenate([self._times_s(samples) for samples in streamed])
            eeg_uv = np.concatenate([samples.eeg_uv for samples in streamed], axis=1)
            chunks.append(xdf_chunks.numbers(EEG, times_s, eeg_uv.T))
        chunks += [
            xdf_chunks.numbers(SENSOR, self._times_s(samples), samples.sensor[:, None])
            for samples in streamed
            if samples.sensor is not None
        ]
        if len(flips):
            chunks.append(xdf_chunks.numbers(FRAMES, flips[:, 0] / NS_PER_S, flips[:, 1:]))
        return b"".join([*chunks, *(item for item in items if isinstance(item, bytes))])

    def _times_s(self, samples: Samples) -> Floats:
        steps_ns = samples.period_ns * np.arange(samples.eeg_uv.shape[1])
        return (samples.first_host_ns - self._origin_host_ns + steps_ns) / NS_PER_S

    def _append(self, chunks: bytes) -> None:
        end = self._file.tell()
        try:
            rest = memoryview(chunks)
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            self._give_up(error.strerror or str(error))
            with contextlib.suppress(OSError):
                self._file.truncate(end)

    def _give_up(self, cause: str) -> None:
        self.problem = (
            f"Recording to {self.path.name} has stopped ({cause}). What it holds so far is kept. "
            "Free some disk space before the next start."
        )


def _headers(setup: Setup) -> bytes:
    described = msgspec.json.encode(setup).decode()
    return b"".join(
        [
            xdf_chunks.file_header({"striate_format": FORMAT_VERSION, "striate_setup": described}),
            xdf_chunks.stream_header(
                EEG, "Striate EEG", "EEG", setup.channels, setup.rate_hz, "microvolts"
            ),
            xdf_chunks.stream_header(
                FRAMES, "Striate frames", "Timing", ("flicker", "onset", "dropped")
            ),
            xdf_chunks.stream_header(EVENTS, "Striate events", "Markers", ("json",)),
            xdf_chunks.stream_header(SENSOR, "Striate sensor", "Misc", ("sensor",), setup.rate_hz),
        ]
    )
