"""A simulated person before the bedside's own view and engine, with no frame loop and no link."""

import numpy as np

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.boards.flickers import flickers_of, selector_for
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.forecast import Forecaster
from striate.bedside.rehearsing.writer import Writer
from striate.bedside.setup.cued_keys import CalibrationView, is_enough, next_block, plan_for
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.view import KeyboardView
from striate.display import Screen
from striate.language import ENGLISH
from striate.recordings import NO_TARGET, Recording
from striate.rehearsal.sentences import new_keyboard
from striate.selection import CalibratedLearner
from striate.selection.learning import lengthened, trained
from striate.session.players import EnginePlayer, Excerpt
from striate.simulation import Participant
from striate_protocol.clock import to_ns

REFRESH_HZ = 60


class Sitting:
    def __init__(self, person, seed=0, session=0, board="keyboard", electrodes=9):
        self.participant = Participant(seed, electrodes, person=person, session=session)
        self.layout, self.player, self.flips = load_layout(board), EnginePlayer(), 0
        self.rate_hz, self.eeg_uv = self.participant.rate_hz, self.participant.eeg_until(0)[1]

    def look_at(self, key):
        self.participant.look_at(
            None if key is None else self.layout.paradigm.targets[key].gaze_deg
        )

    def show(self, view, steps, **marks):
        """Returns the EEG meanwhile."""
        for step in steps:
            self.participant.see(view.frame(step, **marks), to_ns(self.flips / REFRESH_HZ))
            self.flips += 1
        return self.participant.eeg_until(to_ns(self.flips / REFRESH_HZ))[1]

    def calibrate(self):
        """As the guided flow does. Returns the model, each block's forecast, and the EEG."""
        layout, plan = self.layout, plan_for(self.layout, 1.0)
        view = CalibrationView(layout, REFRESH_HZ, Screen(), 1.0)
        forecaster = Forecaster(layout, 1.0)
        keys, pieces, trials, forecasts = plan.targets, [], [], []
        for block in range(plan.blocks):
            pieces.append(self.show(view, [None] * REFRESH_HZ))
            for key in np.random.default_rng(block).permutation(keys).tolist():
                self.look_at(key)
                trials.append(((self.flips / REFRESH_HZ + 1) * self.rate_hz, key, block))
                steps = range(-REFRESH_HZ, round((plan.stimulus_s + 0.1) * REFRESH_HZ))
                pieces.append(self.show(view, steps, cue=key))
            pieces.append(self.show(view, [None] * REFRESH_HZ))
            onsets, labels, blocks = map(np.array, zip(*trials, strict=True))
            recording = Recording(
                np.hstack(pieces), self.rate_hz, self.participant.channels, onsets, labels, blocks,
                plan.stimulus_s, stimulus=layout.paradigm.stimulus(REFRESH_HZ),
                paradigm=layout.paradigm.spec, refresh_hz=REFRESH_HZ, simulated=True,
            )  # fmt: skip
            forecasts.append(forecaster.forecast(recording, model := trained(recording)))
            if is_enough(forecasts):
                break
            chosen, keys = next_block(layout, model, labels)
            view.dealer.available = np.isin(np.arange(layout.count), chosen)
        return lengthened(model, recording), forecasts, recording

    def use(self, model, learner=None):
        self.view = KeyboardView(self.layout, REFRESH_HZ, Screen(), 1.0)
        self.view.use_flickers(flickers_of(model, self.layout))
        self.selector, self.info = selector_for(self.layout, model, learner), model.info
        self.player.load(model)

    def write(self, model, sentences, limit_s=600, learner=None):
        """With the decoder adapting, until the sentences or the time are used up."""
        learner = learner or CalibratedLearner(model)

        def before_look():
            if learner.stale:
                self.player.load(fresh := learner.model())
                self.selector.use(fresh)
                self.info = fresh.info
            return True

        self.use(model, learner)
        composer = Composer(new_keyboard(ENGLISH), self.layout, Settings())
        writer = Writer(composer, self.selector, self.look, before_look)
        for sentence in sentences:
            if writer.written.seconds < limit_s:
                writer.write(sentence)
        return writer.written

    def look(self, plan, aim, pause_s, turns=None):
        """The whole window is shown; only the time to the decision counts.

        `turns` names keys to turn to at some steps.
        """
        self.view.order, latency_s = plan.codes, self.info.latency_s
        window_s = min(self.info.window_s, plan.weighing.longest_s or np.inf)
        first, end = -round(pause_s * REFRESH_HZ), round((latency_s + window_s + 0.05) * REFRESH_HZ)
        pieces, turns = [self.eeg_uv[:, -round(self.rate_hz) :]], {first: aim, **(turns or {})}
        late = self.flips / REFRESH_HZ * self.rate_hz
        onset = pieces[0].shape[1] + late - np.ceil(late - 1e-6) - first / REFRESH_HZ * self.rate_hz
        starts = sorted(step for step in turns if step < end)
        for start, stop in zip(starts, [*starts[1:], end], strict=True):
            self.look_at(turns[start])
            pieces.append(self.show(self.view, range(start, stop)))
        pieces.append(self.show(self.view, [None] * 3))
        self.eeg_uv = np.hstack(pieces)
        played = Excerpt(self.eeg_uv, onset, self.rate_hz)
        decision = self.player.look(played, plan)
        seconds = latency_s + decision.window_s
        return decision, played.look(seconds, NO_TARGET), seconds
