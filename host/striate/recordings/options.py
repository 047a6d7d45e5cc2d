"""What a file may leave unsaid, and the reader must then be told."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from striate.recordings.errors import RecordingError


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also a command-line flag of the same name, less its unit."""

    channels: tuple[str, ...] = ()
    """The EEG channels to keep: names in any case, or positions such as `2-9`, from 1."""
    names: tuple[str, ...] = ()
    """Electrode names for the kept channels, in their order."""
    rate_hz: float | None = None
    unit: str | None = None
    """`V`, `mV`, `uV` or `nV`: what the stored numbers are, whatever the file says."""
    events: Mapping[str, str] = field(default_factory=dict)
    """Event -> flicker frequency in Hz (`12` or `12@0.5`, with a phase in multiples of pi), a
    target of `paradigm`, or `rest`. `*` and `?` match as in a shell. Other events are ignored."""
    sequence: tuple[str, ...] = ()
    """The targets of successive events, repeated as needed, where all events look alike."""
    trigger: str | None = None
    """The channel, column or marker stream that holds the events."""
    events_file: Path | None = None
    paradigm: str | None = None
    """The paradigm that was shown: a name or a TOML file."""
    refresh_hz: float | None = None
    duration_s: float | None = None
    """Seconds of stimulus in a trial."""
    stream: str | None = None
    """The EEG stream of an XDF file, or the array of a .mat or .npz file, that has several."""
    board: str | None = None
    """The BrainFlow board that wrote a dump."""

    def __post_init__(self) -> None:
        """Numbers may stand for their text, and `"O1,Oz"` for a list."""
        for name in "channels", "names", "sequence":
            given = getattr(self, name)
            items = given.split(",") if isinstance(given, str) else given
            texts = (str(item).strip() for item in (() if items is None else items))
            object.__setattr__(self, name, tuple(filter(None, texts)))
        if not isinstance(self.events or {}, Mapping):
            raise RecordingError("`events` must map events to meanings, as in {1: 9.25, 2: 'rest'}")
        events = {str(event): str(meaning) for event, meaning in (self.events or {}).items()}
        object.__setattr__(self, "events", events)
        if self.events_file is not None:
            object.__setattr__(self, "events_file", Path(self.events_file))
        if self.trigger is not None:
            object.__setattr__(self, "trigger", str(self.trigger))
