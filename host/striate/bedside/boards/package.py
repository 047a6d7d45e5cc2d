"""The files of an Open Board: a ZIP archive (.obz), or the folder around an .obf file."""

import io
import posixpath
import re
import unicodedata
import zipfile
from pathlib import Path

from striate.bedside.archives import ZIP_FAULTS, member_name
from striate_protocol.errors import StriateError

MANIFEST = "manifest.json"
MAX_ARCHIVE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_FILE_BYTES = 20 * 2**20
MAX_FILES = 20_000


class BoardError(StriateError):
    """A board that cannot be used."""


def inside(name: str) -> str:
    """A path in its shortest form; raises if it leads out of the board's archive or folder."""
    path = posixpath.normpath(name.replace("\\", "/"))
    if re.match(r"/|\.\.(/|$)|[A-Za-z]:", path) or "\0" in path:
        raise BoardError(
            f"the path {name[:80]!r} leads outside the board: export the board again, with its "
            "pictures and pages inside it"
        )
    return path


class Package:
    """Nothing is unpacked to disk. `used` holds each file that was read."""

    def __init__(self, path: Path) -> None:
        self.used: dict[str, bytes] = {}
        self._folder = path.parent.resolve()
        self._archive: zipfile.ZipFile | None = None
        self._members: dict[str, zipfile.ZipInfo] = {}
        self._folded: dict[str, str] = {}
        self._bytes = 0
        self.lone: list[str] = []
        """The page that was named, if it is no archive."""
        if not path.is_file():
            raise BoardError("there is no such file: check its name")
        with path.open("rb") as file:
            start = file.read(64)
        # Browsers and people give either kind the other's ending.
        if start.startswith(b"PK") or (
            path.suffix.lower() == ".obz" and start.lstrip()[:1] != b"{"
        ):
            self._open(path)
        else:
            self.lone = [path.name]
            self._keep(path.name, _start(path))

    @property
    def names(self) -> list[str]:
        """All of an archive's files, or else the .obf file."""
        return list(self._members or self.lone)

    def find(self, name: str) -> str | None:
        """The name under which a file is there. An archive made on Windows or macOS may have it
        in another case."""
        name = inside(name)
        if self._archive is None:
            return name if self.read(name) is not None else None
        return name if name in self._members else self._folded.get(_folded(name))

    def read(self, name: str) -> bytes | None:
        """None if there is no such file."""
        name = inside(name)
        if name in self.used:
            return self.used[name]
        if self._archive is None:
            return self._read_beside(name)
        if name not in self._members:
            return None
        try:
            with self._archive.open(self._members[name]) as file:
                return self._keep(name, file.read(MAX_FILE_BYTES + 1))
        except ZIP_FAULTS as error:
            raise _damaged(error) from None

    def _open(self, path: Path) -> None:
        if path.stat().st_size > MAX_ARCHIVE_BYTES:
            raise _too_large("it", MAX_ARCHIVE_BYTES)
        content = io.BytesIO(path.read_bytes())
        try:
            self._archive = zipfile.ZipFile(content)
        except ZIP_FAULTS as error:
            raise _damaged(error) from None
        members = self._archive.infolist()
        if len(members) > MAX_FILES:
            raise BoardError(f"it holds over {MAX_FILES} files: export fewer pages")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise _too_large("its content", MAX_UNPACKED_BYTES)
        if any(member.compress_type not in (0, zipfile.ZIP_DEFLATED) for member in members):
            raise BoardError("it is compressed in an unusual way: pack it as a plain ZIP archive")
        named = {inside(member_name(member)): member for member in members}
        named = {
            name: member
            for name, member in named.items()
            if not member.is_dir() and not re.search(r"^__MACOSX/|(^|/)\._", name)
        }
        # A set that was unpacked and packed again lies in a folder.
        manifests = [name for name in named if posixpath.basename(name) == MANIFEST]
        top = min(manifests, key=len, default=MANIFEST).removesuffix(MANIFEST)
        self._members = {n.removeprefix(top): own for n, own in named.items() if n.startswith(top)}
        self._folded = {_folded(name): name for name in self._members}

    def _read_beside(self, name: str) -> bytes | None:
        try:
            path = (self._folder / name).resolve()
            if not path.is_relative_to(self._folder):
                raise BoardError(f"{name[:80]!r} is a link that leads outside the board's folder")
            return self._keep(name, _start(path)) if path.is_file() else None
        except (OSError, RuntimeError, ValueError):
            return None

    def _keep(self, name: str, content: bytes) -> bytes:
        self._bytes += len(content)
        if len(content) > MAX_FILE_BYTES:
            raise _too_large(repr(name[:80]), MAX_FILE_BYTES)
        if self._bytes > MAX_UNPACKED_BYTES:
            raise _too_large("its content", MAX_UNPACKED_BYTES)
        self.used[name] = content
        return content


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_FILE_BYTES + 1)


def _damaged(error: Exception) -> BoardError:
    return BoardError(f"it is damaged or no ZIP archive ({error!s:.100}): export or copy it again")


def _too_large(what: str, limit_bytes: int) -> BoardError:
    return BoardError(
        f"{what} is larger than the limit of {limit_bytes >> 20} MB: export fewer pages, or "
        "smaller pictures"
    )
