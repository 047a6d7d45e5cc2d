import math
from unittest.mock import Mock

import pytest

from striate.outlet import Click, Motion
from striate.session.frame_loop import Stopped
from striate.session.person import RealPerson
from striate.simulation import Condition
from striate.tracking.cursor import Cursor
from striate.tracking.dwell import Dwell
from striate.tracking.free import WIDE_FIELD
from striate.tracking.mouse import Mouse
from striate.tracking.results import summarise
from striate.tracking.tasks import run_task, task_targets
from striate.tracking.waiting import WaitingCursor
from striate_protocol.errors import StriateError
from striate_protocol.messages import Decision, Velocity
from tests.host.session.stage import Stage


def look(cursor, place, seconds):
    cursor.look_at(place)
    for _ in range(round(60 * seconds)):
        cursor.show(())


def test_it_follows_the_gaze_clicks_there_and_publishes_both(stage, model):
    outputs = []
    cursor = Cursor(stage.loop, model, dwell_s=1, outputs=[outputs.append])
    look(cursor, (-200, 150), 4)
    (click,) = [output for output in outputs if isinstance(output, Click)]
    assert math.dist((click.x, click.y), (-200, 150)) < 40
    assert sum(isinstance(output, Motion) for output in outputs) > 4 * 18
    assert stage.display.frames[-1].offset_deg == pytest.approx([at / 40 for at in cursor.place])


def test_it_holds_still_for_a_look_at_it_and_for_a_look_away(stage, model):
    held = run_task(Cursor(stage.loop, model), "jitter", task_targets("jitter", trials=3))
    assert summarise(list(held))["within_target"] == 1
    cursor = Cursor(stage.loop, model, dwell_s=0.3)
    cursor.look_at(None)
    cursor.hold((), 0.5)
    look(cursor, None, 30)
    assert (cursor.place, cursor.clicks, cursor.state) == ((0, 0), 0, "away")
    look(cursor, (0, 250), 3)
    assert math.dist(cursor.place, (0, 250)) < 60


def test_the_waiting_cursor_starts_its_codes_again_and_makes_each_step_whole(stage, paper_model):
    stage.loop.edge.upload(paper_model, 60)
    cursor, answers = WaitingCursor(stage.loop, paper_model), []
    cursor.look_at((250, 0))
    while len(answers) < 2:
        cursor.show(())
        answers += [(cursor.run_s, heard) for heard in cursor.heard if heard.scores]
    (first_s, first), (second_s, _) = answers
    assert 1.14 < first_s < 1.3 and second_s == pytest.approx(2 * first_s, abs=0.06)
    assert cursor.place == pytest.approx(first.aim, abs=1) and any(first.aim)


def faults(stage):
    participant = stage.participant

    def spoil(fault):
        participant.condition = Condition(faults=dict.fromkeys(participant.channels, fault))

    def heal():
        participant.condition = Condition()

    person = stage.loop.person
    return {
        "link": (stage.edge.cut, stage.edge.mend),
        "amplifier": (stage.edge.unplug, stage.edge.plug),
        "flat": (lambda: spoil("flat"), heal),
        "samples stop": (
            lambda: setattr(stage.loop, "person", RealPerson()),
            lambda: (participant.restart(), setattr(stage.loop, "person", person)),
        ),
    }


