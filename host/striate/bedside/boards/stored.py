"""Board files in a person's profile, where they outlast the stick or download that they came in."""

from pathlib import Path

from striate.bedside.boards.catalogue import OPEN_BOARD_SUFFIXES, is_file
from striate.bedside.boards.open_board import read_open_board
from striate_protocol.storage import write_atomically

_FOLDER = "boards"


def keep_board(profile_folder: Path, keys: str) -> str:
    """Copies a file, with the pictures and pages that it uses. Returns the name to remember."""
    if not is_file(keys):
        return keys
    source = Path(keys)
    if source.suffix.lower() in OPEN_BOARD_SUFFIXES:
        name, content = f"{source.stem}.obz", read_open_board(source).archive()
    else:
        name, content = source.name, source.read_bytes()
    (profile_folder / _FOLDER).mkdir(mode=0o700, exist_ok=True)
    write_atomically(profile_folder / _FOLDER / name, content)
    return name


def located(profile_folder: Path, keys: str) -> str:
    """What `load_layout` takes, for a name that was remembered."""
    return str(profile_folder / _FOLDER / Path(keys).name) if is_file(keys) else keys


def kept_boards(profile_folder: Path) -> list[str]:
    return sorted(path.name for path in (profile_folder / _FOLDER).glob("*") if is_file(path.name))
