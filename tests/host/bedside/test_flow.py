"""What the carer sees and does, from the profile to the keyboard."""

import errno
import math
import os
from dataclasses import replace

import pytest
from msgspec import structs

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.profile import Profile
from striate.bedside.rehearsing.forecast import Forecast, Forecaster
from striate.bedside.setup import calibration
from striate.bedside.setup.amplifier import with_montage
from striate.device import Board, BoardSettings
from striate.recordings.formats.run_file import read_run
from striate.simulation.traits import Condition
from striate_protocol.errors import StriateError
from striate_protocol.model import Model
from tests.host.bedside.ward import NAME, Ward


def test_calibration_ends_once_it_is_good_enough(first_use):
    home, ward = first_use
    recorded = read_run(home / "simulated-profiles" / NAME / "calibration.xdf").builder.recording()
    assert recorded.trials in (24, 48)
    assert "Electrodes: 5 of 9 good" in ward.told
    assert any(line.startswith("Calibrated. Expect about 9") for line in ward.told)


def test_nothing_flickers_until_the_warning_is_accepted_and_esc_stops_it_at_once(ward):
    def script(ward):
        yield from ward.answer("Who is it?", "enter")
        yield from ward.wait(10)
        assert "Flickering light" in ward.text
        ward.press("enter")
        yield from ward.answer("9 of 9 good", "enter")
        yield from ward.answer("A short check", "enter")
        yield from ward.until(lambda: ward.frame.flickering)
        ward.press("escape")
        yield
        for _ in ward.wait(3):
            assert not ward.frame.flickering
            yield
        yield from ward.answer("Paused", "enter")
        yield from ward.until("8 of 8 keys were right")

    assert not ward.run(script).summary.calibrated


def test_a_failed_check_and_a_useless_calibration_leave_the_old_model(ward, monkeypatch):
    layout = replace(load_layout(), check_rounds=((19, 0, 38), (10, 45, 27)))
    plan = replace(calibration.plan_for(layout, 0.7), blocks=1, targets=(0, 24))
    monkeypatch.setattr(calibration, "plan_for", lambda *_: plan)
    monkeypatch.setattr(Profile, "layout", layout)
    before, old = ward.profile.model_path.read_bytes(), Model.load(ward.profile.model_path)
    # That noise gets such a forecast is tested with the forecast.
    new = Model(structs.replace(old.info, notes=("new",)), old.arrays)
    monkeypatch.setattr(calibration, "trained", lambda _: new)
    monkeypatch.setattr(calibration, "lengthened", lambda model, _: model)
    monkeypatch.setattr(Forecaster, "forecast", lambda *_: Forecast(0.0, 0.0, math.inf, 2))

    def script(ward):
        yield from ward.arrive()
        ward.patient.participant.condition = Condition(response=0)
        ward.press("enter")
        yield from ward.answer("A short check", "enter")
        yield from ward.answer("Only 0 of 3", "enter")
        yield from ward.answer("marked in red", "enter")
        yield from ward.answer("Not good enough", "enter", limit_s=90)
        yield from ward.until("9 of 9 good")

    ward.run(script)
    assert ward.profile.model_path.read_bytes() == before


@pytest.mark.parametrize(("age_s", "resumed"), [(60, True), (86_400, False)])
def test_an_interrupted_calibration_is_carried_on_only_while_it_is_fresh(ward, age_s, resumed):
    def script(ward):
        yield from ward.arrive()
        ward.press("c")
        yield from ward.answer("marked in red", "enter")
        yield from ward.wait(9)

    ward.run(script)
    path = ward.profile.unfinished_path
    first = read_run(path).builder.recording().trials
    os.utime(path, (path.stat().st_mtime - age_s,) * 2)
    Ward().run(script)
    assert first > 0
    assert read_run(path).builder.recording().trials == (2 * first if resumed else first)


