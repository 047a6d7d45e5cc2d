"""Runs the test, and makes of it a report that is safe to send to a stranger."""

import getpass
import itertools
import json
import platform
import re
import socket
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

from striate.bedside.profile import Profiles
from striate.device import BoardSettings
from striate.display import Display, DisplaySettings
from striate.display.check import timing_remarks
from striate.display.window import PygletDisplay
from striate.electrodes import position
from striate.first_contact.steps import Measured, run_steps
from striate.first_contact.verdict import findings, verdict
from striate.guardian import sounds
from striate.session.frame_loop import FrameLoop, Stopped
from striate.session.person import Person
from striate_edge.doctor.dongles import find_dongles
from striate_edge.doctor.findings import Finding, fault
from striate_protocol.errors import StriateError
from striate_protocol.storage import write_atomically

FORMAT_VERSION = 1

_PRIVATE = re.compile(
    r"""(?:[A-Za-z]:\\|(?<![\w.])/)[^\s:,]+   # a path
    | \w+://\S+ | \d+(?:\.\d+){3}(?::\d+)? | (?:[0-9A-Fa-f]{2}:){5}[0-9A-Fa-f]{2}   # an address
    | (?<!\w)'[^']*'(?!\w) | "[^"]*"   # a name that an error quotes""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class FirstContactResult:
    findings: list[Finding]
    """For the user's own eyes: they may name a port or an address."""
    verdict: str
    report: dict[str, object]
    """With no EEG, name, path, address, serial number or date."""

    def save(self, path: Path | None = None) -> Path:
        """By default in the working folder, under a name that no earlier report has."""
        names = (Path(f"first-contact{f'-{n}' * (n > 1)}.json") for n in itertools.count(1))
        path = path or next(name for name in names if not name.exists())
        write_atomically(path, json.dumps(self.report, indent=2).encode() + b"\n")
        return path


def likely_amplifier() -> BoardSettings:
    """That of the last profile, or else the usual board behind the only dongle."""
    profiles = Profiles()
    if (profile := profiles.find(profiles.last() or "")) and profile.settings.board:
        return profile.settings.board
    if len(dongles := find_dongles()) == 1:
        return BoardSettings(dongles[0].boards[0], options={"serial_port": dongles[0].port})
    raise StriateError(
        "no amplifier is named, and no single dongle is plugged in: give --board, as in "
        "--board muse_2, or --simulate"
    )


def first_contact(
    person: Person,
    display: DisplaySettings | None,
    edge: str | None = None,
    tell: Callable[[str], None] = lambda _: None,
) -> FirstContactResult:
    """Whatever goes wrong becomes a finding, and what was measured until then is kept."""
    found, made, shown = Measured(), list[Finding](), dict[str, object]()
    area, problems = "amplifier", []
    try:
        with ExitStack() as stack:
            device = stack.enter_context(person.open_device(edge))
            tell("Opening the amplifier.")
            found.board = board = device.configure(person.board or likely_amplifier())
            area = "display"
            lenient = display and replace(display, allow_unlocked=True)
            screen = stack.enter_context(closing(person.open_display(lenient)))
            anyway = person.simulated or bool(display and display.allow_unlocked)
            made, shown = _judge_display(screen, anyway)
            area = "signal"
            player = stack.enter_context(ThreadPoolExecutor(1, "chime"))
            run_steps(
                FrameLoop(screen, device, person, tell),
                board,
                found,
                lambda: screen.visible and player.submit(_chime, tell),
                flicker=not any(finding.fatal for finding in made),
            )
    except Stopped:
        raise
    except StriateError as error:
        problems.append(fault(area, error, "run `striate doctor`"))
    made += [*findings(found, person.simulated), *problems]
    said = verdict(made, found)
    return FirstContactResult(
        made, said, _report(person, edge, made, said, found) | {"display": shown}
    )


def _chime(tell: Callable[[str], None]) -> None:
    try:
        sounds.Loudspeaker().sound("test", sounds.chime())
    except StriateError:
        tell("No chime can be played: tell the person to close or open their eyes now.")


def _judge_display(screen: Display, anyway: bool) -> tuple[list[Finding], dict[str, object]]:
    if not isinstance(screen, PygletDisplay):
        return [], {}
    refresh = screen.measured
    remark = next(timing_remarks(refresh, None, screen.cure))
    return [Finding("display", remark.finding, remark.cure, remark.fatal and not anyway)], {
        "locked": refresh.locked,
        "refresh_hz": round(refresh.rate_hz, 3),
        "jitter_s": round(refresh.jitter_s, 6),
        "size_px": screen.screen.size_px,
        "monitors": len(screen.monitors),
        "api": screen.api,
    }


def _report(
    person: Person, edge: str | None, made: list[Finding], said: str, found: Measured
) -> dict[str, object]:
    board, response, hum = found.board, found.response, found.hum
    named = [*(board.channels if board else ()), *(person.board.channels if person.board else ())]
    options = person.board.options.values() if person.board else ()
    private = [*options, edge or "", *(name for name in named if position(name) is None)]
    scrub = _scrubber([*private, *re.split(r"[/:]+", edge or "")[1:]])
    return {
        "format": FORMAT_VERSION,
        "ok": not any(finding.fatal for finding in made),
        "verdict": said,
        "findings": [
            {"area": f.area, "level": f.level, "finding": scrub(f.finding), "cure": scrub(f.cure)}
            for f in made
        ],
        "simulated": person.simulated,
        "system": f"{platform.system()} {platform.release().partition('-')[0]}",
        "machine": platform.machine(),
        "python": platform.python_version(),
        "versions": {name: _version(name) for name in ("striate", "brainflow", "pyglet")},
        "separate_edge": edge is not None,
        "board": person.board and person.board.board,
        "channels": board
        and [name if position(name) is not None else "?" for name in board.channels],
        "stated_rate_hz": board and board.rate_hz,
        "rate_hz": found.rate_hz,
        "samples": found.samples,
        "lost_samples": found.lost_samples,
        "contacts": [contact.name.lower() for contact in found.contacts.values()],
        "mains_hz": hum and hum.mains_hz,
        "hum_uv": hum and round(hum.typical_uv, 2),
        "alpha_rise": found.alpha_rise and round(found.alpha_rise, 2),
        "trials": found.trials_shown,
        "void_trials": len(found.void_reasons),
        "response": response and response.seen,
        "response_p": response and response.p_in_step,
        "response_snr_db": response and round(response.snr_db, 1),
    }


def _scrubber(private: Iterable[str]) -> Callable[[str], str]:
    """Errors quote ports, addresses and paths, which can hold a person's name."""
    words = {*private, str(Path.home()), socket.gethostname()}
    with suppress(OSError, KeyError, ImportError):
        words.add(getpass.getuser())
    ordered = sorted((word for word in words if len(word) > 2), key=len, reverse=True)
    known = re.compile("|".join(rf"(?<!\w){re.escape(word)}(?!\w)" for word in ordered) or "^$^")
    return lambda text: _PRIVATE.sub("...", known.sub("...", text))


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None
