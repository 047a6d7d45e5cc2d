"""The bedside's board, drawn in a terminal for someone who watches the demo. Nothing flickers."""

import time
from collections.abc import Sequence
from itertools import groupby

from rich import box
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from striate.bedside.control.outputs import Scene
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.keys import OFFERS, Action, Key
from striate.paradigms import Target

_WIDEST = 104
_MOST_BEHIND_S = 0.5
_TONES = {"plain": "", "prompt": "bold", "fault": "yellow", "call": "bold red"}
_LOOKED_AT, _SELECTED = "bold white on blue", "bold black on green"


class Terminal:
    """Where `console` cannot be drawn on, as in a pipe, it gets a line for each selection."""

    def __init__(self, console: Console) -> None:
        self.draws = console.is_terminal and not console.is_dumb_terminal
        self._console = console
        self._live = Live(console=console, auto_refresh=False, redirect_stdout=False)
        self._ahead_s: float | None = None
        self._selections: list[Text] = []

    def tell(self, text: str) -> None:
        self._console.print(Text(text), soft_wrap=True)

    def selected(self, seconds: float, key: Key, meant: Key, turn: Turn) -> None:
        wrong = key != meant
        self._selections.append(Text(key.label, "red strike" if wrong else ""))
        if not self.draws:
            label = key.label + f" (meant: {meant.label})" * wrong
            self.tell(f"  {seconds:5.1f} s  {label:<18} {(turn.outcome.say or turn.text)[-50:]}")

    def draw(self, scene: Scene, targets: Sequence[Target], aim: int | None) -> None:
        """`aim` is the key that the person looks at."""
        if self.draws:
            width = min(self._console.width, _WIDEST)
            self._live.start()
            self._live.update(picture(scene, targets, aim, self._selections, width), refresh=True)

    def keep_pace(self, virtual_s: float) -> None:
        """Holds a virtual clock to real time for as long as there is something to watch."""
        if self.draws:
            ahead_s = virtual_s - time.monotonic()
            if self._ahead_s is None or ahead_s < self._ahead_s - _MOST_BEHIND_S:
                self._ahead_s = ahead_s
            time.sleep(max(0.0, ahead_s - self._ahead_s))

    def close(self) -> None:
        self._live.stop()


def picture(
    scene: Scene, targets: Sequence[Target], aim: int | None, selections: list[Text], width: int
) -> RenderableType:
    """The message, the keys and the status line, and under them what has been selected."""
    written = Text(scene.turn.draft.text, "bold") + Text("_", "blue")
    message = Text(scene.spoken, "bold green") if scene.spoken else written
    places = groupby(range(len(targets)), lambda place: targets[place].gaze_deg[1])
    rows = [[_label(scene, place, aim) for place in row] for _, row in places]
    keys = Table(
        box=box.SQUARE, show_header=False, show_lines=True, padding=0, width=width,
        expand=True, border_style="dim",
    )  # fmt: skip
    for _ in max(rows, key=len):
        keys.add_column(justify="center", ratio=1, no_wrap=True, overflow="ellipsis")
    for row in rows:
        keys.add_row(*row)
    legend = Text.assemble(
        (" looked at ", _LOOKED_AT), " ", (" selected ", _SELECTED), " ", ("predicted", "cyan"),
        "   On a screen the keys flicker.",
    )  # fmt: skip
    return Group(
        Panel(message, title="Striate, with a simulated person", width=width),
        keys,
        Text(scene.status.text, _TONES[scene.status.tone]),
        Text("Selected: ") + Text(" | ").join(selections[-10:]),
        legend,
    )


def _label(scene: Scene, place: int, aim: int | None) -> Text:
    key = scene.keys[place]
    style = "cyan" if key.action in OFFERS else "red" if key.action is Action.HELP else ""
    if place == aim:
        style = _LOOKED_AT
    elif place == scene.selected and key == scene.turn.chosen:
        style = _SELECTED
    label = key.label_in(scene.turn.board.language)
    return Text(label, style if place in scene.lit else "dim")
