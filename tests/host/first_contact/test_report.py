"""The whole test, shortened, with the simulated participant."""

import json
from pathlib import Path

import pytest

from striate.device import BoardSettings, Device
from striate.display import BlindDisplay
from striate.first_contact import report, steps
from striate.first_contact.verdict import findings
from striate.session.frame_loop import Stopped
from striate.session.person import RealPerson
from striate.simulation import Participant
from striate.simulation.person import SimulatedPerson
from striate.simulation.traits import Condition
from striate_edge.doctor.findings import Finding
from striate_protocol.errors import StriateError
from striate_protocol.messages import Board

VERSION_1 = json.loads(Path(__file__).with_name("report-1.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def shorter(monkeypatch):
    monkeypatch.setattr(steps, "TRIALS", 9)
    monkeypatch.setattr(steps, "_RESTING_S", 5.0)
    monkeypatch.setattr(steps, "_READING_S", 0.5)


def person(**condition):
    participant = Participant(0, ("O1", "Oz", "O2"), person="strong")
    participant.condition = Condition(**condition)
    return SimulatedPerson(participant)


def levels(outcome):
    return {finding.area: finding.level for finding in outcome.findings}


def test_a_response_is_found_beside_a_dead_electrode(tmp_path, monkeypatch):
    outcome = report.first_contact(person(faults={"O2": "railed"}), None)
    assert outcome.verdict.startswith("Ready")
    assert (levels(outcome)["electrodes"], levels(outcome)["flicker"]) == ("warning", "ok")
    monkeypatch.chdir(tmp_path)
    assert [outcome.save().name for _ in range(2)] == ["first-contact.json", "first-contact-2.json"]
    saved = json.loads(Path("first-contact.json").read_text("utf-8"))
    assert saved["contacts"] == ["good", "good", "railed"]
    assert (saved["rate_hz"], saved["lost_samples"]) == (pytest.approx(250), 0)
    assert {key: type(saved[key]) for key in VERSION_1} == {
        k: type(v) for k, v in VERSION_1.items()
    }


def test_no_response_is_not_ready():
    outcome = report.first_contact(person(response=0.0), None)
    assert outcome.verdict.startswith("Not ready")
    assert levels(outcome)["flicker"] == "fault"
    assert not outcome.report["ok"]


def test_nothing_flickers_on_a_display_that_is_not_locked(monkeypatch):
    unlocked = Finding("display", "no vertical sync", "turn it on", fatal=True)
    monkeypatch.setattr(report, "_judge_display", lambda *_: ([unlocked], {}))
    outcome = report.first_contact(person(), None)
    assert (outcome.report["trials"], outcome.report["ok"]) == (0, False)
    assert "hum" in levels(outcome)


def test_the_seizure_warning_comes_first():
    class Watched(BlindDisplay):
        visible, frames = True, 0

        def show(self, frame):
            assert not frame.flickering
            self.frames += 1
            if self.frames == 2000:
                self.press("escape")
            return super().show(frame)

    watched = person()
    watched.open_display = lambda _: Watched(watched.clock)
    with pytest.raises(Stopped):
        report.first_contact(watched, None)


def test_a_wrong_rate_and_losses_are_named():
    found = steps.Measured(Board("crown", ("Oz",), 256.0), 250.0, 10_000, 300)
    amplifier, rate, losses = findings(found, simulated=False)
    assert "not checked" in amplifier.cure
    assert "--rate 250.0" in rate.cure
    assert losses.level == "fault"


def test_the_report_names_nobody(monkeypatch):
    def refuse(_):
        raise StriateError(
            "bed-4.local at 10.0.0.7:7433 has no stream 'Ward B' or UN-2021 on 00:55:DA:B9:7A:CE "
            r"for Maria in C:\Users\mlopez\x or /home/mlopez/x: plug it in"
        )

    monkeypatch.setattr(Device, "connect", refuse)
    board = BoardSettings("unicorn", ("Oz", "Maria"), options={"serial_number": "UN-2021"})
    outcome = report.first_contact(RealPerson(board), None, "tls://bed-4.local")
    assert "UN-2021" in outcome.findings[0].finding
    sent = json.dumps(outcome.report)
    for private in "bed-4", "10.0.0", "Ward", "UN-2021", "DA:B9", "Maria", "mlopez":
        assert private not in sent
    assert "plug it in" in sent
