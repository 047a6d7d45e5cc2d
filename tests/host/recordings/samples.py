"""One small made-up recording, for writing in every format."""

import struct

import numpy as np

RATE_HZ = 250
NAMES = ("O1", "Oz", "O2")
EEG_UV = np.random.default_rng(0).normal(0, 20, (3, 3000)).round(2)
ONSETS = np.array([250, 750, 1250, 1750, 2250])
CODES = np.array([1, 2, 2, 1, 3])
MEANINGS = {"1": "10", "2": "12.5", "3": "rest"}
LABELS = [0, 1, 1, 0, -1]
MARKERS = np.zeros(3000, int)
MARKERS[ONSETS] = CODES


def check(recording, tolerance_uv=1e-3):
    assert (recording.rate_hz, recording.channels) == (RATE_HZ, NAMES)
    np.testing.assert_allclose(recording.eeg_uv, EEG_UV, atol=tolerance_uv)
    np.testing.assert_allclose(recording.onsets, ONSETS, atol=0.01)
    assert recording.labels.tolist() == LABELS
    assert recording.stimulus.frequencies_hz.tolist() == [10, 12.5]


def csv_text():
    rows = (
        f"{1000 + n / RATE_HZ:.3f},{a:.2f},{b:.2f},{c:.2f},{MARKERS[n]}\n"
        for n, (a, b, c) in enumerate(EEG_UV.T)
    )
    return "time,O1,Oz,O2,marker\n" + "".join(rows)


def mne_raw(*, annotated=True, names=NAMES, volts=EEG_UV * 1e-6, first_sample=0):
    import mne

    info = mne.create_info(list(names), RATE_HZ, ["eeg"] * 3 + ["stim"] * (len(names) - 3))
    raw = mne.io.RawArray(volts, info, first_samp=first_sample, verbose="error")
    if annotated:
        raw.set_annotations(mne.Annotations(ONSETS / RATE_HZ, 1.0, CODES.astype(str)))
    return raw


def xdf_bytes(*streams):
    """Each stream is (name, type, rate, stamps, rows, description as XML)."""

    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    def value(row):
        if isinstance(row, str):
            return struct.pack("<BB", 1, len(row.encode())) + row.encode()
        return np.asarray(row, "<f4").tobytes()

    chunks, footers = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")], []
    for number, (name, kind, rate_hz, stamps, rows, description) in enumerate(streams, 1):
        text, key = isinstance(rows[0], str), struct.pack("<I", number)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
            f"<channel_count>{1 if text else len(rows[0])}</channel_count><channel_format>"
            f"{'string' if text else 'float32'}</channel_format><desc>{description}</desc></info>"
        )
        chunks.append(chunk(2, key + header.encode()))
        samples = [struct.pack("<Bd", 8, t) + value(r) for t, r in zip(stamps, rows, strict=True)]
        for start in range(0, len(samples), 100):
            part = samples[start : start + 100]
            chunks.append(chunk(3, key + struct.pack("<BI", 4, len(part)) + b"".join(part)))
        footers.append(chunk(6, key + b"<info><sample_count>0</sample_count></info>"))
    return b"".join(chunks + footers)


def write_brainvision(folder):
    EEG_UV.T.astype("<f4").tofile(folder / "a.eeg")
    common = "[Common Infos]\nCodepage=UTF-8\nDataFile=a.eeg\n"
    (folder / "a.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile=a.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=3\n"
        "SamplingInterval=4000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        "Ch1=O1,,1,µV\nCh2=Oz,,1,µV\nCh3=O2,,1,µV\n",
        encoding="utf-8",
    )
    marks = "".join(f"Mk{n + 1}=Stimulus,S  {CODES[n]},{ONSETS[n] + 1},1,0\n" for n in range(5))
    (folder / "a.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n{marks}"
    )
