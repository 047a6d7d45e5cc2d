"""Text files as editors and spreadsheets save them: any Unicode encoding, any line end."""

import codecs
import os
import unicodedata
from pathlib import Path

from striate_protocol.errors import StriateError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class TextError(StriateError):
    """The file is not text that can be read without guessing."""


def read_text(path: Path, *, limit_bytes: int = 64 * 2**20, fallback: str | None = None) -> str:
    """The file's text, composed (NFC), without a byte-order mark, its lines ending in `\\n`.

    Legacy code pages cannot be told apart, so bytes that are not Unicode are an error unless
    `fallback` names the encoding to take for them.
    """
    content = bytearray()
    with path.open("rb") as file:
        # One read of the whole limit would reserve that much memory, however small the file.
        fits = os.fstat(file.fileno()).st_size <= limit_bytes
        while fits and (part := file.read(2**20)):
            content += part
            fits = len(content) <= limit_bytes
    if not fits:
        raise TextError(f"{path} is larger than the limit of {limit_bytes / 2**20:g} MB")
    text = _decode(content, path, fallback)
    if "\0" in text:
        raise TextError(f"{path} holds binary data, not text: save it as UTF-8 text")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").removesuffix("\x1a"))


def looks_like_text(start: bytes) -> bool:
    """Whether a file's first few thousand bytes are free of what only binary data holds."""
    text = start.decode(_encoding(start), errors="ignore")
    return bool(text) and all(letter >= " " or letter in "\t\n\r\f\x1a" for letter in text)


def _decode(content: bytearray, path: Path, fallback: str | None) -> str:
    encoding = _encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        if error.end == len(content) and error.reason in (
            "truncated data",
            "unexpected end of data",
        ):
            raise TextError(
                f"{path} is cut off in the middle of its last character: copy it again, or "
                "remove its last line"
            ) from None
        if fallback and encoding == "utf-8":
            return content.decode(fallback, errors="replace")
        line = error.object[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise TextError(
            f"{path}, line {line}: byte 0x{error.object[error.start]:02x} is not valid in the "
            f"{encoding.removesuffix('-sig').upper()} encoding: save the file as UTF-8"
        ) from None


def _encoding(content: bytes | bytearray) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero that is one half of every ASCII character.
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) < len(content[:4096]) / 20:
        return "utf-8"
    if odd > 4 * even:
        return "utf-16-le"
    return "utf-16-be" if even > 4 * odd else "utf-8"
