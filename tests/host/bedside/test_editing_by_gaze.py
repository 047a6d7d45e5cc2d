"""A simulated person edits at the screen."""

import numpy as np
import pytest
import pyxdf

from striate.bedside.rehearsing.revising import Revise
from striate.bedside.writing.keys import Action
from striate.bedside.writing.transcript import Transcript
from tests.host.bedside.test_editing import LONG
from tests.host.bedside.ward import Strong, Ward


def lives(wishes, **options):
    ward = Ward(Strong(0, wishes))
    return ward.run(
        lambda ward: ward.until(lambda: ward.patient.done, 900), unattended=True, **options
    )


@pytest.mark.parametrize("board", ["keyboard", "two-step"])
def test_a_word_is_corrected_and_a_question_answered_before_a_long_message_is_spoken(ward, board):
    Transcript(ward.profile.folder).keep_draft(LONG)
    right = LONG.replace("small", "spare")
    wishes = [Revise(LONG.replace(" small", "")), Action.PUT_ASIDE, "No, thank you."]
    wishes += Action.BRING_BACK, Revise(right), Action.SPEAK
    assert lives(wishes, keys=board, eeg=False).voice.heard[-2:] == ["No, thank you.", right]


def test_nothing_of_a_private_message_reaches_the_disk_or_other_programs(ward):
    ward = lives([Action.PRIVATE, "Qzxq", "Jvkj"], changes={"record": True})
    stored = b"".join(p.read_bytes() for p in ward.profile.folder.rglob("*") if p.is_file())
    assert ward.voice.heard[-2:] == ["Qzxq", "Jvkj"]
    assert b"Jvkj" in stored
    assert b"Qzx" not in stored
    assert ward.summary.said == ["Jvkj"]
    assert "z" not in [key.text for key in ward.selected]
    before, after = sorted((ward.profile.folder / "recordings").iterdir())[-2:]
    assert before.stem.endswith("part001") and after.stem.endswith("part002")
    streams = (pyxdf.load_xdf(path)[0] for path in (before, after))
    recorded_s = sum(
        max(np.ptp(own["time_stamps"]) for own in piece if len(own["time_stamps"]))
        for piece in streams
    )
    assert recorded_s < ward.summary.seconds - 5
