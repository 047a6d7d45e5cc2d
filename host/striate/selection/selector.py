"""Turns looks into selections: it plans each look, hears its scores, and says what was meant."""

from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from striate.arrays import Bools, Floats, Ints
from striate.selection.alpha import AlphaWatch
from striate.selection.assignment import reassigned
from striate.selection.belief import (
    CHANGING_CODES,
    FIXED_CODES,
    SHIFTS_S,
    Belief,
    doubted,
    first_shifts,
    peak_s,
)
from striate.selection.dealing import DARK, Dealer
from striate.selection.learning import Learner, Look, UnsupervisedLearner
from striate.selection.looks import Plan, Purpose, Stakes, Verdict
from striate.selection.pace import SURE, SURE_EARLY, Pace
from striate.selection.row_delay import RowDelay
from striate.selection.selected import Heard, Selected
from striate.selection.separation import Separation
from striate_protocol import messages as m
from striate_protocol.model import Model

_SURE_UNCALIBRATED = 0.9
"""A cold start learns from nothing but its own selections, so a wrong one costs more."""
RECENT_LOOKS = 24
FRUITLESS_BEFORE_RESET, FRUITLESS_BEFORE_TROUBLE = 16, 22

_EARLY_NOTHING = 4.0
"""A look that may end at any checkpoint has many chances to be wrong, so looking at nothing counts
this many times over until the look is whole."""
_NOTHING: dict[Purpose, float] = {"choose": 0.1, "confirm": 0.3, "wake": 0.5}
"""The chance, before the first look, that the person looks at no key."""
_NOTHING_UNLEARNT = 0.7
"""The same, as it seems while the response has yet to be found."""
_STILL_AWAY = 0.95
"""The same, if they did a moment ago."""
_IDLE_ODDS = 9.0
"""A look is idle once the odds of looking at nothing are so many times those of `_NOTHING`,
unless the look itself has lowered them as much."""
_DOUBT = 0.02
"""The chance that the latency has jumped, after an undo or a long run of fruitless looks."""
_MOST_LOOKS_KEPT = 8
_MOST_UNDONE = 3
_MOST_IDLE = 50
_SHIFTS_S = tuple(SHIFTS_S.tolist())
_MOST_NATS = 12.0
"""Higher scores are scaled down to this. In a very clear look the templates' own errors outweigh
the noise, and those grow with the response."""
_DECIDED_NATS = 6.0
"""What the decision of an edge that gives no scores counts for."""


