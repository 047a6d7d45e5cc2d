"""Files are known by what they hold, within limits, and are called damaged only when they are."""

import bz2
import gzip
import lzma
import struct
import sys
import tracemalloc

import numpy as np
import pytest
from scipy.io import savemat

from striate.recordings import DamagedFileError, ReadOptions, RecordingError, limits
from striate.recordings.reading import read_file
from tests.host.recordings import samples
from tests.host.recordings.samples import CODES, EEG_UV, MARKERS, MEANINGS, NAMES, ONSETS

OPTIONS = ReadOptions(events=MEANINGS, duration_s=1)
CSV = samples.csv_text().encode()


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        *((name, bytes) for name in ("a.dat", "a.asc", "a.log", "a.xls")),
        ("a.csv.gz", gzip.compress),
        ("a.csv", gzip.compress),
        ("a.txt.bz2", bz2.compress),
        ("a.xz", lzma.compress),
    ],
)
def test_text_under_any_name_packed_or_not(tmp_path, name, pack):
    (path := tmp_path / name).write_bytes(pack(CSV))
    samples.check(read_file(path, OPTIONS).recording)


def test_edf_under_any_name_packed_or_with_an_unknown_length(tmp_path):
    samples.mne_raw().export(path := tmp_path / "a.edf", verbose="error")
    whole = path.read_bytes()
    unknown = whole[:236] + b"-1      " + whole[244:]
    for name, content in ("a.rec", whole), ("a.edf.gz", gzip.compress(whole)), ("b.edf", unknown):
        (path := tmp_path / name).write_bytes(content)
        reading = read_file(path, OPTIONS)
        samples.check(reading.recording, tolerance_uv=0.01)
        assert reading.notes == ()


def test_edf_with_a_pause_between_its_records(tmp_path):
    samples.mne_raw().export(path := tmp_path / "a.edf", verbose="error")
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    # From the tenth second on, the clock is 20 s later, and one more event falls after that.
    for second in 10, 11:
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 20))
    last = b"+9\x151\x143\x14\0"
    assert last in content
    path.write_bytes(content.replace(last, b"+30.5\x143\x14"))
    reading = read_file(path, OPTIONS)
    assert reading.recording.run_starts == (0, 2500)
    assert reading.recording.onsets.tolist() == [250, 750, 1250, 1750, 2625]


def test_a_cut_off_packed_file_is_read_as_far_as_it_goes(tmp_path):
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(CSV)[:20_000])
    assert "damaged" in read_file(path).notes[0]


@pytest.mark.parametrize("name", ["a.xdf.gz", "a.npz", "a.mat"])
def test_what_unpacks_to_far_more_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "_ALWAYS_UNPACKED_BYTES", 2**20)
    zeros, path = np.zeros((8, 2**17)), tmp_path / name
    {
        "a.xdf.gz": lambda: path.write_bytes(gzip.compress(b"XDF:" + zeros.tobytes())),
        "a.npz": lambda: np.savez_compressed(path, x=zeros),
        "a.mat": lambda: savemat(path, {"x": zeros}, do_compression=True),
    }[name]()
    with pytest.raises(RecordingError, match="unpacks to over 100 times"):
        read_file(path)


