"""What the controller asks of the world."""

from dataclasses import dataclass
from typing import Literal

from striate.bedside.profile import Settings
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.draft import Draft
from striate.bedside.writing.keys import Action, Key


@dataclass(frozen=True)
class Say:
    text: str


@dataclass(frozen=True)
class StopSpeech:
    pass


@dataclass(frozen=True)
class Transcribe:
    """A line for the day's transcript."""

    kind: Literal["said", "alarm", "care"]
    text: str


@dataclass(frozen=True)
class Remember:
    """A finished message, for prediction to learn from after a restart too."""

    text: str


@dataclass(frozen=True)
class Save:
    draft: Draft
    settings: Settings


@dataclass(frozen=True)
class Type:
    """Keystrokes for the edge's USB keyboard."""

    erased: int
    typed: str


@dataclass(frozen=True)
class Pressed:
    """The key at this place has acted, and led to `turn`."""

    place: int
    key: Key
    confidence: float
    turn: Turn


@dataclass(frozen=True)
class Log:
    """An event for the recording, and with `news` a line for the operator's terminal."""

    event: str
    fields: dict[str, object]
    news: str = ""


Output = Say | StopSpeech | Transcribe | Remember | Save | Type | Pressed | Log


@dataclass(frozen=True)
class StatusLine:
    text: str
    tone: Literal["plain", "prompt", "fault", "call"] = "plain"


@dataclass(frozen=True)
class Scene:
    """What the screen shows between two looks."""

    turn: Turn
    board: Literal["awake", "calm", "resting"]
    keys: tuple[Key, ...]
    """Those of `turn`; on a calm or resting board, with the keys that it has in their places."""
    lit: tuple[int, ...]
    """The keys that may flicker."""
    contrast: float
    status: StatusLine
    spoken: str
    """What was said last; it stays until the message changes."""
    armed: int | None
    """The key that awaits its second selection."""
    selected: int | None
    """The key that the last look selected."""
    probabilities: tuple[float, ...]
    """Of each key, after a look that was not enough."""
    wake_looks: int
    ringing: bool
    dark: bool = False
    """At night: nothing is shown but the lit keys."""

    @property
    def dimmed(self) -> tuple[int, ...]:
        """Never HELP, which would then take about half as long again."""
        return tuple(n for n in self.lit if self.dark and self.keys[n].action is not Action.HELP)
