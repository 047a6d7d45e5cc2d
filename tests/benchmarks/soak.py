"""A simulated day of washing, meals, a new calibration and a night, with random mishaps or none.

    python -m tests.benchmarks.soak [--hours 24] [--seed 0] [--quiet] [--eeg]

The guided flow, state machine, alarm, keyboard, files and the guardian's logic are the real ones.
Without `--eeg`, looks are scripted at two frames a second: 3% are misread and 20% unsure. With it,
the simulated participant's EEG goes through the edge and the selector, at some 30 times the cost.
"""

import argparse
import errno
import gc
import os
import random
import tempfile
from collections import Counter, deque
from concurrent.futures import Future
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, patch

import numpy as np
import psutil

from striate.bedside import flow, kept_periods
from striate.bedside.console import JobHung
from striate.bedside.control.states import Call, Keys, Period, Request, Screen
from striate.bedside.writing.keys import Action
from striate.bedside.writing.transcript import Transcript
from striate.demo.bedside import PROFILES, SimulatedPatient
from striate.device import Decision, Health, Samples
from striate.display import Flip
from striate.guardian.watch import Watch
from striate.selection import Verdict
from striate.simulation import Condition
from striate_protocol.clock import to_ns
from tests.benchmarks import rounds
from tests.host.bedside.scripted_looks import ScriptedLooks
from tests.host.bedside.ward import Ward

MESSAGES = "I am thirsty.", "Please open the window.", "Thank you.", "What day is it?"
BLOCKING = "link", "amplifier", "electrodes", "escape", "set-up", "hung job", "killed", "frozen"
MISHAPS = *BLOCKING, "full disk", "latency"
QUOTA_GB = 0.02


class Death(BaseException):
    """Ends the speller with no chance to ring."""


class Patient(SimulatedPatient):
    """Writes, thinks and rests by day, and sleeps for the last third of it."""

    done = False

    def __init__(self, day):
        super().__init__(0, ())
        self.day, self.wishes = day, day.wishes

    def offered(self, console, turn):
        day = self.day
        if not self.wishes and day.now_s > 2 / 3 * day.end_s:
            self.wishes.extend([Action.REST, day.end_s])
        elif not self.wishes:
            away_s = day.random.expovariate(288 / day.end_s) + 1
            self.wishes.append(day.random.choice(MESSAGES))
            self.wishes.extend(day.random.choice([[Action.REST, away_s], [away_s], [20.0]]))
        if not isinstance(self.wishes[0], float):
            self._since_host_ns = None  # they never give up
        self.participant.look_at = self._look_at
        super().offered(console, turn)

    def _look_at(self, gaze_deg, attention_deg=None):
        self.gaze_deg = gaze_deg
        if self.day.eeg or self.day.calibrating:
            type(self.participant).look_at(self.participant, gaze_deg, attention_deg)

    def pressed(self, key, turn):
        if said := turn.outcome.say:
            self.day.counts["said" if said == self.wishes[0] else "UNMEANT"] += 1
        super().pressed(key, turn)


class ErringLooks(ScriptedLooks):
    """Five frames each, with some misread and the day's mishaps."""

    def __init__(self, ward, each_check):
        super().__init__(ward, each_check)
        self._day, self._sample, ward.scripted = ward.day, 0, True

    @property
    def health(self):
        ok = self._day.mishap not in ("link", "amplifier")
        return Health(ok, ok, "" if ok else "unplugged")

    def look(self, paint, shift_s):
        console, chance = self._ward.console, self._day.random
        console.wait_until_healthy()
        if self._sample % 500 == 0:
            self._each_check()
        for step in -1, 1, 2, 3:
            console.show(paint(step, None))
        eeg_uv = np.zeros((len(self.board.channels), 50))
        outcome = "void" if self._day.mishap == "electrodes" or self._day.cap_off else "unsure"
        self._events += (
            Samples(self._sample, console.host_ns, 4e7, eeg_uv),
            Decision(0, None, outcome, ""),
        )
        self._sample += 50
        console.show(paint(None, None))
        if outcome == "void":
            return Verdict("void", reason="electrodes")
        if (gaze_deg := self._ward.patient.gaze_deg) is None:
            return Verdict("idle")
        if chance.random() < 0.2:
            return Verdict("unsure")
        key = self._gazes.index(gaze_deg) if chance.random() > 0.03 else chance.randrange(48)
        return Verdict("selected", key, 0.99, 1, 1.0)


