"""The rules of docs/reference/keyboard.md that the other tests pass over."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.signal.supervisor import TrialSupervisor
from striate.bedside.writing.keyboard import Keyboard
from striate.language import ENGLISH
from striate.selection import CalibratedLearner, Look, learning


def test_prediction_leaves_every_key_one_chance_in_192():
    prediction = SimpleNamespace(words={"the": 1.0}, letters={}, ends=0.0)
    keyboard = Keyboard(ENGLISH, Mock(predict=lambda *_, **__: prediction))
    page = keyboard.board()
    assert min(p for p, key in zip(page.prior, page.keys, strict=True) if key.label) >= 1 / 192


def test_a_failed_electrode_voids_its_trial_and_comes_back_after_ten_good_seconds(monkeypatch):
    for name in "flickers_of", "selector_for":
        monkeypatch.setattr(f"striate.bedside.signal.supervisor.{name}", Mock())
    console = SimpleNamespace(host_ns=0, refitter=None)
    console.seconds_since = lambda host_ns: (console.host_ns - host_ns) / 1e9
    decoder = Mock(CalibratedLearner, left_out=frozenset())
    decoder.on_edge = Mock(info=Mock(latency_s=0.1))
    decoder.leave_out = lambda names: setattr(decoder, "left_out", frozenset(names))
    history, layout = Mock(most=lambda _: False), load_layout()
    supervisor = TrialSupervisor(console, decoder, Mock(), history, Mock(), layout)
    supervisor.selector.hear = lambda decision, look: decision.outcome
    found = []
    for now_s, faulty in (0, ["Oz"]), (2, ["Oz"]), (11, []), (13, []):
        console.host_ns, decoder.faulty_channels.return_value = now_s * 10**9, faulty
        outcome = supervisor._hear(supervisor.selector, Mock(outcome="selected", window_s=1.0), [])
        found.append((outcome, len(decoder.left_out)))
    assert found == [("void", 1), ("selected", 1), ("selected", 1), ("selected", 0)]


@pytest.mark.parametrize("reset", [False, True])
def test_only_selections_that_stand_are_learnt_from_until_a_reset(monkeypatch, reset):
    learnt = []
    adapter = Mock(learn=lambda eeg, onset, target, cued: learnt.append(target), reset=learnt.clear)
    monkeypatch.setattr(learning, "Adapter", lambda _: adapter)
    decoder = CalibratedLearner(Mock())
    for target in range(9):
        assert not decoder.stale
        decoder.offer([Look(None, 0, target)])
        if target == 2:
            decoder.retract()
    assert decoder.stale
    decoder.model()
    if reset:
        decoder.reset()
        decoder.model()
    assert learnt == ([] if reset else [0, 1, 3, 4, 5, 6])
