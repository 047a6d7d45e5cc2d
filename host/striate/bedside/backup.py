"""A profile as one ZIP file, without its everyday recordings."""

import errno
import shlex
import shutil
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

import regex

from striate.bedside.archives import ZIP_FAULTS, member_name
from striate.bedside.last_good import DAMAGED
from striate.bedside.profile import Profile, ProfileError, Profiles
from striate_protocol.storage import open_private

MAX_BYTES, MAX_FILES = 2 * 2**30, 50_000

_LEFT_OUT = "recordings", "unfinished.xdf"
_PART = regex.compile(r"[^.\\:\p{Cc}][^\\:\p{Cc}]{0,250}")
_OF_THE_ARCHIVE = None, errno.EINVAL, errno.EEXIST, errno.EISDIR, errno.ENAMETOOLONG
"""Errors of the system that its content causes. Others, such as a full disk, keep their message."""


def back_up(profiles: Profiles, name: str, path: Path) -> int:
    """Returns how many files it holds. They lie in one folder, which has the person's name."""
    if (profile := profiles.find(name)) is None:
        known = ", ".join(profiles.names()) or "none yet"
        raise ProfileError(f"there is no profile {name[:40]!r}: the profiles are {known}")
    if profile.notes:
        raise ProfileError(f"{[*profile.notes.values()][-1]}. Start the speller once to mend it")
    if path.exists():
        raise ProfileError(f"{path} is there already: back up to a new file")
    files = [file for file in sorted(profile.folder.rglob("*")) if _is_kept(file, profile.folder)]
    try:
        with (
            open(path, "xb", opener=open_private) as target,
            zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        ):
            for file in files:
                archive.write(file, file.relative_to(profile.folder.parent).as_posix())
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return len(files)


def restore(profiles: Profiles, path: Path, name: str | None = None) -> tuple[str, str]:
    """Makes a new profile, whole or not at all. Returns its name, and the alarm command that it
    had: a file from elsewhere must not choose a program to run, so that is left out.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            own_name, members = _members(archive, path)
            folder = profiles.new_folder(name or own_name)
            with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as unfinished:
                (staged := Path(unfinished, folder.name)).mkdir(mode=0o700)
                for parts, member in members.items():
                    _extract(archive, member, staged, parts)
                command = _checked(staged, path)
                staged.rename(folder)
    except ZIP_FAULTS as error:
        if isinstance(error, OSError) and error.errno not in _OF_THE_ARCHIVE:
            raise
        raise ProfileError(f"{path} is no whole backup ({error!s:.80}): copy it again") from None
    return folder.name, shlex.join(command)


def _is_kept(file: Path, folder: Path) -> bool:
    parts = file.relative_to(folder).parts
    wanted = parts[0] not in _LEFT_OUT and not file.name.endswith(DAMAGED)
    return wanted and file.is_file() and not any(part.startswith(".") for part in parts)


def _members(
    archive: zipfile.ZipFile, path: Path
) -> tuple[str, dict[tuple[str, ...], zipfile.ZipInfo]]:
    """The person's name, and each file by its place in their folder."""
    files = [member for member in archive.infolist() if not member.is_dir()]
    if len(files) > MAX_FILES or sum(member.file_size for member in files) > MAX_BYTES:
        raise ProfileError(
            f"{path} holds more than a backup may: {MAX_FILES} files, or {MAX_BYTES >> 30} GB"
        )
    places = {tuple(member_name(member).split("/")): member for member in files}
    names = [parts[0] for parts in places if parts[1:] == ("profile.json",)]
    if len(names) != 1:
        raise ProfileError(f"{path} holds no one profile: give a file that `striate backup` made")
    own = {parts[1:]: member for parts, member in places.items() if parts[0] == names[0]}
    plain = {parts: own[parts] for parts in own if parts and all(map(_PART.fullmatch, parts))}
    return names[0], plain


def _extract(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path, parts: tuple[str, ...]
) -> None:
    for part in parts[:-1]:
        (folder := folder / part).mkdir(mode=0o700, exist_ok=True)
    with (
        archive.open(member) as source,
        open(folder / parts[-1], "wb", opener=open_private) as file,
    ):
        shutil.copyfileobj(source, file)


def _checked(folder: Path, path: Path) -> tuple[str, ...]:
    profile = Profile(folder)
    if profile.notes:
        cause = profile.notes["profile.json"].partition(": ")[2]
        raise ProfileError(f"{path} has a damaged {cause}: restore an older backup")
    if command := profile.settings.alarm_command:
        profile.keep(replace(profile.settings, alarm_command=()))
    return command
