"""Opens the screen and the voice for the guided flow."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from striate.bedside.awake import staying_awake
from striate.bedside.console import CarerConsole
from striate.bedside.flow import Flow, FlowOptions, Summary
from striate.bedside.hooks import Hooks
from striate.bedside.profile import Profile, Profiles
from striate.bedside.signal.refitting import Refitter
from striate.bedside.sound.voice import Voice
from striate.bedside.worker import Worker
from striate.display import DisplaySettings
from striate.guardian.client import Guardian
from striate.outlet import publishing
from striate.session.person import Person
from striate_protocol.errors import StriateError


def spell_at_bedside(
    options: FlowOptions,
    display: DisplaySettings | None,
    person: Person,
    *,
    sounds: Path | None = None,
    lsl: bool = False,
    tell: Callable[[str], None] = lambda _: None,
    hooks: Hooks | None = None,
    worker: Executor | None = None,
    guarded: bool = True,
) -> Summary:
    """Without `display` nothing is drawn. With `sounds` they are saved there and not played.

    Unless `guarded`, no guardian raises the alarm if this program dies.
    """
    profiles = Profiles(options.folder)
    if display and person.board is None and _uses_photodiode(profiles, options.profile):
        display = replace(display, photodiode=True)
    with ExitStack() as stack:
        # Its matrices are small, and more threads would take the frame loop's and the edge's cores.
        stack.enter_context(threadpool_limits(1))
        publish = stack.enter_context(publishing(lsl))
        voice = Voice(folder=sounds)
        try:
            screen = stack.enter_context(closing(person.open_display(display)))
        except StriateError:
            if options.unattended and profiles.last():
                voice.report_failure()
                voice.close()
            raise
        if display and display.width_cm:
            changes = {**options.changes, "screen_deg": screen.screen.width_deg}
            options = replace(options, changes=changes)
        if screen.visible:
            stack.enter_context(staying_awake(tell))
        console = CarerConsole(screen, person, voice, worker or Worker(), tell)
        stack.enter_context(closing(console))
        if worker is None:
            console.refitter = stack.enter_context(closing(Refitter()))

        def guardian(profile: Profile) -> Guardian | None:
            if not guarded:
                return None
            # systemd restarts its services itself.
            again = options.arguments if "NOTIFY_SOCKET" not in os.environ else ()
            flags = ["--unattended", "--restarted", "--profile", profile.name]
            command = [sys.executable, "-P", "-m", "striate", *again, *flags] if again else []
            return Guardian(profile.folder, sounds, command)

        return Flow(console, options, hooks or Hooks(), publish, guardian).run()


def _uses_photodiode(profiles: Profiles, name: str | None) -> bool:
    """Whether the amplifier of the person who is likely to come times its trials that way."""
    profile = profiles.find(name or profiles.last() or "")
    return bool(profile and (board := profile.settings.board) and board.onsets == "photodiode")
