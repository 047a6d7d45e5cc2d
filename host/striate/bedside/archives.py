"""What the readers of ZIP archives share."""

import lzma
import zipfile
import zlib
from contextlib import suppress

ZIP_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(NotImplementedError, RuntimeError, ValueError),
)
"""What `zipfile` raises for an archive that is damaged, encrypted or packed in an unknown way."""

_UTF8_FLAG = 0x800


def member_name(member: zipfile.ZipInfo) -> str:
    """Many packers write UTF-8 without the flag that says so."""
    with suppress(UnicodeError):
        if not member.flag_bits & _UTF8_FLAG:
            return member.filename.encode("cp437").decode()
    return member.filename
