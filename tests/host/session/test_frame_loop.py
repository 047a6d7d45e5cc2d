import pytest

from striate.session import pages
from striate.session.frame_loop import Stopped
from striate.session.trials import show_trial
from striate_protocol.errors import StriateError
from tests.host.session.stage import Stage


def flicker(stage, seconds=2.0):
    return show_trial(
        stage.loop, lambda step, _: stage.view.frame(step), 0.3, seconds, decode=False
    )


def test_nothing_flickers_before_the_warning_is_acknowledged():
    stage = Stage()
    stage.loop.flicker_allowed = False
    with pytest.raises(StriateError, match="seizure warning"):
        flicker(stage)
    stage.display.after(5, lambda: stage.display.press("space"), flickering=False)
    stage.display.after(30, lambda: stage.display.press("enter"), flickering=False)
    stage.loop.warn()
    assert stage.display.frames[-31:] == [pages.warning(stage.loop.language)] * 31
    assert not any(frame.flickering for frame in stage.display.frames)
    assert flicker(stage).frames == 126


def test_the_frame_after_escape_is_dark():
    stage = Stage()
    stage.escape_after(17)
    with pytest.raises(Stopped):
        flicker(stage)
    assert sum(frame.flickering for frame in stage.display.frames) == 17
    assert stage.display.frames[-1].patches is None


@pytest.mark.parametrize("fault", ["cut", "unplug"])
def test_flicker_stops_with_the_link_or_the_signal(fault):
    stage = Stage()
    stage.display.after(10, getattr(stage.edge, fault))
    assert flicker(stage, 5).void
    assert sum(frame.flickering for frame in stage.display.frames) < 10 + 30
    with pytest.raises(StriateError, match="gave up after 20 s"):
        flicker(stage)
    assert not any(frame.flickering for frame in stage.display.frames[-20 * 60 :])


def test_a_dropped_frame_keeps_the_rest_of_the_trial_in_phase():
    stage = Stage()
    stage.display.after(50, lambda: stage.display.drop(1))
    assert not flicker(stage).void
    shown = [frame for frame in stage.display.frames if frame.flickering]
    assert len(shown) == 125
    assert (shown[-1].luminance == stage.view.frame(125).luminance).all()


def test_many_dropped_frames_void_the_trial():
    stage = Stage()
    stage.display.after(50, lambda: stage.display.drop(8))
    assert "dropped frames" in flicker(stage).void


def test_an_application_that_ignores_a_lost_signal_never_flickers():
    stage = Stage()
    stage.loop.wait_until_healthy()
    stage.edge.unplug()
    stage.loop.hold(stage.view.frame(5), 1)
    assert not stage.display.frames[-1].flickering
