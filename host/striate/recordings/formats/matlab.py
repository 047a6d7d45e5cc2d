"""MATLAB files of any version: the layouts of four public SSVEP sets, or else plain arrays.

Benchmark: Wang, Chen, Gao, Gao 2017. BETA: Liu et al. 2020. 12 targets: Nakanishi et al. 2015.
200 targets: Ming et al.
"""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from striate.arrays import Floats
from striate.paradigms import load_paradigm
from striate.recordings.contents import Contents
from striate.recordings.errors import RecordingError, damaged, parsing
from striate.recordings.formats import matrices
from striate.recordings.limits import check_unpacked
from striate.recordings.options import ReadOptions
from striate.recordings.recording import Recording
from striate.stimulus import Sinusoids, Stimulus

_QUIK_CAP = (
    "Fp1 Fpz Fp2 AF3 AF4 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 T7 C5 C3 "
    "C1 Cz C2 C4 C6 T8 M1 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 M2 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 "
    "PO5 PO3 POz PO4 PO6 PO8 CB1 O1 Oz O2 CB2"
)
_TWELVE_CAP = "PO7 PO3 POz PO4 PO8 O1 Oz O2"
_HEADER_BYTES = 128
_COMPRESSED = 15


def read_matlab(path: Path, options: ReadOptions) -> Contents:
    from pymatreader import read_mat

    with parsing("a MATLAB file"):
        check_unpacked(_stated_bytes(path), path.stat().st_size)
        variables = {key: value for key, value in read_mat(path).items() if key[:2] != "__"}
        arrays = dict(matrices.flattened(variables))
    if options.stream is None and (contents := _public_set(variables, arrays)):
        return contents
    return matrices.read_matrices("MATLAB .mat", arrays, options, first=1)


def _public_set(variables: dict[str, Any], arrays: matrices.Arrays) -> Contents | None:
    data, eeg = variables.get("data"), _tensor(variables.get("eeg"))
    tensor = _tensor(data.get("EEG") if isinstance(data, dict) else data)
    if (
        isinstance(data, dict)
        and tensor is not None
        and ("suppl_info" in data or 40 in tensor.shape[2:])
    ):
        return Contents.of("BETA .mat", _beta(tensor, data.get("suppl_info")))
    if (fusion := _tensor(variables.get("data250Hz"))) is not None:
        return Contents.of("200-target .mat", _two_hundred(fusion))
    if matrices.has_labelled_trials(arrays):
        return None
    if tensor is not None and tensor.shape[2] == 40:
        contents = Contents.of("Tsinghua Benchmark .mat", _benchmark(tensor))
        published = tensor.shape[:2] == (64, 1500)
    elif eeg is not None and eeg.shape[0] == 12:
        contents, published = (
            Contents.of("12-target .mat", _twelve(eeg)),
            eeg.shape[1:3] == (8, 1114),
        )
    else:
        return None
    doubt = (
        f"its axes are those of a {contents.format}, but not its size. That set's rate, "
        "frequencies and onsets are assumed: if it is another, save it in the .npz layout"
    )
    return contents if published else replace(contents, notes=(doubt,))


def _stated_bytes(path: Path) -> int:
    """What its variables come to when unpacked, without unpacking them. Refuses a cut-off file."""
    size, expected, unpacked = path.stat().st_size, _HEADER_BYTES, 0
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if header.startswith(b"MATLAB 7.3"):
            return _hdf5_bytes(path)
        if not header.startswith(b"MATLAB 5.0"):
            return size
        order = "<" if header.endswith(b"IM") else ">"
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(f"{order}II", tag)
            expected += 8 + length
            if kind == _COMPRESSED and expected <= size:
                inner = zlib.decompressobj().decompress(file.read(min(length, 4096)), 8)
                length = struct.unpack(f"{order}II", inner)[1]
            unpacked += length
            file.seek(expected)
    if expected > size:
        raise damaged(f"it is cut off after {size:,} of {expected:,} bytes")
    return unpacked


def _hdf5_bytes(path: Path) -> int:
    import h5py

    sizes: list[int] = []
    try:
        with h5py.File(path) as file:
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    except OSError as error:
        if "truncated file" in str(error):
            raise damaged("it is cut off") from error
        raise
    return sum(sizes)