def test_settings_are_changed_on_the_screen_and_remembered(ward):
    def script(ward):
        yield from ward.arrive()
        ward.press("s")
        yield from ward.answer("Settings", "left", "down", "right", *["down"] * 8, "left")
        yield from ward.answer("Record the EEG: no", "enter")
        yield from ward.answer("9 of 9 good", "enter")
        yield from ward.answer("A short check", "enter")
        yield from ward.until("Look at a key", 60)

    recordings = set(ward.profile.folder.rglob("*.xdf"))
    settings = ward.run(script).profile.settings
    assert (settings.contrast, settings.shift_s, settings.record) == (0.9, 1.25, False)
    assert set(ward.profile.folder.rglob("*.xdf")) == recordings


def test_unattended_it_waits_for_the_amplifier_and_starts_at_rest(ward, monkeypatch):
    def script(ward):
        yield from ward.until("No amplifier")
        yield from ward.until(lambda: ward.voice.ringing)
        ward.edge.plug()
        yield from ward.until("Resting")
        yield from ward.until(lambda: not ward.voice.ringing, 6)

    monkeypatch.setattr("striate.bedside.control.states.ALARM_S", 10)
    monkeypatch.setattr("striate.bedside.control.states.REMIND_S", 9)
    ward.edge.unplug()
    ward.run(script, unattended=True)


def test_unattended_it_never_skips_a_warning_that_nobody_accepted(ward):
    def script(ward):
        yield from ward.wait(20)
        assert "Flickering light" in ward.text

    ward.profile.keep(replace(ward.profile.settings, flicker_accepted=False))
    ward.run(script, unattended=True)


def test_unattended_a_damaged_model_calls_the_carer(ward):
    def script(ward):
        yield from ward.until("damaged")
        yield from ward.wait(20)
        assert ward.voice.ringing
        assert "Enter: start" in ward.text

    path = ward.profile.model_path
    path.write_bytes(path.read_bytes()[:-9])
    ward.run(script, unattended=True)


def test_a_new_montage_is_trained_from_the_stored_calibration(ward):
    montage = ("Oz", "O1", "O2", "POz")
    ward.run(lambda ward: ward.until("Resting"), unattended=True, changes={"montage": montage})
    assert Model.load(ward.profile.model_path).info.channels == montage


def test_a_montage_skips_inputs_and_names_what_the_amplifier_lacks():
    settings = BoardSettings("cyton", ("O1", "-", "Oz", "O2"))
    board = Board("cyton", ("O1", "Oz", "O2"), 250)
    assert with_montage(settings, board, ("oz", "O2")).channels == ("-", "-", "Oz", "O2")
    with pytest.raises(StriateError, match="has Pz, but"):
        with_montage(settings, board, ("Oz", "Pz"))


def test_a_full_disk_at_the_start_is_reported_and_stops_nothing(ward, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("striate.bedside.last_good.write_atomically", refuse)
    script = lambda ward: ward.until("No space left")  # noqa: E731
    assert ward.run(script, unattended=True, changes={"shift_s": 2.0}).summary.seconds > 0


def test_an_alarm_command_that_has_gone_is_named_at_the_start(ward, tmp_path):
    changes = {"alarm_command": (str(tmp_path / "relay"),)}
    ward.run(lambda ward: ward.until("relay is missing"), False, unattended=True, changes=changes)


def test_unattended_a_newer_profile_is_shown_and_heard(ward):
    def script(ward):
        yield from ward.until("upgrade it")
        seen.append(ward.voice.ringing)

    seen = []
    (ward.profile.folder / "profile.json").write_text('{"format": 99}')
    with pytest.raises(StriateError, match="upgrade it"):
        ward.run(script, unattended=True)
    assert seen == [True]


def test_the_check_follows_a_response_that_has_become_later(ward):
    def script(ward):
        yield from ward.arrive()
        ward.patient.participant.condition = Condition(latency_shift_s=0.025)
        ward.press("enter")
        yield from ward.answer("A short check", "enter")
        yield from ward.until("Look at a key", 70)

    assert [int(line[0]) for line in ward.run(script).told if "keys were right" in line][-1] >= 7
