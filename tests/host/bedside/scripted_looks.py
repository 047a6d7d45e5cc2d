"""Looks with no EEG, for the guided flow's own logic at a fraction of the cost."""

from striate.device import Health
from striate.selection import Selector, Verdict

FLICKER_FRAMES = 30


class ScriptedLooks:
    """Stands in for the trial supervisor, and from then on for the edge.

    A look selects the lit key on which the gaze lay throughout its flicker.
    """

    order, pointing, capabilities = None, None, ()

    def __init__(self, ward, each_check):
        self._ward, self._each_check, self._events = ward, each_check, []
        real, paradigm = ward.console.device, ward.patient.profile.layout.paradigm
        self.board, self.close = real.board, real.close
        self.selector, self.flickers = Selector(len(paradigm.targets)), paradigm
        self._gazes = [target.gaze_deg for target in paradigm.targets]
        ward.console.device, ward.patient.see = self, lambda *_: None

    @property
    def health(self):
        return Health(True, True, "")

    def stream(self, *_):
        """There is no EEG to stream."""

    def poll(self):
        events, self._events = self._events, []
        return events

    def look(self, paint, shift_s):
        ward, console = self._ward, self._ward.console
        self._each_check()
        for step in range(-round(60 * shift_s), 0):
            console.show(paint(step, None))
        gaze_deg = ward.gaze_deg
        if any(console.show(paint(step, None)).interrupted for step in range(FLICKER_FRAMES)):
            return Verdict("void")
        console.show(paint(None, None))
        if gaze_deg != ward.gaze_deg:
            return Verdict("unsure")
        key = None if gaze_deg is None else self._gazes.index(gaze_deg)
        if key not in console.controller.scene().lit:
            return Verdict("idle")
        return Verdict("selected", key, 0.99, 1, FLICKER_FRAMES / 60)
