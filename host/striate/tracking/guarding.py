"""Calls for a person whose cursor has stopped working, as the bedside speller does."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from striate.guardian.client import Guardian
from striate.session.frame_loop import Stopped
from striate.tracking.calling import HelpCall


@contextmanager
def guarded(call: HelpCall, folder: Path, alarm_command: Sequence[str] = ()) -> Iterator[None]:
    """Any end of the block but its own, Esc, closing the window and Ctrl-C is an alarm.

    The guardian keeps its marks in `folder`.
    """
    call.siren.command = alarm_command
    call.siren.check_command()
    call.guard(guardian := Guardian(folder, None, ()))
    try:
        yield
    except (Stopped, KeyboardInterrupt):
        guardian.disarm()
        raise
    else:
        guardian.disarm()
    finally:
        call.siren.close()
