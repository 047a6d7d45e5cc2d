"""Any BrainFlow board as a source. Its markers and timestamps are not used."""

import difflib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from striate_edge.sources.catalogue import Access, describe
from striate_edge.sources.channels import (
    RENAME,
    SKIPPED,
    choose_inputs,
    own_names,
    say_if_by_position,
)
from striate_edge.sources.ftdi import shorten_latency_timer
from striate_edge.sources.library import RingBuffer, brainflow
from striate_edge.sources.profiles import NUMBERED, BoardTraits, profile_of
from striate_edge.sources.source import Delivery, check_options
from striate_edge.sources.startup import Startup, send, startup_for
from striate_protocol.clock import Clock
from striate_protocol.errors import StriateError
from striate_protocol.messages import Board, BoardSettings

PLAYBACK = "playback"
PLAYBACK_BUFFER_BYTES = 2**28
"""A played file up to this size, at 8 bytes a value, is safe however late it is read."""

NUMBERED_OPTION = {"other_info": "numbered"}
"""Marks a played file as Striate's own. Any other is taken for a dump of its master board."""

_BUFFER_S = 10
_CURES = {
    "UNABLE_TO_OPEN_PORT_ERROR": "check that it is plugged in, the name of the port, and that "
    "this user may open it (on Linux, the dialout group)",
    "BOARD_NOT_READY_ERROR": "switch it on and bring it near its dongle",
    "INVALID_ARGUMENTS_ERROR": "give the options it needs, such as serial_port or mac_address",
    "PORT_ALREADY_OPEN_ERROR": "close the other program that uses it",
}
_NEEDED = {
    Access.SERIAL: "the option serial_port",
    Access.WIFI_SHIELD: "the options ip_address (the shield's) and ip_port (any free one here)",
}
_WIRELESS_CURES = {
    Access.BLUETOOTH: "switch it on, turn Bluetooth on and let this program use it, and close "
    "the maker's app, also on phones",
    Access.PAIRED: "switch it on and pair it in the system's Bluetooth settings; on Linux also "
    "give the option mac_address",
    Access.WIFI_SHIELD: "switch it on, join its network, and let ip_port through the firewall",
}
_SPI = "/dev/spidev0.0"


def board_ids() -> dict[str, int]:
    """The streaming board is left out: it takes samples from anyone on the network."""
    return {
        member.name.lower().replace("_board", "").replace("playback_file", PLAYBACK): member.value
        for member in brainflow().BoardIds
        if member.name not in ("NO_BOARD", "STREAMING_BOARD")
    }


