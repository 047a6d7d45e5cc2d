"""Why a file gave no recording."""

import io
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from zipfile import BadZipFile

from striate_protocol.errors import StriateError
from striate_protocol.installing import install_command

CUT_OFF = (
    "the file is damaged: it is cut off or was never closed, and only the part that is there is "
    "read"
)
TOO_LARGE = "it does not fit in memory: split it into shorter files"
_ABSENT_MODULE = re.compile(r"the module (\w+)\S* .*is needed")
"""How MNE says that an optional reader is not installed."""
_LONGEST_NAME = 160


class RecordingError(StriateError):
    """The file, or what was said about it, does not make a recording."""


class RecordingWarning(UserWarning):
    """Something that had to be assumed, or was left out, to read a file."""


class DamagedFileError(RecordingError):
    """The file is cut off or corrupt."""


def damaged(reason: str) -> DamagedFileError:
    return DamagedFileError(f"the file is damaged: {reason}. Copy or download it again")


@contextmanager
def parsing(format_name: str) -> Iterator[list[warnings.WarningMessage]]:
    """Around another library's parser, which may raise anything; yields what it warned of."""
    try:
        with warnings.catch_warnings(record=True) as caught, redirect_stdout(io.StringIO()):
            warnings.simplefilter("always")
            yield caught
    except (StriateError, FileNotFoundError, PermissionError):
        raise
    except MemoryError:
        raise RecordingError(TOO_LARGE) from None
    except Exception as error:
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        absent = _ABSENT_MODULE.search(cause)
        module = error.name if isinstance(error, ModuleNotFoundError) else absent and absent[1]
        if module:
            package = module.partition(".")[0]
            raise RecordingError(
                f"reading {format_name} needs the package {package}: run {install_command(package)}"
            ) from None
        # A failed checksum or an early end proves damage. Any other failure may be the parser's.
        if isinstance(error, BadZipFile | zlib.error | EOFError):
            raise damaged(f"it does not read as {format_name} ({cause})") from error
        raise RecordingError(
            f"it does not read as {format_name} ({cause}). It may be another format, a variant "
            "that is not supported, or incomplete: if its own program opens it, export it from "
            "there as EDF, BDF or CSV"
        ) from error


def listing(names: Iterable[object], limit: int = 12) -> str:
    """Names for a message, cut short if there are many. A very long one loses its middle."""
    texts, half = [str(name) for name in names], _LONGEST_NAME // 2
    shown = (t if len(t) <= _LONGEST_NAME else f"{t[:half]}...{t[-half:]}" for t in texts[:limit])
    rest = f" and {len(texts) - limit} more" if len(texts) > limit else ""
    return "".join(filter(str.isprintable, ", ".join(shown))) + rest
