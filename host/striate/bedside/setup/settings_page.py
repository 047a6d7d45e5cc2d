"""The settings that a carer changes on the screen."""

from dataclasses import replace

from striate.bedside import pages
from striate.bedside.console import CarerConsole
from striate.bedside.profile import Profile, Settings

_CONTRAST, _SHIFT, _RECORD, _HID, _SOUND, _AMPLIFIER = range(6)
_NOTES = (
    "Lower is gentler on the eyes, and slower to write with.",
    "The pause after each selection, in which the person finds the next key.",
    "Recordings stay in this profile's folder. Transcripts are kept either way.",
    "The edge device types what is written, as a USB keyboard.",
    "Make sure that both can be heard from where you will be.",
    "Choose the amplifier again, and name its electrodes.",
)
_KEYS = "Left, Right: change     Enter: done"


def edit_settings(console: CarerConsole, profile: Profile) -> bool:
    """Returns whether the carer wants another amplifier."""
    console.tell("Settings")
    settings, chosen, frame, fault = profile.settings, 0, None, ""
    while True:
        if frame is None or fault != (console.voice.fault or console.alarm.fault):
            fault = console.voice.fault or console.alarm.fault
            note = pages.sentence(fault) if fault else _NOTES[chosen]
            frame = pages.menu("Settings", _items(settings), chosen, note, _KEYS)
        console.show(frame)
        for key in console.keys:
            frame = None
            chosen = (chosen + (key == "down") - (key == "up")) % len(_NOTES)
            step = (key == "right") - (key == "left")
            if key == "enter" or (step and chosen == _AMPLIFIER):
                console.remember(profile, settings)
                return key != "enter"
            if step and chosen == _SOUND:
                console.voice.test()
            elif step:
                settings = _changed(settings, chosen, step)


def _items(settings: Settings) -> list[str]:
    return [
        f"Contrast: {settings.contrast:.0%}",
        f"Time to find a key: {settings.shift_s:g} s",
        f"Record the EEG: {'yes' if settings.record else 'no'}",
        f"Type on another computer: {'yes' if settings.hid else 'no'}",
        "Try the voice and the alarm (Right)",
        "Change the amplifier (Right)",
    ]


def _changed(settings: Settings, item: int, step: int) -> Settings:
    if item == _CONTRAST:
        return settings.brighter(step)
    if item == _SHIFT:
        return settings.slower(step)
    if item == _RECORD:
        return replace(settings, record=not settings.record)
    return replace(settings, hid=not settings.hid)
