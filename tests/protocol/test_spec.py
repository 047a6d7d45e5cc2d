"""SPEC.md and vectors.json against the code. The vectors are frozen: add to them, change none."""

import json
import re
from pathlib import Path

import msgspec
import pytest

from striate_protocol import messages as m
from striate_protocol.connection import Connection, Gap
from striate_protocol.frames import Damage, LinkFrame
from striate_protocol.links import memory_pair
from striate_protocol.version import MAJOR, MINOR

FOLDER = Path(__file__).parents[2] / "protocol"
SPEC = (FOLDER / "SPEC.md").read_text(encoding="utf-8")
VECTORS = json.loads((FOLDER / "vectors.json").read_text(encoding="utf-8"))


def each(*lists):
    vectors = [vector for name in lists for vector in VECTORS[name]]
    return pytest.mark.parametrize("vector", vectors, ids=lambda vector: vector["name"])


def received(content):
    near, far = memory_pair()
    connection, found = Connection(far), []
    for byte in content:
        near.send(bytes([byte]))
        found += connection.receive()
    return found


def fields(message):
    plain = msgspec.to_builtins(message, builtin_types=[bytes])
    return json.loads(json.dumps(plain, default=bytes.hex))


def crc(content):
    """Bit by bit, as the specification words it."""
    value = 0xFFFFFFFF
    for byte in content:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ (0xEDB88320 * (value & 1))
    return (value ^ 0xFFFFFFFF).to_bytes(4, "little")


@each("written", "accepted")
def test_a_vector_is_laid_out_as_specified_and_gives_its_fields(vector):
    frame = bytes.fromhex(vector["frame"])
    body = frame[16:-4]
    head = bytes([0xA5, 0x53, 1, vector["type"]])
    head += vector["sequence"].to_bytes(4, "little") + len(body).to_bytes(4, "little")
    assert frame == head + crc(head) + body + crc(head + body)
    expected = [] if vector["fields"] is None else [vector["fields"]]
    assert [fields(message) for message in received(frame)] == expected


@each("written")
def test_a_message_is_written_byte_for_byte(vector):
    (message,) = received(bytes.fromhex(vector["frame"]))
    number, body = m.encode(message)
    assert type(message).__name__ == vector["name"]
    assert LinkFrame(MAJOR, number, vector["sequence"], body).to_bytes().hex() == vector["frame"]


@each("refused")
def test_wrong_bytes_give_no_message(vector):
    found = received(bytes.fromhex(vector["frame"]))
    assert isinstance(found[0], Damage)
    assert {type(item) for item in found} <= {Damage, Gap}


def test_the_worked_example():
    example = SPEC.partition("### A worked example")[2].split("```")[1]
    content = bytes.fromhex("".join(line.split("  ")[0] for line in example.splitlines()))
    assert content == LinkFrame(MAJOR, 35, 2, m.encode(m.Cancel(7))[1]).to_bytes()


def test_every_message_has_a_vector_and_a_row_with_its_fields_in_order():
    assert SPEC.startswith(f"# The Striate protocol, version {MAJOR}.{MINOR}\n")
    assert {vector["type"] for vector in VECTORS["written"]} == set(m.TYPES)
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \| (?:host|edge) \|([^|]*)\|", SPEC, re.MULTILINE)
    assert {
        int(number): (name, re.findall(r"`(\w+)` [^=`]*(=)?", cell)) for number, name, cell in rows
    } == {
        number: (
            kind.__name__,
            [(field.name, "" if field.required else "=") for field in msgspec.structs.fields(kind)],
        )
        for number, kind in m.TYPES.items()
    }