class Bed(Ward):
    scripted = False

    def __init__(self, day):
        super().__init__(Patient(day))
        self.day, self.guardian = day, Watch(day.now_s)
        self.selected = self.told = self.voice.heard = self.voice.tones = Sink()
        self.console.tell = self.console.alarm._tell = self.told.append

    def show(self, frame):
        if not self.scripted:
            return super().show(frame)
        self.frame = frame
        self.clock.sleep_until(self.clock.now_ns() + to_ns(0.5))
        return Flip(self.clock.now_ns())

    def keys(self):
        self.day.step(self)
        return super(Ward, self).keys()

    def live(self):
        def supervisor(*given, real=flow.TrialSupervisor):
            with_eeg = self.day.eeg or self.day.calibrating
            return real(*given) if with_eeg else ErringLooks(self, given[4])

        def report(report):
            self.guardian.hear(report, self.day.now_s)

        guardian = SimpleNamespace(report=report, answered=Mock(), disarm=Mock(), fault="")
        options = flow.FlowOptions(changes={"quota_gb": QUOTA_GB}, unattended=True, folder=PROFILES)
        calendar = SimpleNamespace(time_ns=lambda: 10**18 + to_ns(self.day.now_s))
        with (
            closing(self.console),
            patch.object(flow, "TrialSupervisor", supervisor),
            patch.object(kept_periods, "time", calendar),
        ):
            flow.Flow(self.console, options, self.patient, guardian=lambda _: guardian).run()


class Sink:
    def append(self, _):
        """A day's worth would count as the speller's memory."""


