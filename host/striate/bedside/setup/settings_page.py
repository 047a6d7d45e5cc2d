"""The settings that a carer changes on the screen. Each change is kept at once."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from striate.bedside import pages
from striate.bedside.boards.catalogue import BOARDS
from striate.bedside.boards.stored import kept_boards
from striate.bedside.computer.service import obstacle
from striate.bedside.console import CarerConsole
from striate.bedside.profile import Profile, Settings
from striate.bedside.sound.speech import voices
from striate.bedside.speaking import use_language, with_language
from striate.bedside.writing.view import KeyboardView
from striate.display.photosensitivity import rate_flicker
from striate.language import translatable
from striate.language.language import language_codes
from striate.paradigms.light import LIGHTS
from striate_protocol.errors import StriateError

_TRIAL_S = 3.0
_QUOTAS_GB = 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0
CHOICE_TEXTS = (
    translatable("48 keys: one selection for a letter or a word"),
    translatable("30 larger keys: the rarer letters take two selections"),
    translatable("12 large keys: a group, then its letter"),
    translatable("12 large keys of phrases, with the letters behind them"),
    translatable("two very large keys"),
    translatable("the board's own flicker, from black to white"),
    translatable("about four short, dim flashes a second"),
    translatable("the board's own flicker, from black to dark grey"),
    translatable("about four short, white flashes a second"),
    translatable("short flashes of scattered dots"),
    translatable("flicker at 32 to 44 Hz, for a display of 90 Hz or more"),
)
"""What `BOARDS` and `LIGHTS` say of each, marked for translation."""
_Choice = TypeVar("_Choice")


@dataclass(frozen=True)
class _Row:
    text: str
    note: str
    change: Callable[[int], Settings | None] | None
    """Given -1 or 1; it returns new settings, if any. None leaves the page, for the amplifier."""


def edit_settings(console: CarerConsole, profile: Profile) -> bool:
    """Returns whether the carer wants another amplifier."""
    console.tell("Settings")
    with console.escapable():
        return _edit(console, profile)
    use_language(console, profile)  # Esc may have come in the middle of a change
    return False


def _edit(console: CarerConsole, profile: Profile) -> bool:
    chosen, frame, fault = 0, None, ""
    rows = _rows(console, profile)
    while True:
        if frame is None or fault != (console.voice.fault or console.alarm.fault):
            fault, tr = console.voice.fault or console.alarm.fault, console.language.tr
            note = pages.sentence(console.language.fault(fault)) if fault else rows[chosen].note
            texts, keys = [row.text for row in rows], tr("Enter: done")
            frame = pages.menu(tr("Settings"), texts, chosen, note, keys, arrows=True)
        console.show(frame)
        for key in tuple(console.keys):
            frame, chosen = None, pages.row_after(key, chosen, len(rows))
            step, change = (key == "right") - (key == "left"), rows[chosen].change
            if key == "enter" or (step and change is None):
                return key != "enter"
            if step and change and (settings := change(step)):
                console.remember(profile, settings)
                use_language(console, profile)
                rows = _rows(console, profile)


def _rows(console: CarerConsole, profile: Profile) -> list[_Row]:
    now, layout, tr = profile.settings, profile.layout, console.language.tr
    keys = now.keys or "keyboard"
    boards = list(dict.fromkeys([*BOARDS, *kept_boards(profile.folder), keys]))
    view = KeyboardView(
        layout, console.display.refresh_hz, console.screen, now.contrast, language=console.language
    )
    within = console.aside(partial(rate_flicker, view)).within_guidelines
    flashing = tr("Over the limits for flashing light.")
    flashing = tr("Within the limits for flashing light.") if within else flashing
    ready = "" if profile.model_path.exists() else " " + tr("It is not calibrated yet.")
    board = (
        tr(BOARDS[keys]) if keys in BOARDS else tr("{n} keys", n=layout.count - len(layout.unused))
    )
    quotas = sorted({*_QUOTAS_GB, now.quota_gb})
    spoken = list(dict.fromkeys([*console.aside(partial(voices, profile.language)), now.voice]))
    answers = tr("no"), tr("yes")
    hindrance = console.language.fault(obstacle(console.display, layout))
    return [
        _Row(
            f"{tr('Contrast')}: {now.contrast:.0%}",
            tr("Lower is gentler on the eyes, and slower to write with."),
            now.brighter,
        ),
        _Row(
            tr("Time to find a key: {n} s", n=f"{now.shift_s:g}"),
            tr("The pause after each selection, in which the person finds the next key."),
            now.slower,
        ),
        _Row(
            f"{tr('Board')}: {keys}",
            pages.sentence(board) + ready,
            lambda step: _first_usable(
                console, profile, [replace(now, keys=name) for name in _after(boards, keys, step)]
            ),
        ),
        _Row(
            f"{tr('Light')}: {now.light}",
            f"{pages.sentence(tr(LIGHTS[now.light]))} {flashing}{ready}",
            lambda step: _first_usable(
                console,
                profile,
                [replace(now, light=name) for name in _after(list(LIGHTS), now.light, step)],
            ),
        ),
        _Row(
            tr("Try the board and its light"),
            tr("It flickers for {n} seconds.", n=f"{_TRIAL_S:g}"),
            lambda _: _try(console, view),
        ),
        _Row(
            f"{tr('Language')}: {profile.language.name} ({now.language})",
            tr("For keys, words and voice. A language whose font is missing is passed over."),
            partial(_next_language, console, now),
        ),
        _Row(
            f"{tr('Voice')}: {now.voice or tr('the best that is installed')}",
            tr("Try it further down."),
            lambda step: replace(now, voice=(_after(spoken, now.voice, step) or [now.voice])[0]),
        ),
        _Row(
            f"{tr('Volume of speech')}: {now.volume:.0%}",
            tr("The person can change it too. The alarm is always at full volume."),
            now.louder,
        ),
        _Row(
            f"{tr('Speed of speech')}: {now.speech_rate:.0%}",
            tr("Recorded phrases keep their own speed."),
            now.speaking_faster,
        ),
        _Row(
            f"{tr('Record the EEG')}: {answers[now.record]}",
            tr("Recordings stay in this profile's folder. Transcripts are kept either way."),
            lambda _: replace(now, record=not now.record),
        ),
        _Row(
            tr("Recordings kept: {n} GB", n=f"{now.quota_gb:g}"),
            tr("Beyond that the oldest recordings of everyday use are deleted."),
            lambda step: replace(
                now,
                quota_gb=quotas[min(max(0, quotas.index(now.quota_gb) + step), len(quotas) - 1)],
            ),
        ),
        _Row(
            f"{tr('Use this computer')}: {answers[now.computer]}",
            pages.sentence(hindrance)
            if hindrance
            else tr("The person can click and type in any program. The key is under “options”."),
            lambda _: replace(now, computer=not now.computer, clicks=()),
        ),
        _Row(
            f"{tr('Type on another computer')}: {answers[now.hid]}",
            tr("The edge device types what is written, as a USB keyboard."),
            lambda _: replace(now, hid=not now.hid),
        ),
        _Row(
            tr("Try the voice and the alarm"),
            tr(
                "Make sure that both can be heard from where you will be. "
                "The alarm command runs too."
            ),
            lambda _: console.voice.test(),
        ),
        _Row(
            tr("Change the amplifier"),
            tr("Choose the amplifier again, and name its electrodes."),
            None,
        ),
    ]


def _after(choices: Sequence[_Choice], now: _Choice, step: int) -> list[_Choice]:
    """The others, round from `now` in that direction."""
    start = choices.index(now)
    return [choices[(start + step * k) % len(choices)] for k in range(1, len(choices))]


def _first_usable(
    console: CarerConsole, profile: Profile, choices: list[Settings]
) -> Settings | None:
    """Passes over a damaged file, and a light that the board or the display cannot show."""

    def search() -> Settings | None:
        for settings in choices:
            with suppress(StriateError, OSError):
                profile.layout_of(settings).paradigm.stimulus(console.display.refresh_hz)
                return settings
        return None

    return console.aside(search)


def _next_language(console: CarerConsole, now: Settings, step: int) -> Settings | None:
    for code in _after(list(dict.fromkeys([*language_codes(), now.language])), now.language, step):
        with suppress(StriateError):
            return with_language(console, now, code)
    return None


def _try(console: CarerConsole, view: KeyboardView) -> None:
    for step in range(round(_TRIAL_S * console.display.refresh_hz)):
        console.show(view.frame(step))
        if console.keys:
            return