def test_a_small_table_takes_little_memory(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(CSV)
    read_file(path)
    tracemalloc.start()
    try:
        read_file(path)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mat", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.edf", b"\n<!DOCTYPE html>\n<html>", "a web page"),
        ("a.zip", b"PK\x03\x04", "an archive"),
        ("a.dat", bytes(range(256)) * 9, "is not read"),
        ("a.gdf", bytes(range(256)) * 9, "does not read as GDF"),
        ("a.cnt", b"RIFF\0\0\0\0CNT " + bytes(999), "needs the package antio: run .*pip install"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_known_to_be_damaged_is_not_called_so(
    tmp_path, monkeypatch, name, content, cause
):
    monkeypatch.setitem(sys.modules, "antio", None)
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(RecordingError, match=cause) as raised:
        read_file(path)
    assert not isinstance(raised.value, DamagedFileError)


def neuroscan(kind, stated_samples):
    header = bytearray(900 + 75 * 3)
    data = (EEG_UV.T * 100).round().astype(kind).tobytes()
    header[:11] = b"Version 3.0"
    for form, at, value in ("H", 370, 3), ("H", 376, 250), ("i", 864, stated_samples):
        struct.pack_into(f"<{form}", header, at, value)
    struct.pack_into("<i", header, 886, len(header) + len(data))
    for row, name in enumerate(NAMES):
        struct.pack_into("<10s49xf8xf", header, 900 + 75 * row, name.encode(), 204.8, 0.01)
    offsets = len(header) + (ONSETS + 1) * (len(data) // 3000)
    events = b"".join(
        struct.pack("<HBBi", c, 0, 0, at) for c, at in zip(CODES, offsets, strict=True)
    )
    return bytes(header) + data + struct.pack("<Bii", 1, len(events), 0) + events


@pytest.mark.parametrize("kind", ["<i2", "<i4"])
@pytest.mark.parametrize("stated_samples", [3000, 0, 77])
def test_neuroscan_whatever_its_count_of_samples(tmp_path, kind, stated_samples):
    (path := tmp_path / "a.cnt").write_bytes(neuroscan(kind, stated_samples))
    samples.check(read_file(path, OPTIONS).recording)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(DamagedFileError, match="cut off"):
        read_file(path)


def test_ant(tmp_path):
    library = pytest.importorskip("antio.libeep").pyeep
    channels = library.create_channel_info()
    for name in NAMES:
        library.add_channel(channels, name, "ref", "uV")
    file = library.write_cnt(str(path := tmp_path / "a.cnt"), 250, channels, 0)
    library.add_samples(file, EEG_UV.T.ravel().tolist(), 3)
    library.close(file)
    found = read_file(path).recording
    assert (found.rate_hz, found.channels) == (250, NAMES)
    np.testing.assert_allclose(found.eeg_uv, EEG_UV, atol=0.01)


def curry_list(name, rows):
    return (
        f"\n{name} START\n ListUnits = mm\n{name} END\n\n{name} START_LIST\n"
        + "".join(f"{row}\n" for row in rows)
        + f"{name} END_LIST\n"
    )


@pytest.mark.parametrize(("data", "header"), [("a.cdt", "a.cdt.dpa"), ("a.dat", "a.dap")])
def test_curry(tmp_path, data, header):
    pytest.importorskip("curryreader")
    EEG_UV.T.astype("<f4").tofile(tmp_path / data)
    parts = "Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec"
    starts = "".join(f"Start{part} = 1\n" for part in parts)
    text = (
        "NumSamples = 3000\nNumChannels = 3\nNumTrials = 1\nSampleFreqHz = 250\n"
        f"SampleTimeUsec = 4000\nDataByteOrder = INTEL\nAmplifierInfo = none\n{starts}"
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 3\nDEVICE_PARAMETERS END\n"
        + curry_list("LABELS", NAMES)
        + curry_list("SENSORS", ["30 90 10", "0 95 10", "-30 90 10"])
        + curry_list("IMPEDANCE_VALUES", ["5 5 5"])
    )
    (tmp_path / header).write_text(text)
    (tmp_path / "a.rs3").write_text(text)
    rows = (f"{at} 0 {code} 0 {at} {at} 0 0 0 0 0" for at, code in zip(ONSETS, CODES, strict=True))
    (tmp_path / f"{data.removesuffix('.dat')}.cef").write_text(
        curry_list("NUMBER_LIST", rows) + curry_list("REMARK_LIST", [""] * 5)
    )
    samples.check(read_file(tmp_path / data, OPTIONS).recording)


def test_mff(tmp_path):
    from datetime import UTC, datetime

    writing = pytest.importorskip("mffpy.writer")
    eeg_uv = np.random.default_rng(0).normal(0, 20, (33, 500)).astype(np.float32)
    signal, folder = writing.BinWriter(250), writing.Writer(str(path := tmp_path / "a.mff"))
    signal.add_block(eeg_uv)
    folder.addxml("fileInfo", recordTime=datetime(2020, 1, 1, tzinfo=UTC))
    folder.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    folder.addbin(signal)
    folder.write()
    np.testing.assert_allclose(read_file(path).recording.eeg_uv[:32], eeg_uv[:32], atol=1e-3)


def test_a_renamed_brainvision_set(tmp_path):
    samples.write_brainvision(tmp_path)
    for file in list(tmp_path.glob("a.*")):
        file.rename(file.with_stem("b"))
    reading = read_file(tmp_path / "b.vhdr", OPTIONS)
    samples.check(reading.recording)
    assert "b.eeg is read" in reading.notes[0]
    (tmp_path / "b.vmrk").unlink()
    assert "a.vmrk, which is missing" in read_file(tmp_path / "b.vhdr").notes[1]


def test_neuroelectrics_with_its_info_file(tmp_path):
    table = np.c_[EEG_UV.T * 1000, np.sin(np.arange(9000)).reshape(-1, 3) * 900, MARKERS]
    table = np.c_[table, 1.6e12 + 4 * np.arange(3000)]
    np.savetxt(path := tmp_path / "a.easy", table, "%.0f", "\t")
    montage = "".join(f"\tChannel {n}: {name}\n" for n, name in enumerate(NAMES, 1))
    path.with_suffix(".info").write_text(f"EEG sampling rate: 250 Samples/second\n{montage}")
    samples.check(read_file(path, OPTIONS).recording)


@pytest.mark.parametrize("channels", [8, 16])
def test_a_cyton_card(tmp_path, channels):
    counts = np.random.default_rng(0).integers(-900, 900, (600, channels))
    rows = (
        f"{n % 256:02X},"
        + ",".join(f"{c % 2**24:06X}" for c in row)
        + ",0010,FFF0,1F00" * (n % 10 == 0)
        for n, row in enumerate(counts)
    )
    path = tmp_path / "OBCI_01.TXT"
    path.write_text("%START AT\n0000A1B2\n" + "\n".join(rows) + "\n%Total time mS:\n00000960\n\0\0")
    found = read_file(path).recording
    assert (found.rate_hz, found.run_starts) == (250, (0,))
    np.testing.assert_allclose(found.eeg_uv, counts.T * 0.02235, atol=0.01)
