"""Plain spelling on any paradigm's board: copying cued keys, or free until Esc.

An answer comes a visual latency after its window. As in the papers, the next gaze shift has
begun by then, so a selection takes its window and one gaze shift, which is what ITR counts.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from striate.decoders import TrainSettings, untrained_model
from striate.device import Decision
from striate.display import Frame, SpellerView
from striate.metrics import itr_bpm
from striate.outlet import Publish, Selection
from striate.paradigms import Paradigm, load_paradigm
from striate.session.frame_loop import FrameLoop, Stopped
from striate.session.keys import after_key
from striate.session.stillness import Stillness
from striate.session.trials import select
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_TRIES_A_KEY = 5
_UNCALIBRATED_WINDOW_S = 2.5
_MOST_OVERLAP = 0.5
"""The share of a gaze shift that may pass before the answer, however late that comes."""


@dataclass
class Spelling:
    """What has been spelled so far."""

    targets: int
    typed: str = ""
    selected: list[int | None] = field(default_factory=list)
    """None where a cued key got no answer in all its tries."""
    intended: list[int] = field(default_factory=list)
    """The key that was meant each time, where that is known."""
    unanswered: int = 0
    """Trials that gave no decision."""
    seconds: float = 0.0
    """All of the time: gaze shifts, flicker, the wait for answers, and unanswered trials."""

    @property
    def wrong(self) -> int:
        return sum(meant != got for meant, got in zip(self.intended, self.selected, strict=False))

    @property
    def accuracy(self) -> float | None:
        known = min(len(self.intended), len(self.selected))
        return (known - self.wrong) / known if known else None

    @property
    def itr_bpm(self) -> float | None:
        if self.accuracy is None:
            return None
        return itr_bpm(self.targets, self.accuracy, self.seconds / len(self.selected))


def paradigm_for(model: Model | None, named: str | None) -> Paradigm:
    """The board to spell on: the model's own, or else the one that is named."""
    if model and model.info.paradigm is None:
        raise StriateError(
            "the model does not say what its targets showed: train it again with --paradigm"
        )
    if model and named is not None:
        raise StriateError("a model brings its own paradigm: leave out --paradigm")
    paradigm = load_paradigm((model.info.paradigm if model else named) or "jfpm40")
    paradigm.check_spells()
    return paradigm


def uncalibrated_model(loop: FrameLoop, paradigm: Paradigm, window_s: float | None) -> Model:
    """FBCCA, for sinusoids."""
    setup = loop.setup(paradigm.spec)
    return untrained_model(
        paradigm.stimulus(setup.refresh_hz),
        setup.channels,
        setup.rate_hz,
        TrainSettings("fbcca", window_s=window_s or _UNCALIBRATED_WINDOW_S),
        paradigm=paradigm.spec,
        refresh_hz=setup.refresh_hz,
        target_labels=paradigm.labels,
    )


def spell(
    loop: FrameLoop,
    view: SpellerView,
    model: Model,
    keys: Sequence[int] | None = None,
    *,
    cued: bool = True,
    on_change: Callable[[Spelling], None] = lambda _: None,
    publish: Publish = lambda _: None,
) -> Spelling:
    """Upload the model and spell, until `keys` are done or Esc is pressed.

    `keys` are the targets that the person means to select; they are marked unless `cued` is off.
    Mistakes stay in the text. Without `keys`, the person spells freely.
    """
    view.paradigm.check_spells()
    loop.edge.upload(model, loop.display.refresh_hz)
    loop.edge.stream(True)
    speller = _Speller(loop, view, model, cued and keys is not None, on_change, publish)
    with suppress(Stopped), loop.listening(speller.stillness.hear):
        loop.warn()
        speller.begin()
        while keys is None:
            speller.take(None)
        for key, following in zip_longest(keys, keys[1:]):
            speller.take(key, following)
        loop.hold(view.frame(feedback=speller.feedback, text=speller.result.typed), 0.5)
    return speller.result


class _Speller:
    def __init__(
        self,
        loop: FrameLoop,
        view: SpellerView,
        model: Model,
        cued: bool,
        on_change: Callable[[Spelling], None],
        publish: Publish,
    ) -> None:
        self._loop, self._view, self._window_s = loop, view, model.info.window_s
        self.stillness = Stillness(model)
        self._cued, self._on_change, self._publish = cued, on_change, publish
        self._status = ""
        self._start_host_ns = self._before_onset_host_ns = 0
        self._shifted_s = 0.0
        """How much of the next gaze shift has passed while the answer was awaited."""
        self._looking_at: int | None = None
        self.feedback: int | None = None
        self.result = Spelling(len(view.paradigm.targets))

    def begin(self) -> None:
        self._loop.hold(self._view.frame(text=""), 1.0)
        self._loop.wait_until_healthy()
        self._start_host_ns = self._loop.host_ns

    def take(self, meant: int | None, following: int | None = None) -> None:
        """One selection. A known key is tried again while there is no answer."""
        paradigm, result = self._view.paradigm, self.result
        for _ in range(1 if meant is None else _TRIES_A_KEY):
            decision = self._trial(meant, following)
            self.feedback = decision.target
            status = "" if decision.target is not None else f"No letter: {decision.reason}"
            if decision.outcome == "void" and status != self._status:
                self._loop.tell(status)
            self._status = status
            if decision.target is not None:
                label = paradigm.labels[decision.target]
                result.typed = after_key(result.typed, label)
                self._publish(Selection(decision.target, label, decision.confidence))
                self._loop.log("text", typed=result.typed)
                break
            self._shifted_s = 0.0  # the eyes may have moved on, and have to come back
            result.unanswered += 1
        if meant is not None:
            result.intended.append(meant)
        if meant is not None or self.feedback is not None:
            result.selected.append(self.feedback)
            result.seconds = self._loop.seconds_since(self._start_host_ns)
            self._on_change(result)

    def _trial(self, meant: int | None, following: int | None) -> Decision:
        loop, paradigm = self._loop, self._view.paradigm
        shift_s = paradigm.cue_s if self._cued else paradigm.free_shift_s
        window_frames = round(self._window_s * loop.display.refresh_hz)
        closed = False

        def paint(step: int | None, leading: int | None) -> Frame:
            nonlocal closed
            if step == 0:
                self._before_onset_host_ns = loop.host_ns
            if step is not None and step >= window_frames and following is not None:
                closed = True
                self._look_at(following)
            return self._view.frame(
                step,
                cue=self._looking_at if self._cued else None,
                shifting=closed,
                feedback=self.feedback if step is not None and step < 0 else None,
                leading=leading,
                text=self.result.typed,
                status=self._status or loop.notice,
            )

        self._look_at(meant)
        left_s = shift_s - min(self._shifted_s, _MOST_OVERLAP * shift_s)
        decision = select(loop, paint, left_s, self._window_s)
        self._shifted_s = max(0, loop.seconds_since(self._before_onset_host_ns) - decision.window_s)
        if fault := self.stillness.take_fault():
            loop.log("void", trial=decision.trial, reason=fault)
            return Decision(decision.trial, None, "void", fault)
        return decision

    def _look_at(self, key: int | None) -> None:
        if key is not None and key != self._looking_at:
            self._looking_at = key
            self._loop.cue(self._view.paradigm.targets[key])
            self._loop.log("cue", target=key)
