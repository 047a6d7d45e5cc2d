"""Asks which amplifier it is, how to reach it, and where its electrodes are."""

import sys
from collections.abc import Sequence

import msgspec

from striate.bedside import pages
from striate.bedside.console import CarerConsole
from striate.device import Board, BoardSettings
from striate_edge.doctor.dongles import find_dongles, serial_ports
from striate_edge.sources.catalogue import Amplifier, Reach, describe, for_spelling

_BACK = "Back"
_EXAMPLE_PORT = {"win32": "COM3", "darwin": "/dev/cu.usbserial-"}.get(sys.platform, "/dev/ttyUSB0")
_SHIELD_ADDRESS = "192.168.4.1"
_SHIELD_PORT = "6677"
_IF_SEVERAL = "Enter alone takes the first that is found."
_QUESTIONS = {
    Reach.BLUETOOTH: (
        "mac_address",
        "What is its Bluetooth address?",
        f"{_IF_SEVERAL} Switch it on, and close its maker's app.",
    ),
    Reach.PAIRED: (
        "mac_address",
        "What is its Bluetooth address?",
        "First pair it in the system's Bluetooth settings, which show the address. On Windows "
        "and macOS, Enter alone finds it.",
    ),
    Reach.NETWORK: ("ip_address", "What is its network address?", _IF_SEVERAL),
    Reach.SERIAL_NUMBER: ("serial_number", "What is its serial number?", _IF_SEVERAL),
    Reach.STREAM: (
        "name",
        "What is the stream's name?",
        "Start the amplifier's LSL program. Enter alone takes the only stream of EEG.",
    ),
}


def ask_which(console: CarerConsole) -> BoardSettings:
    looking = pages.page("Looking for the amplifier", "This takes a moment.", "Esc: stop")
    amplifiers = for_spelling(console.work(looking, console.edge.boards))
    dongles = console.work(looking, find_dongles)
    known = {amplifier.name for amplifier in amplifiers}
    found = [(describe(name), d.port) for d in dongles for name in d.boards if name in known]
    makers = list(dict.fromkeys(amplifier.maker for amplifier in amplifiers))
    items = [
        *(f"{amplifier.title}   (a dongle is on {port})" for amplifier, port in found),
        *makers,
    ]
    note = "" if found else "No dongle was found here. If it has one, plug it in."
    while True:
        chosen = console.choose("Which amplifier is it?", items, note)
        if chosen < len(found):
            amplifier, port = found[chosen]
            return BoardSettings(amplifier.name, options={"serial_port": port})
        maker = makers[chosen - len(found)]
        if model := _ask_model(console, [a for a in amplifiers if a.maker == maker]):
            return BoardSettings(model.name, options=_ask_options(console, model))


def ask_electrodes(console: CarerConsole, settings: BoardSettings, board: Board) -> BoardSettings:
    advice = describe(settings.board).advice or "They belong on the back of the head."
    note = (
        "Name the electrode on each input in order, as in O1 Oz O2, with - for an unused input. "
        f"{advice}\n\nEnter alone keeps {' '.join(board.channels[:16])}"
    )
    names = console.enter("Where are the electrodes?", note).replace(",", " ").split()
    return msgspec.structs.replace(settings, channels=tuple(names))


def _ask_model(console: CarerConsole, models: Sequence[Amplifier]) -> Amplifier | None:
    items = [f"{model.title}   ({model.checked.value})" for model in models]
    note = "No real amplifier has been tried. `striate doctor --first-contact` tests yours."
    chosen = console.choose("Which model is it?", [*items, _BACK], note)
    return models[chosen] if chosen < len(models) else None


def _ask_options(console: CarerConsole, amplifier: Amplifier) -> dict[str, str]:
    if amplifier.reach is Reach.SERIAL:
        return {"serial_port": _ask_port(console)}
    if amplifier.reach is Reach.WIFI_SHIELD:
        note = f"On the shield's own network it is {_SHIELD_ADDRESS}."
        address = console.enter("What is the WiFi shield's address?", note, _SHIELD_ADDRESS)
        return {"ip_address": address, "ip_port": _SHIELD_PORT}
    if amplifier.reach not in _QUESTIONS:
        return {}
    option, title, note = _QUESTIONS[amplifier.reach]
    answer = console.enter(title, note)
    return {option: answer} if answer else {}


def _ask_port(console: CarerConsole) -> str:
    title = "Which port is it on?"
    if ports := console.aside(serial_ports):
        items = [*ports, "Another, or one on a separate edge device"]
        chosen = console.choose(title, items, "These are the ports of this computer.")
        if chosen < len(ports):
            return ports[chosen]
    note = "As the edge device names it, such as /dev/ttyUSB0 or COM3."
    return console.enter(title, note, _EXAMPLE_PORT)
