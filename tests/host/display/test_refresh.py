import numpy as np
import pytest

from striate.display import BlindDisplay, Frame, UnlockedDisplayError
from striate.display.display import Metronome
from striate.display.refresh import FlipCounter, measure_refresh
from striate_protocol.clock import VirtualClock, to_ns


@pytest.mark.parametrize("refresh_hz", [59.94, 120, 143.86, 240])
def test_a_locked_display_is_measured_despite_jitter_and_drops(refresh_hz):
    clock, random = VirtualClock(), np.random.default_rng(0)
    vsync = Metronome(clock, refresh_hz)

    def flip():
        if random.random() < 0.05:
            vsync.wait()
        clock.sleep_until(vsync.wait().host_ns + to_ns(random.uniform(0, 3e-4)))
        return clock.now_ns()

    measured = measure_refresh(flip, clock)
    assert measured.locked
    assert measured.rate_hz == pytest.approx(refresh_hz, rel=5e-4)
    assert 5e-5 < measured.jitter_s < 2e-4


@pytest.mark.parametrize("drawing_s", [0, 1 / 2000, 1 / 170, 1 / 60])
def test_steady_drawing_is_not_mistaken_for_vsync(drawing_s):
    clock = VirtualClock()

    def flip():
        clock.sleep_until(clock.now_ns() + to_ns(drawing_s))
        return clock.now_ns()

    assert not measure_refresh(flip, clock).locked


def test_missed_refreshes_are_counted():
    counter = FlipCounter(100)
    flips = [counter.count(to_ns(ms / 1000), True) for ms in (0, 10, 21, 41, 54, 94, 104)]
    assert [flip.dropped for flip in flips] == [0, 0, 0, 1, 0, 3, 0]


@pytest.mark.parametrize("rate_error", [-3e-4, 0, 3e-4])
@pytest.mark.parametrize("late_share", [0.02, 0.5])
def test_late_timestamps_move_no_flip_and_lost_frames_are_still_found(rate_error, late_share):
    random, period_ns = np.random.default_rng(0), 1e9 / 60
    lost = (random.random(4000) < 0.01) * random.integers(1, 4, 4000)
    late = (random.random(4000) < late_share) * random.choice([0.2, 0.5, 0.7, 0.9], 4000)
    late[1000:1120] = 0.6
    refreshes_ns = 5e14 + period_ns * np.cumsum(1 + lost)
    stamps_ns = refreshes_ns + period_ns * late + random.uniform(0, 2e5, 4000)
    counter = FlipCounter(60 * (1 + rate_error))
    flips = [counter.count(round(stamp), True) for stamp in stamps_ns][300:]
    assert [flip.dropped for flip in flips] == lost[300:].tolist()
    assert np.abs([flip.host_ns for flip in flips] - refreshes_ns[300:]).max() < 4e5


def test_a_timestamp_a_whole_period_late_is_taken_back_at_the_next_flip():
    counter = FlipCounter(100)
    flips = [counter.count(to_ns(ms / 1000), True) for ms in (0, 10, 31, 32, 40, 50)]
    assert [flip.dropped for flip in flips] == [0, 0, 1, -1, 0, 0]


def test_the_grid_is_found_again_after_a_long_pause_and_after_a_change_of_phase():
    counter = FlipCounter(100)
    times_ms = [0, 10, 5027, 5033, *range(5043, 6000, 10), *range(6008, 10_000, 10)]
    flips = [counter.count(to_ns(ms / 1000), True) for ms in times_ms]
    assert [flip.dropped for flip in flips if flip.dropped] == [500]
    assert flips[3].host_ns == to_ns(5.033)
    assert flips[-1].host_ns == pytest.approx(to_ns(9.998), abs=to_ns(0.002))


def test_flicker_stops_when_the_lock_is_lost():
    counter = FlipCounter(60)
    for ms in range(20):
        counter.count(to_ns(ms / 1000), flickering=False)
    with pytest.raises(UnlockedDisplayError, match="no longer"):
        counter.count(to_ns(0.02), flickering=True)


def test_a_blind_display_catches_up_but_skips_a_long_pause():
    clock = VirtualClock()
    display = BlindDisplay(clock, 100)
    flips = []
    for busy_s in 0, 0.5, 3:
        clock.sleep_until(clock.now_ns() + to_ns(busy_s))
        flips.append(display.show(Frame()))
    assert [(f.host_ns // 10**6, f.dropped) for f in flips] == [(10, 0), (20, 0), (3510, 348)]
