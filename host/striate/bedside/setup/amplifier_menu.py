"""Asks which amplifier it is, how to reach it, and where its electrodes are."""

import sys
from collections.abc import Sequence

import msgspec

from striate.bedside import pages
from striate.bedside.console import CarerConsole
from striate.device import Board, BoardSettings
from striate.language import translatable
from striate_edge.doctor.dongles import find_dongles, serial_ports
from striate_edge.sources.catalogue import Access, Amplifier, describe, for_spelling

_EXAMPLE_PORT = {"win32": "COM3", "darwin": "/dev/cu.usbserial-"}.get(sys.platform, "/dev/ttyUSB0")
_SHIELD_ADDRESS = "192.168.4.1"
_SHIELD_PORT = "6677"
_IF_SEVERAL = translatable("Left empty, it takes the first that is found.")
_BLUETOOTH_ADDRESS = translatable("What is its Bluetooth address?")
_QUESTIONS = {
    Access.BLUETOOTH: (
        "mac_address",
        _BLUETOOTH_ADDRESS,
        _IF_SEVERAL,
        translatable("Switch it on, and close its maker's app."),
    ),
    Access.PAIRED: (
        "mac_address",
        _BLUETOOTH_ADDRESS,
        translatable(
            "First pair it in the system's Bluetooth settings, which show the address. On Windows "
            "and macOS it may be left empty."
        ),
    ),
    Access.NETWORK: ("ip_address", translatable("What is its network address?"), _IF_SEVERAL),
    Access.SERIAL_NUMBER: (
        "serial_number",
        translatable("What is its serial number?"),
        _IF_SEVERAL,
    ),
    Access.STREAM: (
        "name",
        translatable("What is the stream's name?"),
        translatable("Start the amplifier's LSL program."),
        _IF_SEVERAL,
    ),
}
CATALOGUE_TEXTS = (
    translatable("Another maker"),
    translatable("Any amplifier, through its LSL program"),
    translatable("tested on an emulator"),
    translatable("should work, but was never run"),
    translatable("not checked"),
    translatable(
        "None of its electrodes is on the back of the head, so it will hardly see the flicker."
    ),
    translatable("If the stream names its channels, give just those that you want, in any order."),
)
"""The edge's catalogue knows no languages, so its words are marked for translation here."""


def ask_which(console: CarerConsole) -> BoardSettings:
    """Esc leads from each later question back to the first."""
    tr = console.language.tr
    looking = pages.loading(tr("Looking for the amplifier"), console.language)
    amplifiers = for_spelling(console.work(looking, console.edge.boards))
    dongles = console.work(looking, find_dongles)
    known = {amplifier.name for amplifier in amplifiers}
    found = [(describe(name), d.port) for d in dongles for name in d.boards if name in known]
    makers = list(dict.fromkeys(amplifier.maker for amplifier in amplifiers))
    items = [
        *(f"{one.title}   ({tr('a dongle is on {port}', port=port)})" for one, port in found),
        *(tr(maker) for maker in makers),
    ]
    note = "" if found else tr("No dongle was found here. If it has one, plug it in.")
    while True:
        chosen = console.choose(tr("Which amplifier is it?"), items, note)
        if chosen < len(found):
            amplifier, port = found[chosen]
            return BoardSettings(amplifier.name, options={"serial_port": port})
        maker = makers[chosen - len(found)]
        with console.escapable():
            model = _ask_model(console, [one for one in amplifiers if one.maker == maker])
            return BoardSettings(model.name, options=_ask_options(console, model))


def ask_electrodes(
    console: CarerConsole, settings: BoardSettings, board: Board
) -> BoardSettings | None:
    """None if the carer goes back."""
    tr, advice = console.language.tr, describe(settings.board).advice
    how = tr(
        "Name the electrode on each input in order, as in O1 Oz O2, with - for an unused input."
    )
    kept = tr("Left empty, it keeps {names}", names=" ".join(board.channels[:16]))
    note = f"{how} {tr(advice) or tr('They belong on the back of the head.')} {kept}"
    with console.escapable():
        names = console.enter(tr("Where are the electrodes?"), note).replace(",", " ").split()
        return msgspec.structs.replace(settings, channels=tuple(names))
    return None


def _ask_model(console: CarerConsole, models: Sequence[Amplifier]) -> Amplifier:
    tr = console.language.tr
    items = [f"{model.title}   ({tr(model.checked.value)})" for model in models]
    note = tr("No real amplifier has been tried. `striate doctor --first-contact` tests yours.")
    return models[console.choose(tr("Which model is it?"), items, note)]


def _ask_options(console: CarerConsole, amplifier: Amplifier) -> dict[str, str]:
    tr = console.language.tr
    if amplifier.reach is Access.SERIAL:
        return {"serial_port": _ask_port(console)}
    if amplifier.reach is Access.WIFI_SHIELD:
        note = tr("On the shield's own network it is {address}.", address=_SHIELD_ADDRESS)
        address = console.enter(tr("What is the WiFi shield's address?"), note, _SHIELD_ADDRESS)
        return {"ip_address": address, "ip_port": _SHIELD_PORT}
    if amplifier.reach not in _QUESTIONS:
        return {}
    option, title, *notes = _QUESTIONS[amplifier.reach]
    answer = console.enter(tr(title), " ".join(map(tr, notes)))
    return {option: answer} if answer else {}


def _ask_port(console: CarerConsole) -> str:
    tr = console.language.tr
    title = tr("Which port is it on?")
    if ports := console.aside(serial_ports):
        items = [*ports, tr("Another, or one on a separate edge device")]
        chosen = console.choose(title, items, tr("These are the ports of this computer."))
        if chosen < len(ports):
            return ports[chosen]
    note = tr("As the edge device names it, such as /dev/ttyUSB0 or COM3.")
    return console.enter(title, note, _EXAMPLE_PORT)