@pytest.mark.parametrize("recipe", ["model", "paper_model"])
@pytest.mark.parametrize("fault", ["link", "amplifier", "flat", "samples stop"])
def test_a_fault_stops_it_within_half_a_second_and_it_recovers(stage, request, recipe, fault):
    model, loop, motions = request.getfixturevalue(recipe), stage.loop, []
    loop.edge.upload(model, 60)
    cursor = Cursor(loop, model, WIDE_FIELD, outputs=[lambda m: motions.append((loop.host_ns, m))])
    cursor.place = -800, 0
    cursor.look_at((800, 0))
    while not (motions and motions[-1][1].vx > 100):
        cursor.show(())
    fail, mend = faults(stage)[fault]
    failed_host_ns, first = loop.host_ns, len(stage.display.frames)
    fail()
    for flickering in True, False:
        stage.display.after(120, mend, flickering)
    while len(stage.display.frames) < first + 119:
        cursor.show(())
    late = stage.display.frames[first + 30 : first + 119]
    assert len({frame.offset_deg for frame in late if frame.patches}) <= 1
    stopped_host_ns = next(at for at, motion in motions if at > failed_host_ns and not motion.vx)
    assert stopped_host_ns - failed_host_ns <= 0.3e9
    stood = cursor.place
    look(cursor, (800, 0), 5)
    assert cursor.place[0] > stood[0] + 100


def test_escape_ends_the_flicker_and_tells_other_programs_to_stop(stage, model):
    outputs = []
    stage.escape_after(50)
    with pytest.raises(Stopped):
        look(Cursor(stage.loop, model, WIDE_FIELD, outputs=[outputs.append]), (800, 0), 2)
    assert outputs[-2].vx > 0 == outputs[-1].vx
    assert not stage.display.frames[-1].flickering


def test_dropped_frames_keep_the_codes_in_phase(stage, model):
    for count in range(10, 200, 13):
        stage.display.after(count, lambda: stage.display.drop(1))
    cursor = Cursor(stage.loop, model)
    look(cursor, (250, 250), 3)
    assert math.dist(cursor.place, (250, 250)) < 60


def test_a_reach_that_loses_the_link_is_made_again(stage, model):
    stage.interrupt_after(10, stage.edge.cut, stage.edge.mend)
    (reach,) = run_task(Cursor(stage.loop, model), "fixed", [(266, 0)])
    assert reach.hit
    assert reach.duration_s < 2


def test_a_cursor_model_spells_nothing(stage):
    decisions = []
    stage.loop.wait_until_healthy()
    with stage.loop.listening(decisions.append):
        stage.loop.hold(stage.view.frame(), 0.2)
        stage.loop.edge.announce(stage.loop.host_ns, 1, decode=True)
        stage.loop.hold(stage.view.frame(), 1)
    (decision,) = [event for event in decisions if isinstance(event, Decision)]
    assert (decision.outcome, "for tracking" in decision.reason) == ("void", True)


def test_an_edge_without_a_model_says_so(model):
    stage = Stage()
    cursor = Cursor(stage.loop, model)
    look(cursor, (200, 0), 1)
    assert cursor.place == (0, 0)
    assert stage.told == ["The cursor has stopped: the edge has no model: upload one"]


def blocks_to_click(dwell, state="resting", evidence=1.0):
    velocity = Velocity(0, 0, state, evidence=evidence)
    return next((count for count in range(1, 500) if dwell.take(velocity)), None)


def test_a_click_needs_time_and_evidence_and_is_slower_to_repeat():
    dwell = Dwell(1.0, 0.05)
    assert [blocks_to_click(dwell), blocks_to_click(dwell)] == [20, 60]
    dwell.take(Velocity(0, 0, "moving", (600, 0)))
    assert blocks_to_click(dwell, evidence=0.25) == 36
    assert blocks_to_click(dwell, evidence=0) is None
    assert blocks_to_click(dwell, "away") is None


def test_the_mouse_gets_whole_counts_with_y_down_and_both_edges_of_a_click(stage):
    with pytest.raises(StriateError, match="no USB mouse"):
        Mouse(stage.loop.edge)
    gadget = Mock(capabilities=("hid",))
    mouse = Mouse(gadget)
    for output in Motion(0.4, 0, 0, 0), Motion(2.6, 5, 0, 0), Click(4, 5):
        mouse(output)
    sent = [call.args for call in gadget.move_pointer.call_args_list]
    assert sent == [(3, -5), (1, 0), (0, 0, 1), (0, 0, 0)]