class Selector:
    """`begin` a choice; then `plan`, show and `hear` looks until one selects a key.

    If the selection acts, `accept` it; `undo` says that the last accepted one was wrong. `rate_hz`
    is that of the looks' EEG.

    By default each key shows the model's target of the same number. With `reassigns`, a repeated or
    confirming look gets another assignment, within the `rows` if each key's is given. With a
    `dealer`, the model may have any number of flickers, and they are dealt afresh for each look.
    """

    def __init__(
        self,
        keys: int,
        learner: Learner | None = None,
        rate_hz: float = 0.0,
        *,
        reassigns: bool = False,
        rows: ArrayLike | None = None,
        dealer: Dealer | None = None,
        row_delay: RowDelay | None = None,
    ) -> None:
        self.learner = learner
        self._unsupervised = learner if isinstance(learner, UnsupervisedLearner) else None
        # A cold start has no calibration to go back to.
        self._patience = np.inf if self._unsupervised else FRUITLESS_BEFORE_RESET
        self._unsure: deque[bool] = deque(maxlen=RECENT_LOOKS)
        self._was_reset = False
        self._keys, self._rate_hz = keys, rate_hz
        self._rows = np.unique(np.zeros(keys) if rows is None else rows, return_inverse=True)[1]
        reassigns = reassigns and self._rows.max() + 1 < keys
        self._latency = CHANGING_CODES if reassigns or dealer else FIXED_CODES
        self.dealer, self._row_delay = dealer, row_delay or RowDelay()
        self._flickers = len(dealer.available) if dealer else keys
        self.separation, self._latency_s = Separation.unknown(self._flickers), 0.0
        self._self_taught = False
        self._stakes: Stakes | None = None
        self._alpha = AlphaWatch(rate_hz)
        self._random = np.random.default_rng(0)
        self._belief = Belief.fresh(first_shifts(), np.full(keys, 1 / keys), 0.0)
        self._selected: Selected | None = None
        self._accepted: deque[Selected] = deque(maxlen=_MOST_UNDONE)
        self._codes: Ints = np.arange(keys)
        self._idle_looks = self._leading = 0
        self._plan: Plan | None = None
        self.begin()

    @property
    def shift_s(self) -> float:
        """How much later than in the calibration the responses seem to come."""
        return peak_s(self._belief.shifts)

    @property
    def probabilities(self) -> Floats:
        """(keys,) that each is meant at the next look."""
        return self._belief.keys

    @property
    def learning(self) -> bool:
        """Whether the response has yet to be found, so that a weak one passes for none."""
        return self._unsupervised is not None and not self._unsupervised.settled

    @property
    def fruitless(self) -> int:
        """How many of the recent looks since the last selection were neither idle nor void."""
        return sum(self._unsure)

    @property
    def struggling(self) -> bool:
        """Whether the person keeps looking at the board, and no key comes of it."""
        return self.fruitless >= FRUITLESS_BEFORE_TROUBLE

    def use(self, model: Model, separation: Separation | None = None) -> None:
        """The edge has this model from now on. The deal and the pace follow from it."""
        self.separation, self._latency_s = separation or Separation.of(model), model.info.latency_s
        self._self_taught = model.info.decoder == "cold"
        if self._unsupervised and self.learning:  # its model may yet turn out wrong
            self.separation = self.separation.doubted(
                self._unsupervised.overlaps, self._unsupervised.alpha_shares
            )
        self._plan = None

    def begin(
        self,
        prior: Floats | None = None,
        purpose: Purpose = "choose",
        *,
        away: bool = False,
        stakes: Stakes | None = None,
    ) -> None:
        """A fresh choice, with a weight for each key. Only the latency is carried over.

        `away`: the person was looking at nothing just now.
        """
        weights = np.ones(self._keys) if prior is None else np.asarray(prior, np.float64)
        shifts = self._belief.shifts
        if self._unsupervised:
            self._unsupervised.end_choice()
        if purpose == "confirm":
            shifts = doubted(shifts, self._latency.to_confirm)
        self._prior, self._purpose, self._stakes = weights / weights.sum(), purpose, stakes
        self._first_shifts = shifts
        self._belief = Belief.fresh(shifts, self._prior, _STILL_AWAY if away else _NOTHING[purpose])
        self._heard: deque[Heard] = deque(maxlen=_MOST_LOOKS_KEPT)
        self._stayed: Floats = np.zeros(self._keys)
        self._had_alpha = False
        self._looks, self._idle_looks = 0, self._idle_looks if away else 0
        self._plan = None

    def plan(self, longest_s: float | None = None) -> Plan:
        """`longest_s` limits the look's window, if it cannot be as long as the model's."""
        self._plan = self._plan or self._planned()
        return self._plan.within(longest_s)

    def hear(self, decision: m.Decision, look: Look | None = None) -> Verdict:
        """The edge's answer to the last `plan`, and the look's EEG if it is to be learnt from.

        After a selection a fresh choice among the same keys has begun.
        """
        if self._plan is None:
            self._planned()
        self._plan = None
        if decision.outcome not in ("selected", "unsure", "idle"):
            if self._unsupervised and look and look.eeg_uv.size:
                self._unsupervised.notice_channels(look.eeg_uv)
            return Verdict("void", looks=self._looks, reason=decision.reason)
        try:
            scores = self._scores(decision)
        except m.MessageError as error:
            return Verdict("void", looks=self._looks, reason=str(error))
        self._selected = None
        self._looks += 1
        if scores is None and np.count_nonzero(self._codes == decision.target) > 1:
            chosen = np.arange(self._flickers) == decision.target
            scores = np.tile(np.where(chosen, _DECIDED_NATS, 0.0), (len(SHIFTS_S), 1))
        if scores is None:
            verdict = self._follow(decision, look)
        else:
            verdict = self._weigh(scores, decision, look)
        if verdict.outcome == "idle":
            self._looks = 0
        away = self._belief.nothing > 0.5
        self._idle_looks = min(self._idle_looks + 1, _MOST_IDLE) if away else self._idle_looks // 2
        self._leading = self._leading if verdict.leading is None else verdict.leading
        self._unsure.append(verdict.outcome == "unsure")
        if verdict.key is not None:
            self._selected, self._was_reset = self._selection(verdict.key), False
            self._unsure.clear()
        elif self.fruitless >= self._patience and not self._was_reset:
            self._was_reset = True
            self.reset()
        self._belief, self._stayed = self._belief.next(self._prior, self._idle_looks, self._latency)
        if verdict.key is not None:
            purpose: Purpose = "wake" if self._purpose == "wake" else "choose"
            self.begin(self._prior, purpose, stakes=self._stakes)
        return verdict

    def accept(self) -> None:
        """The last look's selection has acted."""
        selected, self._selected = self._selected, None
        if selected is not None:
            self._accepted.append(selected)
            self._belief = self._belief.given(selected.stands)
            if self.learner:
                self.learner.offer(selected.looks)

    def undo(self) -> None:
        """The last accepted selection was wrong, so the latency may be other than was thought."""
        self._selected = None
        if not self._accepted:
            return
        selected = self._accepted.pop()
        joint = self._belief.given(selected.undone / selected.stands).joint
        self._belief = Belief(doubted(joint, _DOUBT))
        if self.learner:
            self.learner.retract()

    def reset(self) -> None:
        """Forget what was learnt in use, and doubt the latency."""
        self._accepted.clear()
        self._belief = Belief(doubted(self._belief.joint, _DOUBT))
        if self.learner:
            self.learner.reset()

    def _scores(self, decision: m.Decision) -> Floats | None:
        """(shifts, targets), if the edge gave any."""
        if (decision.target or 0) >= self._flickers:
            raise m.MessageError(f"the edge's model is not one of {self._flickers} flickers")
        if not isinstance(decision, m.Evidence):
            return None
        scores = m.unpack_table(len(SHIFTS_S), decision.scores)
        if scores.shape[1] != self._flickers or not np.isfinite(scores).all():
            raise m.MessageError(f"the edge's scores are not those of {self._flickers} flickers")
        return scores

    def _weigh(self, scores: Floats, decision: m.Decision, look: Look | None) -> Verdict:
        alpha = look is not None and self._alpha.raised(look)
        if alpha and not self._had_alpha:  # the eyes have probably closed
            self._belief = self._belief.leaving(_STILL_AWAY)
        before, self._had_alpha = self._belief.nothing, alpha
        shown = np.unique(self._codes[self._codes != DARK])
        top = scores[:, shown].max(initial=0)
        scores, top = scores * _MOST_NATS / max(top, _MOST_NATS), min(top, _MOST_NATS)
        # With the floor, a look that overwhelms all else still leaves what an undo can revive.
        flickers, none = np.exp(np.clip(scores - top, -200, 0)), np.exp(-top)
        ratios = self._row_delay.to_keys(flickers, self._codes)
        ratios[:, self._codes == DARK] = none
        self._belief, seen = self._belief.after(
            ratios, flickers[:, shown], none, self._latency, alpha
        )
        self._heard.append(Heard(look, self._codes, flickers, seen, self._stayed))
        self._ask_learner(look, alpha)
        keys = self._belief.keys
        leading = int(keys.argmax())
        verdict = Verdict("unsure", leading, float(keys[leading]), self._looks, decision.window_s)
        # The edge doubted the latency more. If that made it sure of another key, neither is taken.
        disputed = decision.target not in (None, self._codes[leading]) and not self._unsupervised
        if verdict.confidence >= self._sure[leading] and not disputed:
            return replace(verdict, outcome="selected")
        usual = _NOTHING_UNLEARNT if self.learning else _NOTHING[self._purpose]
        idle = _far_likelier(self._belief.nothing, usual)
        returning = _far_likelier(before, self._belief.nothing)
        return replace(verdict, outcome="idle") if idle and not returning else verdict

    def _ask_learner(self, look: Look | None, alpha: bool) -> None:
        if self._unsupervised is None or look is None:
            return
        codes = np.maximum(self._codes, 0)  # here only a key that cannot be meant is dark
        sure = bool((self._belief.keys >= self._sure).any())
        found = self._unsupervised.judge(
            look.eeg_uv, look.onset_sample, codes, self._prior, sure=sure, alpha=alpha
        )
        if found is not None:  # and its next model will be fitted to the latency as it is
            self._belief = Belief(np.outer(first_shifts(), found))

    def _follow(self, decision: m.Decision, look: Look | None) -> Verdict:
        """With no scores there is nothing to carry, and the edge's decision stands."""
        self._heard.clear()
        verdict = Verdict("unsure", looks=self._looks, window_s=decision.window_s)
        if decision.target is None or decision.target not in self._codes:
            return replace(verdict, outcome="idle") if decision.outcome == "idle" else verdict
        even = np.ones((len(SHIFTS_S), self._flickers))
        self._heard.append(Heard(look, self._codes, even, np.ones(self._keys), self._stayed))
        key = int(np.argmax(self._codes == decision.target))
        return replace(verdict, outcome="selected", leading=key, confidence=decision.confidence)

    def _selection(self, key: int) -> Selected:
        selected = Selected.of(key, self._heard, self._belief, self._row_delay, self._rate_hz)
        if self._unsupervised:
            self._unsupervised.end_choice(selected.looks)
        self._row_delay.learn(selected.likelihoods, key, self._first_shifts)
        return selected

    def _planned(self) -> Plan:
        stakes, dealer = self._stakes, self.dealer
        self._codes = codes = self._dealt(dealer) if dealer else self._assigned()
        usable = len(dealer.usable(self.separation)) if dealer else self._flickers
        shift_s = stakes.shift_s if stakes and self._purpose == "choose" else None
        pace = Pace.of(self.separation.nats_per_s, usable, self._latency_s, shift_s)
        if self._purpose == "wake":
            pace = pace.at_rest()
        guarded: Bools = stakes.guarded if stakes else np.zeros(self._keys, bool)
        self._sure = np.where(guarded, max(pace.sure, SURE), pace.sure)
        if self._unsupervised or self._self_taught:
            self._sure = np.maximum(self._sure, _SURE_UNCALIBRATED)

        responding, silent = self._belief.weights(self._latency.to_end_early)
        # The edge has one threshold, so a key that needs a higher one gets less weight.
        stricter = (1 - np.maximum(self._sure, SURE_EARLY * guarded)) / (1 - pace.sure_early)
        weights = responding * np.minimum(stricter, 1)
        rest = _EARLY_NOTHING * (silent + responding[:, codes == DARK].sum())
        with np.errstate(divide="ignore"):
            table = np.log(self._row_delay.to_flickers(weights, codes, self._flickers))
        weighing = m.Weighing(
            _SHIFTS_S, m.pack_table(table), float(np.log(rest)), pace.sure_early, pace.longest_s
        )
        lit = codes != DARK
        prior = np.bincount(codes[lit], self._prior[lit], self._flickers).astype(float)
        return Plan(codes, weighing, prior)

    def _dealt(self, dealer: Dealer) -> Ints:
        """The leading key never shows one flicker twice running, so no error confirms itself.
        No key is dark in a choice's first look, or in two running.
        """
        weights, before = self._belief.keys, self._codes
        urgency = self._stakes.urgency if self._stakes else np.zeros(self._keys)
        # An urgent key's weight rises and falls with the evidence, as if its prior were higher.
        weights = weights * np.maximum(1, urgency / np.maximum(self._prior, 1e-12))
        again = self._purpose != "choose" or bool(self._heard)
        return dealer.deal(
            weights / weights.sum() * (1 - self._belief.nothing),
            self._belief.nothing,
            self.separation,
            waking=self._purpose == "wake",
            barred=(self._leading, int(before[self._leading])) if again else None,
            urgent=urgency > 0,
            dimmable=(before != DARK) & (urgency == 0)
            if self._looks and not self._unsupervised
            else None,
        )

    def _assigned(self) -> Ints:
        """A first look shows the board as calibrated, and so does the wake key. With `reassigns`,
        every key changes its code in any other look.
        """
        again = self._purpose == "confirm" or (self._purpose == "choose" and self._looks > 0)
        if again and self._latency is CHANGING_CODES:
            return reassigned(self._codes, self._rows, self._leading, self._random)
        return np.arange(self._keys)


def _far_likelier(one: float, other: float) -> bool:
    return one * (1 - other) > _IDLE_ODDS * other * (1 - one)