class Day:
    def __init__(self, hours, seed, quiet, eeg):
        self.random, self.eeg, self.end_s = random.Random(seed), eeg, 3600.0 * hours
        self.wishes, self.counts = SimulatedPatient(0, ()).wishes, Counter()
        self.now_s = self._began_s = self._served_s = self.longest_s = 0.0
        self.mishap, self._mend, self._mend_s = None, None, 0.0
        self._every_s = np.inf if quiet else max(240, self.end_s / 100)
        self._next_s, self._rang, self._dead = self._every_s, False, False
        self.memory_mb, self.disk_mb, self._night = [], 0.0, False
        self.bed, self.cap_off, self.calibrating, self._chimed = None, False, False, False
        self._rounds, self._care = deque(rounds.ROUNDS if hours >= 24 else ()), None

    def run(self):
        while self.now_s < self.end_s:
            self.bed = bed = Bed(self)
            self._began_s = self.now_s
            gc.collect()
            with suppress(Death, JobHung):
                bed.live()
                continue  # the carer has quit, and starts it again
            if self.mishap == "frozen":
                while not bed.guardian.should_ring(self.now_s):
                    self.now_s += 0.5
                self._note(served=False)
            # The guardian rings from here until the next speller has read a look.
            self._dead, self.mishap = True, None
            self.counts["restarts"] += self.now_s < self.end_s

    def step(self, bed):
        self.now_s, state = self._began_s + bed.now_s, bed.console.controller.state
        self._dead &= not state.used
        ringing = bed.voice.ringing or self._dead or bed.guardian.should_ring(self.now_s)
        self.counts["alarms"] += ringing and not self._rang
        self.counts["NEEDLESS"] += ringing and not (self._rang or self.mishap or self._dead)
        self.counts["chimes"] += Request.NONE not in state and not self._chimed
        self.counts["NIGHT LOST"] += self._night and state.used and Period.DAY in state
        self._night |= Period.NIGHT in state
        self._rang, self._chimed = ringing, Request.NONE not in state
        keyboard = bed.frame.flickering and Keys.OFF not in state and Screen.RUNNING in state
        voice = keyboard and self.mishap not in BLOCKING and not self.cap_off
        attended = self.calibrating and Keys.OFF in state and bed.frame.flickering
        self.counts["seconds of cued looks"] += attended / 60
        self._note(ringing or voice or attended or Call.STANDBY in state)
        if self.now_s >= self.end_s * (len(self.memory_mb) + 1) / 24:
            self.memory_mb.append(psutil.Process().memory_info().rss >> 20)
            held = sum(f.stat().st_size for f in bed.profile.folder.glob("recordings/*_part*"))
            self.disk_mb = max(self.disk_mb, held / 1e6)
        if self.now_s >= self.end_s:
            raise Death
        due = self._rounds and self.now_s >= 3600 * self._rounds[0][0]
        if self._care:
            self._care = None if next(self._care, "done") else self._care
        elif due and state.used and not (self.mishap or ringing):
            self._care = self._rounds.popleft()[1](self)
            self.counts[self._care.__name__] += 1
        elif self.mishap and self.now_s >= self._mend_s:
            self.mishap = None
            self._mend()
            bed.press("enter")
        elif not self.mishap and self.now_s >= self._next_s and state.used:
            self.mishap = self.random.choice(MISHAPS)
            self.counts[self.mishap] += 1
            self._mend_s = self.now_s + self.random.uniform(5, 150)
            self._next_s = self._mend_s + self.random.expovariate(1 / self._every_s)
            self._mend = self._cause(bed)
        elif self.mishap == "set-up" and Screen.PAUSED in state:
            bed.press("e")

    def _note(self, served):
        self.longest_s = max(self.longest_s, self.now_s - self._served_s)
        if served:
            self._served_s = self.now_s

    def _cause(self, bed):
        """Returns what the carer does about it."""
        person = bed.patient.participant

        def die():
            raise Death

        match self.mishap:
            case "link":
                bed.edge.cut()
                return bed.edge.mend
            case "amplifier":
                bed.edge.unplug()
                return bed.edge.plug
            case "electrodes":
                person.condition = Condition(faults=dict.fromkeys(person.channels, "railed"))
            case "latency":
                person.condition = Condition(latency_shift_s=self.random.choice([-1, 1]) / 60)
            case "escape" | "set-up":
                bed.press("escape")
                return die if self.mishap == "set-up" else Mock()
            case "hung job":
                bed.console._worker.submit, self._mend_s = lambda _: Future(), np.inf
            case "full disk":
                full = OSError(errno.ENOSPC, "No space left on device")
                (refusal := patch.object(Transcript, "keep_draft", side_effect=full)).start()
                return refusal.stop
            case _:
                die()
        return lambda: setattr(person, "condition", Condition())


def soak(hours, seed=0, quiet=False, eeg=False):
    """STRIATE_HOME must hold a calibrated simulated person."""
    day = Day(hours, seed, quiet, eeg)
    try:
        day.run()
    finally:
        patch.stopall()
    return day


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quiet", action="store_true")
    parser.add_argument("--eeg", action="store_true")
    given = vars(parser.parse_args())
    with tempfile.TemporaryDirectory() as folder:
        os.environ["STRIATE_HOME"] = str(Path(folder))
        (first := Ward()).patient.amplifier = lambda *a: SimulatedPatient.amplifier(
            first.patient, *a
        )
        first.run(Ward.first_use)
        day = soak(**given)
    print({name: round(count) for name, count in day.counts.items()})
    print(f"longest with no voice, alarm, standby or cue: {day.longest_s:.1f} s")
    print(f"peak memory in MB, at each 24th: {day.memory_mb}")
    print(f"recordings: at most {day.disk_mb:.1f} MB, with a quota of {1000 * QUOTA_GB:g}")


if __name__ == "__main__":
    main()
