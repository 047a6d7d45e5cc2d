"""Draws the controller's scenes."""

from striate.arrays import Ints
from striate.bedside.boards.layout import Layout
from striate.bedside.computer.picture import desktop_shapes
from striate.bedside.computer.pointer import DesktopPage
from striate.bedside.control.outputs import Scene
from striate.bedside.control.resting import WAKE, WAKE_LOOKS
from striate.bedside.writing.build_up import bars
from striate.bedside.writing.keys import BLANK
from striate.bedside.writing.view import KeyboardView
from striate.display import Frame, Screen, Shape
from striate.display.frame import AMBER, MUTED, RED, WHITE
from striate.language import Language
from striate.paradigms import Paradigm

_COLOURS = {"plain": MUTED, "prompt": WHITE, "fault": AMBER, "call": RED}


class ScenePainter:
    def __init__(
        self,
        layout: Layout,
        flickers: Paradigm,
        refresh_hz: float,
        screen: Screen,
        language: Language,
        scene: Scene,
    ) -> None:
        self._layout, self._flickers, self._refresh_hz = layout, flickers, refresh_hz
        self._screen, self._language = screen, language
        self._view = self._view_for(scene)
        self._lay_out(scene)

    def follow(self, scene: Scene) -> None:
        """Call it only between looks, where a late frame spoils nothing."""
        if self._looks_of(scene) != self._looks_of(self._scene):
            self._view = self._view_for(scene)
        if scene != self._scene:
            self._lay_out(scene)

    def frame(self, step: int | None, order: Ints | None) -> Frame:
        scene, shifting = self._scene, step is None or step < 0
        # A key that has changed since it was selected is not what was chosen.
        place, turn = scene.selected, scene.turn
        same = place is not None and turn.board.keys[place] == turn.chosen
        feedback = place if shifting and same and place not in self._regions else None
        self._view.order = order
        return self._view.frame(step, cue=scene.armed, feedback=feedback, extra=self._shapes)

    def _view_for(self, scene: Scene) -> KeyboardView:
        layout, contrast, small = self._looks_of(scene)
        view = KeyboardView(layout, self._refresh_hz, self._screen, contrast, small, self._language)
        view.use_flickers(self._flickers)
        return view

    def _lay_out(self, scene: Scene) -> None:
        view = self._view
        shapes = view.labels(tuple(BLANK if key == WAKE else key for key in scene.keys))
        if scene.board != "awake":
            dots = WAKE_LOOKS * (scene.board == "resting" and not scene.dark)
            shapes = *shapes, *view.wake_marks(scene.wake_looks, dots)
        view.flicker_only(scene.lit, scene.dimmed)
        if isinstance(page := scene.turn.board, DesktopPage):
            flickering = min(scene.lit) < page.layout.regions
            px_per_deg = self._screen.size_px[0] / view.canvas_deg[0]
            shapes = (
                shapes if scene.dark else (*desktop_shapes(page, px_per_deg, flickering), *shapes)
            )
        elif (scene.spoken or scene.board != "resting") and not scene.dark:
            turn = scene.turn
            shapes = *shapes, *view.message_bar(turn.draft, scene.spoken, turn.written_from)
        shapes = *shapes, *bars(view.paradigm.targets, () if scene.dark else scene.probabilities)
        text = "" if scene.dark and scene.status.tone == "plain" else scene.status.text
        line = view.status_line(text, _COLOURS[scene.status.tone])
        border = (view.alarm_border(),) if scene.ringing else ()
        self._scene, self._regions = scene, range(view.layout.regions)
        self._shapes: tuple[Shape, ...] = *shapes, line, *border

    def _looks_of(self, scene: Scene) -> tuple[Layout, float, bool]:
        """What a view is made for: its layout and contrast, and whether the wake key is small."""
        page = scene.turn.board
        layout = page.layout if isinstance(page, DesktopPage) else self._layout
        return layout, scene.contrast, scene.board != "awake"