class BrainFlowSource:
    def __init__(self, settings: BoardSettings, clock: Clock) -> None:
        self._clock = clock
        self._profile = _profile(settings)
        self._previous_id: int | None = None
        self.live = settings.board != PLAYBACK
        self._shim: Any = None
        library, parameters = brainflow(), _parameters(settings)
        board_id = _board_id(settings.board)
        try:
            layout = library.BoardShim.get_board_descr(
                board_id if self.live else parameters.master_board
            )
            inputs, rows, channels = _rows(settings, layout, self._profile)
            self._startup = startup = startup_for(settings, self._profile, inputs)
            self._counter_row: int = layout["package_num_channel"]
            self._shim = library.BoardShim(board_id, parameters)
            rate_hz = self._start(settings, layout, startup)
            self._buffer = RingBuffer(self._shim, layout["num_rows"])
            if startup.once_streaming(self._shim, clock) and (stale := self._buffer.count()):
                self._buffer.take(stale)
        except StriateError:
            self.close()
            raise
        except library.BrainFlowError as error:
            self.close()
            code = library.BrainFlowExitCodes(error.exit_code).name
            cure = _cure(settings, code)
            raise StriateError(f"cannot open {settings.board} ({code}): {cure}") from None
        self._rows = np.array(rows)
        sensor = settings.sensor is not None
        self.board = Board(settings.board, channels, rate_hz, sensor, startup.ranges_uv())
        counter = self._profile.counter
        self.hidden_loss_s = counter.samples_per_wrap / rate_hz if counter else 0.0

    def read(self) -> Delivery | None:
        if not (count := self._buffer.count()):
            return None
        newest_edge_ns = self._clock.now_ns()
        data = self._buffer.take(count)
        values, lost = data.take(self._rows, axis=0).astype(np.float32), None
        channels = len(self.board.channels)
        if (scale := self._startup.uv_per_unit(values[:channels])) != 1:
            values[:channels] *= scale
        if counter := self._profile.counter:
            ids = data[self._counter_row].astype(np.int64)
            previous, self._previous_id = self._previous_id, int(ids[-1])
            if previous is None or not counter.unbroken(previous, ids.tolist()):
                sound, missing = counter.follow(previous, ids)
                values, lost = values[:, sound], missing[sound] if missing.any() else None
        return Delivery(values, newest_edge_ns, lost) if values.size else None

    def close(self) -> None:
        # A shim that outlived this call would, when collected, end a later session on the same
        # port. `stop_stream` is left to `release_session`, because it raises after an unplugging.
        shim, self._shim = self._shim, None
        if shim is not None:
            with suppress(brainflow().BrainFlowError):
                shim.release_session()
            shim.is_prepared = lambda: False

    def _start(self, settings: BoardSettings, layout: dict[str, Any], startup: Startup) -> float:
        if port := settings.options.get("serial_port"):
            shorten_latency_timer(port)
        self._shim.prepare_session()
        if settings.sensor in layout.get("analog_channels", ()) and self._profile.analog_command:
            send(self._shim, self._profile.analog_command)
        startup.before_streaming(self._shim)
        # Before BrainFlow 5.22 there is only the table, which does not follow commands.
        ask_rate = getattr(self._shim, "get_board_sampling_rate", lambda: layout["sampling_rate"])
        rate_hz = settings.rate_hz or float(ask_rate())
        if self.live:
            self._shim.start_stream(round(_BUFFER_S * rate_hz))
        else:
            # Each value takes at least two bytes of text, so this many rows hold the whole file.
            values = Path(settings.options["file"]).stat().st_size // 2
            self._shim.start_stream(
                min(values, PLAYBACK_BUFFER_BYTES // 8) // layout["num_rows"] + 2
            )
        return rate_hz


def _profile(settings: BoardSettings) -> BoardTraits:
    if settings.board != PLAYBACK:
        return profile_of(settings.board)
    if NUMBERED_OPTION.items() <= settings.options.items():
        return NUMBERED
    master = profile_of(settings.options.get("master_board", ""))
    return replace(master, analog_command=None, range_uv=None, family="")


def _cure(settings: BoardSettings, code: str) -> str:
    reach = describe(settings.board).reach
    if settings.board == "pieeg" and not Path(settings.options.get("serial_port", _SPI)).exists():
        return "turn SPI on with edge/deploy/install.sh --spi, or in raspi-config, and reboot"
    if code == "INVALID_ARGUMENTS_ERROR" and reach in _NEEDED:
        return f"give {_NEEDED[reach]}, and check any commands"
    if code != "PORT_ALREADY_OPEN_ERROR" and reach in _WIRELESS_CURES:
        return _WIRELESS_CURES[reach]
    return _CURES.get(code, "run `striate-edge doctor`")


def _board_id(name: str) -> int:
    ids = board_ids()
    if name not in ids:
        close = difflib.get_close_matches(name.lower(), [*ids, "lsl", "simulated"], cutoff=0.5)
        raise StriateError(
            f"there is no board {name!r}: try {' or '.join(close or ['cyton', 'synthetic', 'lsl'])}"
        )
    return ids[name]


def _parameters(settings: BoardSettings) -> Any:
    parameters = brainflow().BrainFlowInputParams()
    check_options(settings, sorted([*vars(parameters), RENAME]))
    if settings.board == PLAYBACK and not {"file", "master_board"} <= set(settings.options):
        raise StriateError("playback needs the options file and master_board")
    for key, text in settings.options.items():
        value: str | int = text
        if key == RENAME:
            continue
        if key == "master_board":
            value = _board_id(text)
        elif isinstance(getattr(parameters, key), int):
            if not (text.isdecimal() and len(text) < 10):
                raise StriateError(f"the option {key} is {text!r}: it must be a whole number")
            value = int(text)
        setattr(parameters, key, value)
    return parameters


def _rows(
    settings: BoardSettings, layout: dict[str, Any], traits: BoardTraits
) -> tuple[list[int], list[int], tuple[str, ...]]:
    """The inputs in use, the rows to keep of BrainFlow's table, and the channels' names."""
    eeg_rows: list[int] = layout.get("eeg_channels", [])
    if not eeg_rows:
        raise StriateError(f"{settings.board} has no EEG channels: choose another board")
    usual = layout.get("eeg_names", "").split(",")
    if len(usual) != len(eeg_rows):
        usual = own_names([""] * len(eeg_rows))
    extra = dict(zip(layout.get("other_channels", ()), traits.extra_inputs, strict=False))
    labels = usual.copy() if traits.headset else [""] * len(usual)
    labels += [name.strip(SKIPPED) for name in extra.values()]
    usual += [SKIPPED if row == settings.sensor else name for row, name in extra.items()]
    if traits.movable and len(settings.channels) == len(labels):
        labels = [""] * len(labels)
    spare = range(len(eeg_rows), len(labels))
    inputs, channels = choose_inputs(settings, labels, usual, spare)
    if traits.headset:
        say_if_by_position(settings.board, inputs, channels, labels)
    rows = [[*eeg_rows, *extra][index] for index in inputs]
    if settings.sensor is not None:
        if settings.sensor >= layout["num_rows"] or settings.sensor in rows:
            raise StriateError(
                f"the sensor is on row {settings.sensor}: it must be below {layout['num_rows']} "
                'and not a channel in use (name that input "-")'
            )
        rows.append(settings.sensor)
    return inputs, rows, channels
