"""The amplifiers as a person knows them: maker, model, how each is reached, and how far checked."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple


class Checked(Enum):
    """None has been tried for real."""

    EMULATED = "tested on an emulator"
    READ = "should work, but was never run"
    """Its settings come from reading its driver."""
    NOT = "not checked"


class Access(Enum):
    """What must be known to open it."""

    ITSELF = "nothing"
    SERIAL = "a serial port"
    BLUETOOTH = "a Bluetooth address, if several are near"
    PAIRED = "a Bluetooth address, on Linux"
    WIFI_SHIELD = "the shield's address, and a free port on the edge"
    NETWORK = "its address, if it is not found"
    SERIAL_NUMBER = "a serial number, if several are near"
    STREAM = "the stream's name, if there are several"


class Amplifier(NamedTuple):
    name: str
    """As `BoardSettings.board` takes it."""
    maker: str
    model: str
    reach: Access
    checked: Checked = Checked.NOT
    advice: str = ""
    """Where its electrodes can go, if that is not plain."""

    @property
    def title(self) -> str:
        return self.model if self.maker in (OTHER, LSL_MAKER) else f"{self.maker} {self.model}"


OTHER = "Another maker"
LSL_MAKER = "Any amplifier, through its LSL program"

_EMULATED, _READ = Checked.EMULATED, Checked.READ
_AUX = "Only AUX, an extra electrode on its USB socket, reaches the back of the head, at POz."
_FRONT = "None of its electrodes is on the back of the head, so it will hardly see the flicker."
_BY_LABEL = "If the stream names its channels, give just those that you want, in any order."
_EEGO = ("211", "212", "213", "214", "215", "221", "222", "223", "224", "225", "411", "430", "511")
_DONGLE = "with a BLED112 dongle"

_AMPLIFIERS = (
    Amplifier("cyton", "OpenBCI", "Cyton, 8 channels", Access.SERIAL, _EMULATED),
    Amplifier("cyton_daisy", "OpenBCI", "Cyton and Daisy, 16 channels", Access.SERIAL, _EMULATED),
    Amplifier("ganglion", "OpenBCI", "Ganglion with its dongle", Access.SERIAL, _READ),
    Amplifier("ganglion_native", "OpenBCI", "Ganglion by Bluetooth", Access.BLUETOOTH, _READ),
    Amplifier("cyton_wifi", "OpenBCI", "Cyton by WiFi", Access.WIFI_SHIELD, _READ),
    Amplifier("cyton_daisy_wifi", "OpenBCI", "Cyton and Daisy by WiFi", Access.WIFI_SHIELD, _READ),
    Amplifier("ganglion_wifi", "OpenBCI", "Ganglion by WiFi", Access.WIFI_SHIELD),
    Amplifier("galea", "OpenBCI", "Galea", Access.NETWORK),
    Amplifier("muse_2", "Muse", "2", Access.BLUETOOTH, _READ, _AUX),
    Amplifier("muse_s", "Muse", "S", Access.BLUETOOTH, _READ, _AUX),
    Amplifier("muse_2_bled", "Muse", f"2 {_DONGLE}", Access.SERIAL, _READ, _AUX),
    Amplifier("muse_s_bled", "Muse", f"S {_DONGLE}", Access.SERIAL, _READ, _AUX),
    Amplifier("muse_s_athena", "Muse", "S Athena", Access.BLUETOOTH, advice=_FRONT),
    Amplifier("muse_2016", "Muse", "2016", Access.BLUETOOTH, _READ, _FRONT),
    Amplifier("muse_2016_bled", "Muse", f"2016 {_DONGLE}", Access.SERIAL, _READ, _FRONT),
    Amplifier("lsl", LSL_MAKER, "An LSL stream", Access.STREAM, _EMULATED, _BY_LABEL),
    Amplifier("unicorn", "g.tec", "Unicorn", Access.SERIAL_NUMBER, _READ),
    Amplifier("neuropawn_knight", "NeuroPawn", "Knight", Access.SERIAL, _EMULATED),
    Amplifier("neuropawn_knight_imu", "NeuroPawn", "Knight with IMU", Access.SERIAL, _READ),
    Amplifier("pieeg", "PiEEG", "shield on the Pi", Access.ITSELF, _READ),
    Amplifier("ironbci_32", "PiEEG", "IronBCI 32", Access.SERIAL, _EMULATED),
    Amplifier("freeeeg32", "FreeEEG", "32", Access.SERIAL, _EMULATED),
    Amplifier("freeeeg128", "FreeEEG", "128", Access.SERIAL, _EMULATED),
    *(Amplifier(f"ant_neuro_ee_{n}", "ANT Neuro", f"EE-{n}", Access.ITSELF, _READ) for n in _EEGO),
    Amplifier("brainbit", "BrainBit", "headband", Access.SERIAL_NUMBER),
    Amplifier("brainbit_bled", "BrainBit", f"headband {_DONGLE}", Access.SERIAL),
    Amplifier("callibri_eeg", "BrainBit", "Callibri", Access.ITSELF),
    Amplifier("explore_4_chan", "Mentalab", "Explore, 4 channels", Access.PAIRED),
    Amplifier("explore_8_chan", "Mentalab", "Explore, 8 channels", Access.PAIRED),
    Amplifier("explore_plus_8_chan", "Mentalab", "Explore+, 8 channels", Access.PAIRED),
    Amplifier("explore_plus_32_chan", "Mentalab", "Explore+, 32 channels", Access.PAIRED),
    Amplifier("crown", "Neurosity", "Crown", Access.SERIAL_NUMBER),
    Amplifier("notion_1", "Neurosity", "Notion 1", Access.SERIAL_NUMBER, advice=_FRONT),
    Amplifier("notion_2", "Neurosity", "Notion 2", Access.SERIAL_NUMBER, advice=_FRONT),
    Amplifier("biolistener", OTHER, "BioListener", Access.ITSELF),
    Amplifier("brainalive", OTHER, "BrainAlive", Access.BLUETOOTH, advice=_FRONT),
    Amplifier("enophone", OTHER, "Enophone", Access.PAIRED, advice=_FRONT),
    Amplifier("ntl_wifi", OTHER, "NTL by WiFi", Access.WIFI_SHIELD),
    Amplifier("ob3000_24_channels", OTHER, "OB3000", Access.BLUETOOTH),
    Amplifier("ob5000_8_channels", OTHER, "OB5000", Access.BLUETOOTH),
    Amplifier("synchroni_uno_1_channels", OTHER, "Synchroni Uno", Access.BLUETOOTH),
    Amplifier("synchroni_trio_3_channels", OTHER, "Synchroni Trio", Access.BLUETOOTH),
    Amplifier("synchroni_pento_8_channels", OTHER, "Synchroni Pento", Access.BLUETOOTH),
    Amplifier("synchroni_octo_8_channels", OTHER, "Synchroni Octo", Access.BLUETOOTH),
)
_BY_NAME = {amplifier.name: amplifier for amplifier in _AMPLIFIERS}

_NOT_FOR_SPELLING = (
    *("simulated", "synthetic", "playback"),
    # No EEG channels
    *("ant_neuro_ee_410", "callibri_ecg", "callibri_emg", "emotibit", "shimmer3"),
    *("gforce_dual", "gforce_pro"),
    # 50 samples a second
    "aavaa_v3",
)


def describe(name: str) -> Amplifier:
    """A board that came with a later BrainFlow is known by its name alone."""
    return _BY_NAME.get(name) or Amplifier(name, OTHER, name, Access.ITSELF)


def for_spelling(names: Iterable[str]) -> list[Amplifier]:
    """Those of an edge's boards that can record a person's response, the commonest first."""
    usable = set(names).difference(_NOT_FOR_SPELLING)
    return [
        describe(name) for name in dict.fromkeys([*_BY_NAME, *sorted(usable)]) if name in usable
    ]
