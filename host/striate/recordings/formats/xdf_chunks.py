"""The chunks of an XDF file, as bytes. pyxdf reads them; it has no writer."""

import re
import struct
from collections.abc import Mapping, Sequence
from typing import BinaryIO
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from striate.arrays import Floats

MAGIC = b"XDF:"
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET = 1, 2, 3, 4
_CHUNK = struct.Struct("<BIH")  # every length is written in its four-byte form
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STAMP = struct.Struct("<Bd")


def _chunk(tag: int, content: bytes) -> bytes:
    return _CHUNK.pack(4, len(content) + 2, tag) + content


def _element(name: str, fields: Mapping[str, object], parent: Element | None = None) -> Element:
    element = Element(name) if parent is None else SubElement(parent, name)
    for key, value in fields.items():
        SubElement(element, key).text = _NOT_XML.sub("?", str(value))
    return element


def file_header(fields: Mapping[str, object]) -> bytes:
    return MAGIC + _chunk(_FILE_HEADER, tostring(_element("info", {"version": "1.0", **fields})))


def stream_header(
    stream: int, name: str, kind: str, channels: Sequence[str], rate_hz: float = 0, unit: str = ""
) -> bytes:
    """Declare a stream: strings if its kind is Markers, else float32. A rate of 0 is irregular."""
    info = _element(
        "info",
        {
            "name": name,
            "type": kind,
            "channel_count": len(channels),
            "nominal_srate": rate_hz,
            "channel_format": "string" if kind == "Markers" else "float32",
        },
    )
    listing = SubElement(SubElement(info, "desc"), "channels")
    for label in channels:
        _element("channel", {"label": label, "type": kind, "unit": unit}, listing)
    # All streams are stamped on one clock. Readers warn unless they are told so.
    same_clock = _chunk(_CLOCK_OFFSET, struct.pack("<Idd", stream, 0.0, 0.0))
    return _chunk(_STREAM_HEADER, struct.pack("<I", stream) + tostring(info)) + same_clock


def _samples(stream: int, count: int, body: bytes) -> bytes:
    return _chunk(_SAMPLES, struct.pack("<IBI", stream, 4, count) + body)


def numbers(stream: int, times_s: Floats, values: Floats) -> bytes:
    """Samples of a float32 stream; `values` is (samples, channels)."""
    layout = [("stamp_bytes", "u1"), ("time", "<f8"), ("values", "<f4", values.shape[1:])]
    rows = np.empty(len(values), layout)
    rows["stamp_bytes"], rows["time"], rows["values"] = 8, times_s, values
    return _samples(stream, len(rows), rows.tobytes())


def marker(stream: int, time_s: float, text: bytes) -> bytes:
    return _samples(stream, 1, _STAMP.pack(8, time_s) + struct.pack("<BI", 4, len(text)) + text)


def mend_headers(content: bytearray) -> None:
    """Replace the control characters that the first release let into a channel's name."""
    start = len(MAGIC)
    while start + _CHUNK.size <= len(content):
        _, length, tag = _CHUNK.unpack_from(content, start)
        if tag == _SAMPLES:
            return
        end = start + _CHUNK.size - 2 + length
        if tag == _STREAM_HEADER:
            text = slice(start + _CHUNK.size + 4, end)
            content[text] = re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", b"?", content[text])
        start = end


def whole_length(file: BinaryIO) -> int:
    """Where the last whole chunk ends, in a file written here and perhaps cut off."""
    size = file.seek(0, 2)
    end = len(MAGIC)
    while end + _CHUNK.size <= size:
        file.seek(end)
        length_bytes, length, _ = _CHUNK.unpack(file.read(_CHUNK.size))
        following = end + _CHUNK.size - 2 + length
        if length_bytes != 4 or following > size:
            break
        end = following
    return end
