"""Files packed with gzip, bzip2 or xz, whatever they hold."""

import bz2
import gzip
import lzma
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from striate.recordings.errors import CUT_OFF, damaged
from striate.recordings.limits import check_unpacked

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def plain_name(path: Path) -> str:
    """The name that it had before it was packed."""
    return re.sub(r"(?i)(?<=.)\.(gz|gzip|bz2|xz)$|(?<=\.xdf)z$", "", path.name)


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """The file itself, or a temporary unpacked copy; and a note if only a part was there."""
    start = first_bytes(path)
    opener = next((own for magic, own in _OPENERS.items() if re.match(magic, start)), None)
    if opener is None:
        yield path, ()
        return
    with tempfile.TemporaryDirectory(prefix="striate-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, plain_name(path))
        yield copy, () if _unpack(path, opener, copy) else (CUT_OFF,)


def first_bytes(path: Path) -> bytes:
    """Enough to tell formats apart; none for a folder."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(4096)


def _unpack(path: Path, opener: Callable[..., Any], copy: Path) -> bool:
    """Whether it was whole."""
    with path.open("rb") as packed, opener(packed) as source, copy.open("wb") as target:
        while True:
            try:
                part = source.read1(2**20)
            except EOFError:
                return False
            except (OSError, zlib.error, lzma.LZMAError) as error:
                raise damaged(f"it does not unpack ({error})") from error
            if not part:
                return True
            check_unpacked(target.tell() + len(part), packed.tell())
            target.write(part)