def _tensor(value: Any) -> Floats | None:
    """Four dimensions; MATLAB drops a last one of length 1."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "iuf":
        return None
    return np.expand_dims(value, 3) if value.ndim == 3 else value if value.ndim == 4 else None


def _benchmark(data: Floats) -> Recording:
    """(channels, samples, targets, blocks); each epoch has 0.5 s before and after the flicker."""
    row, column = np.divmod(np.arange(40), 8)
    stimulus = Sinusoids((40 + 5 * column + row) / 5, (row + column) % 4 * np.pi / 2)
    return _recording(data.transpose(0, 3, 2, 1), 250.0, _QUIK_CAP.split(), stimulus, 125, 125)


def _beta(eeg: Floats, supplement: Any) -> Recording:
    """(channels, samples, blocks, targets), with the stimulus described beside it."""
    eeg = eeg.swapaxes(2, 3) if eeg.shape[3] == 1 else eeg
    order = np.roll(np.arange(40), -3)
    known: dict[str, Any] = {
        "freqs": (40 + order) / 5,
        "phases": order % 4 * np.pi / 2,
        "srate": 250,
    }
    known |= supplement if isinstance(supplement, dict) else {}
    with parsing("BETA's `suppl_info`"):
        stimulus = Sinusoids(*(np.ravel(known[key]).astype(float) for key in ("freqs", "phases")))
        rate_hz = float(np.ravel(known["srate"])[0])
        margin = round(rate_hz / 2)
    if stimulus.targets != eeg.shape[3]:
        raise RecordingError(
            f"`data.EEG` has shape {eeg.shape} but there are {stimulus.targets} frequencies: it "
            "must be (channels, samples, blocks, targets)"
        )
    cells = np.array(known.get("chan", ()), dtype=object).ravel()
    names = [cell for cell in cells if isinstance(cell, str) and cell[:1].isalpha()]
    names = names if len(names) == len(eeg) else _QUIK_CAP.split()
    return _recording(eeg.transpose(0, 2, 3, 1), rate_hz, names, stimulus, margin, margin)


def _twelve(eeg: Floats) -> Recording:
    """(targets, channels, samples, blocks); 4 s of flicker start at the 39th of 1114 samples."""
    row, column = np.divmod(np.arange(12), 3)
    stimulus = Sinusoids(9.25 + 2 * column + 0.5 * row, row * np.pi / 2)
    after = max(0, eeg.shape[2] - 38 - 1024)
    return _recording(eeg.transpose(1, 3, 0, 2), 256.0, _TWELVE_CAP.split(), stimulus, 38, after)


def _two_hundred(data: Floats) -> Recording:
    """(channels, samples, targets, blocks) from the onset of 0.5 s of flicker.

    A flicker's targets are right, down, left, up and centre. The channels have no names.
    """
    if data.shape[2] != 200:
        raise RecordingError(
            f"`data250Hz` has shape {data.shape}, and not 200 targets on its third axis: give a "
            "file of the offline experiment"
        )
    board, after = load_paradigm("fusion200"), max(0, data.shape[1] - 125)
    found = _recording(data.transpose(0, 3, 2, 1), 250.0, (), board.stimulus(240), 0, after)
    labels = found.labels // 5 * 5 + (found.labels + 1) % 5
    return replace(found, labels=labels, paradigm=board.spec, refresh_hz=240.0)


def _recording(
    epochs: Floats,
    rate_hz: float,
    names: Sequence[str],
    stimulus: Stimulus,
    before: int,
    after: int,
) -> Recording:
    """From (channels, blocks, targets, samples). Each epoch is a run of its own."""
    channels, blocks, targets, length = epochs.shape
    if length <= before + after:
        raise RecordingError(
            f"its epochs have {length} samples, but this layout has {before + after} outside the "
            "flicker alone: give the file as it was published"
        )
    starts = np.arange(blocks * targets) * length
    return Recording(
        eeg_uv=np.ascontiguousarray(epochs, dtype=np.float32).reshape(channels, -1),
        rate_hz=rate_hz,
        channels=tuple(names if len(names) == channels else map(str, range(1, channels + 1))),
        onsets=(starts + before).astype(float),
        labels=np.tile(np.arange(targets), blocks),
        blocks=np.repeat(np.arange(blocks), targets),
        duration_s=(length - before - after) / rate_hz,
        stimulus=stimulus,
        run_starts=tuple(starts.tolist()),
    )
