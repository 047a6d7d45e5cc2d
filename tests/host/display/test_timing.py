import json

import numpy as np
import pytest

from striate.cli import build_app
from striate.device import BoardSettings, Device
from striate.display import BlindDisplay, DisplayError, Frame
from striate.display.check import check_display, timing_remarks
from striate.display.latencies import store_latency, stored_latency_s
from striate.display.refresh import Refresh
from striate.session.opening import open_loop
from striate.session.timing_test import DisplayTiming, keep_latency, run_timing_test
from striate.session.trials import show_trial
from striate.simulation import Participant
from striate.simulation.person import SimulatedPerson
from striate_protocol.clock import VirtualClock, to_ns
from tests.host.display.readback import offscreen

PERIOD_NS = 4_000_000


class WatchedDisplay(BlindDisplay):
    """Its light follows a flip late and over 6 ms, into a noisy sensor on the simulated board."""

    def __init__(self, device, latency_s, brightness):
        super().__init__(device.clock)
        self.device, self.delay_ns, self.brightness = device, to_ns(latency_s), brightness
        self.next_ns, self.times_ns, self.light = device.clock.now_ns(), [0], [0]
        self.random = np.random.default_rng(0)

    def show(self, frame):
        flip = super().show(frame)
        self.times_ns += [flip.host_ns + self.delay_ns + ramp for ramp in (-3e6, 3e6)]
        self.light += [self.light[-1], self.brightness * frame.onset]
        samples_ns = np.arange(self.next_ns, flip.host_ns, PERIOD_NS)
        signal = self.random.standard_normal((2, len(samples_ns)))
        signal[1] += np.interp(samples_ns, self.times_ns[-20:], self.light[-20:])
        self.device.send_test_signal(self.next_ns, signal)
        self.next_ns += PERIOD_NS * len(samples_ns)
        return flip


def timing(latency_s, brightness=300, sensor=0, keys=()):
    with Device.virtual(VirtualClock()) as device:
        device.configure(BoardSettings("simulated", ("Oz",), 250.0, sensor=sensor))
        display = WatchedDisplay(device, latency_s, brightness)
        display.press(*keys)
        return run_timing_test(display, device, flashes=10)


@pytest.mark.parametrize("latency_s", [0.0113, 0.042])
def test_the_latency_is_found_finer_than_a_sample(latency_s):
    found = timing(latency_s)
    assert found.latency_s == pytest.approx(latency_s, abs=3e-4)
    assert (found.seen, found.dropped_frames) == (10, 0)
    assert found.spread_s < 1e-3


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"brightness": 0}, "saw 0 of 10"),
        ({"sensor": None}, "no light sensor"),
        ({"keys": ["escape"]}, "nothing was stored"),
    ],
)
def test_a_failed_test_says_why(fault, message):
    with pytest.raises(DisplayError, match=message):
        timing(0.01, **fault)


def test_each_display_opens_with_its_own_latency(striate_home):
    striate_home.mkdir()
    (striate_home / "displays.json").write_text('{"version": 1, "latencies_s": {"other": 0.03}}')
    with offscreen() as display:
        assert display.latency_s == 0
        store_latency(display.name, 0.012)
    with offscreen() as display:
        assert (display.latency_s, stored_latency_s("other")) == (0.012, 0.03)


@pytest.mark.parametrize(("content", "message"), [('{"version": 2}', "newer"), ("{", "damaged")])
def test_an_unreadable_store_is_not_taken_for_no_latency(striate_home, content, message):
    striate_home.mkdir()
    (striate_home / "displays.json").write_text(content)
    with pytest.raises(DisplayError, match=message):
        stored_latency_s("any")


def test_each_fault_of_a_display_comes_with_its_cure():
    def cures(refresh, latency_s):
        return " ".join(remark.cure for remark in timing_remarks(refresh, latency_s)).strip()

    assert not cures(Refresh(59.95, True, 1e-4), 0.012)
    assert "vertical sync" in cures(Refresh(2000, False), None)
    assert "power saving" in cures(Refresh(60, True, 2e-3), 0.012)
    assert "code_rate_hz" in cures(Refresh(144, True), 0.012)
    assert "timing-test" in cures(Refresh(60, True), None)


def test_no_desktop_is_a_fault_with_its_cure(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert [(r.fatal, r.cure) for r in check_display()] == [(True, "run this from a desktop")]


def test_only_a_steady_latency_is_stored_and_a_change_is_warned_of():
    assert "+12.0 ms" in keep_latency("screen", DisplayTiming(0.012, 0.001, 40, 40, 0))
    assert keep_latency("screen", DisplayTiming(0.0125, 0.001, 40, 40, 0)) == ""
    with pytest.raises(DisplayError, match="too unsteady"):
        keep_latency("screen", DisplayTiming(0.03, 0.009, 40, 40, 0))
    assert stored_latency_s("screen") == 0.0125


def test_a_trial_begins_one_stored_latency_after_its_flip():
    def onset_sample(latency_s):
        with open_loop(SimulatedPerson(Participant())) as loop:
            loop.hold(Frame(), 1)
            loop.display.latency_s = latency_s
            trial = show_trial(loop, lambda *_: Frame(), 0.2, 0.2, decode=False)
            with loop.listening(trial.hear):
                loop.hold(Frame(), 1)
        return trial.onset.sample

    assert onset_sample(0.014) - onset_sample(0) == pytest.approx(0.014 * 250, abs=0.05)


def test_the_command_asks_for_a_sensor(striate):
    assert "--sensor" in striate("timing-test", "--board", "synthetic", fails=True)


def test_the_command_stores_what_it_measures(monkeypatch, capsys):
    device = Device.virtual(VirtualClock())

    def open_display(settings):
        display = WatchedDisplay(device, 0.02, 300 * settings.photodiode)
        display.name = "watched"
        return display

    monkeypatch.setattr("striate.session.person.open_display", open_display)
    monkeypatch.setattr(Device, "local", lambda: device)
    arguments = "timing-test --board simulated --electrodes Oz --sensor 0 --flashes 10 --json"
    build_app()(arguments.split(), standalone_mode=False)
    printed = json.loads(capsys.readouterr().out)["latency_s"]
    assert printed == stored_latency_s("watched") == pytest.approx(0.02, abs=3e-4)
