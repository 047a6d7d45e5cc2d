"""Any BrainFlow board as a source. Its markers and timestamps are not used."""

import difflib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from striate_edge.sources.ftdi import shorten_latency_timer
from striate_edge.sources.library import RingBuffer, brainflow
from striate_edge.sources.profiles import NUMBERED, BoardTraits, profile_of
from striate_edge.sources.source import Delivery, check_options, choose_inputs, numbered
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
            rows, channels = _rows(settings, layout)
            self._counter_row: int = layout["package_num_channel"]
            self._shim = library.BoardShim(board_id, parameters)
            rate_hz = self._start(settings, layout)
        except library.BrainFlowError as error:
            self.close()
            code = library.BrainFlowExitCodes(error.exit_code).name
            cure = _CURES.get(code, "run `striate-edge doctor`")
            raise StriateError(f"cannot open {settings.board} ({code}): {cure}") from None
        self._rows = np.array(rows)
        self._buffer = RingBuffer(self._shim, layout["num_rows"])
        self.board = Board(settings.board, channels, rate_hz, settings.sensor is not None)
        counter = self._profile.counter
        self.hidden_loss_s = counter.samples_per_wrap / rate_hz if counter else 0.0

    def read(self) -> Delivery | None:
        if not (count := self._buffer.count()):
            return None
        newest_edge_ns = self._clock.now_ns()
        data = self._buffer.take(count)
        values, lost = data.take(self._rows, axis=0).astype(np.float32), None
        if self._profile.uv_per_unit != 1:
            values[: len(self.board.channels)] *= self._profile.uv_per_unit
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

    def _start(self, settings: BoardSettings, layout: dict[str, Any]) -> float:
        """Commands go first, because a streaming board loses packets over them."""
        if port := settings.options.get("serial_port"):
            shorten_latency_timer(port)
        self._shim.prepare_session()
        if settings.sensor in layout.get("analog_channels", ()) and self._profile.analog_command:
            self._shim.config_board(self._profile.analog_command)
        for command in settings.commands:
            self._shim.config_board(command)
        rate_hz = settings.rate_hz or float(self._shim.get_board_sampling_rate())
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
    return replace(profile_of(settings.options.get("master_board", "")), analog_command=None)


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
    check_options(settings, sorted(vars(parameters)))
    if settings.board == PLAYBACK and not {"file", "master_board"} <= set(settings.options):
        raise StriateError("playback needs the options file and master_board")
    for key, text in settings.options.items():
        value: str | int = text
        if key == "master_board":
            value = _board_id(text)
        elif isinstance(getattr(parameters, key), int):
            if not (text.isdecimal() and len(text) < 10):
                raise StriateError(f"the option {key} is {text!r}: it must be a whole number")
            value = int(text)
        setattr(parameters, key, value)
    return parameters


def _rows(settings: BoardSettings, layout: dict[str, Any]) -> tuple[list[int], tuple[str, ...]]:
    """The rows to keep of BrainFlow's table, and the names of the channels among them."""
    eeg_rows: list[int] = layout.get("eeg_channels", [])
    if not eeg_rows:
        raise StriateError(f"{settings.board} has no EEG channels: choose another board")
    own_names = layout.get("eeg_names", "").split(",")
    inputs, channels = choose_inputs(
        settings, own_names if len(own_names) == len(eeg_rows) else numbered(len(eeg_rows))
    )
    rows = [eeg_rows[index] for index in inputs]
    if settings.sensor is not None:
        if settings.sensor >= layout["num_rows"] or settings.sensor in rows:
            raise StriateError(
                f"the sensor is on row {settings.sensor}: it must be below {layout['num_rows']} "
                'and not a channel in use (name that input "-")'
            )
        rows.append(settings.sensor)
    return rows, channels
