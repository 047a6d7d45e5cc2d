"""Switches each safety rule of the manual off in turn, and shows that its test then fails.

    python -m tests.benchmarks.safety_rules [WORD]

It works on a copy of the host. With WORD, only the rules whose names hold it are tried.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.host.bedside.ward import first_use

ROOT = Path(__file__).parents[2]
WRITING, STATES = "bedside/control/writing.py", "bedside/control/states.py"
SUPERVISOR, SELECTOR = "bedside/signal/supervisor.py", "selection/selector.py"
FRAMES, CALIBRATION = "session/frame_loop.py", "bedside/setup/calibration.py"

RULES = [
    # The rule, the file, its text, what switches the rule off, and the test.
    ("warning first", FRAMES, "and not self.flicker_allowed:", "and False:",
     "session/test_frame_loop.py warning"),
    ("Esc stops", FRAMES, 'if "escape" in self.keys:', "if False:",
     "session/test_frame_loop.py after_escape"),
    ("no signal, no flicker", FRAMES, "frame.flickering and not self.health.ok", "False",
     "session/test_frame_loop.py never_flickers"),
    ("speech is confirmed", WRITING, "said := self._composer", "said := '' and self._composer",
     "bedside/test_controller.py two_selections"),
    ("HELP is confirmed", WRITING, "Action.HELP: transl", "None: transl",
     "bedside/test_controller.py two_selections"),
    ("enter is confirmed", WRITING, "Action.ENTER: transl", "None: transl",
     "bedside/test_controller.py two_selections"),
    ("reset is confirmed", WRITING, "Action.RESET_DECODER: transl", "None: transl",
     "bedside/test_controller.py two_selections"),
    ("after a look away", STATES, "self._looked_away and looks < 2", "False",
     "bedside/test_evidence.py after_a_look_away"),
    ("a late look", WRITING, "self._is_late(verdict)", "False",
     "bedside/test_controller.py usual_time"),
    ("a confirmation waits", WRITING, "verdict.leading != self._state.armed", "True",
     "bedside/test_controller.py confirmation_waits"),
    ("another flicker", SELECTOR, "again and self._latency is CHANGING_CODES", "False",
     "selection/test_selector.py other_codes"),
    ("the leader's flicker changes", SELECTOR, "int(before[self._leading])", "-1",
     "selection/test_dealing.py rhythm"),
    ("speech needs the usual certainty", SELECTOR, "max(pace.sure, SURE)", "pace.sure",
     "selection/test_dealing.py sooner"),
    ("no key stays dark", SELECTOR, "(before != DARK) & ", "",
     "selection/test_dealing.py hopeless"),
    ("HELP is never dark", SELECTOR, " & (urgency == 0)", "",
     "selection/test_dealing.py hopeless"),
    ("HELP has its own flicker", SELECTOR, "urgent=urgency > 0", "urgent=None",
     "selection/test_dealing.py help_takes"),
    ("latency is followed", SELECTOR, "to_keys(flickers, ", "to_keys(flickers[[14] * 29], ",
     "selection/test_selector.py jump_of_the_latency"),
    ("fruitless looks call", "bedside/control/controller.py", "self._keyboard.selector.struggling",
     "False", "bedside/test_evidence.py never_end"),
    ("fruitless looks reset", SELECTOR, "self.fruitless >= self._patience", "False",
     "selection/test_selector.py fruitless"),
    ("the prior is bounded", "bedside/writing/prior.py", "EVEN_SHARE = 0.25", "EVEN_SHARE = 0",
     "bedside/test_rules.py 192"),
    ("three looks wake", WRITING, "WAKE_LOOKS if key == WAKE", "1 if key == WAKE",
     "bedside/test_controller.py waking"),
    ("a look away ends waking", "bedside/control/resting.py", 'verdict.outcome != "unsure"',
     "False", "bedside/test_controller.py waking"),
    ("dimming is undone", WRITING, "if dimmed and", "if False and",
     "bedside/test_spelling_loop.py dimmer"),
    ("an electrode voids", SUPERVISOR, "        return failed", "        return []",
     "bedside/test_rules.py electrode"),
    ("an electrode stays out", SUPERVISOR, "_PROBATION_S = 10.0", "_PROBATION_S = 0.1",
     "bedside/test_rules.py electrode"),
    ("a lost cap stops flicker", SUPERVISOR, "while self._history.most(self._history.dead)",
     "while False", "bedside/test_spelling_loop.py lost_cap"),
    ("corrected keys teach nothing", "selection/learning.py", "del self._offered[-1:]", "pass",
     "bedside/test_rules.py stand"),
    ("reset forgets", "selection/learning.py", "adapter.reset()", "pass",
     "bedside/test_rules.py stand"),
    ("the check teaches", "bedside/setup/short_check.py", "decoder.start_from(looks)", "pass",
     "bedside/test_flow.py become_later"),
    ("a bad calibration", CALIBRATION, "if forecast.usable:", "if True:",
     "bedside/test_flow.py useless"),
    ("a stale calibration", CALIBRATION, "if fresh and not", "if not",
     "bedside/test_flow.py False"),
    ("a break cancels a second look", STATES, "Event.OUTAGE, *_BREAKS", "",
     "bedside/test_states.py confirmation"),
    ("a break cancels remove phrase", WRITING, "self._composer.keyboard.cancel_pending()", "pass",
     "bedside/test_mishaps.py half_done"),
    ("no erasing across a break", WRITING, "self._remote.forget()", "pass",
     "bedside/test_mishaps.py before_an_outage"),
    ("only enter types Enter", "bedside/control/remote_text.py", "if not enter:", "if False:",
     "bedside/test_mishaps.py types_enter"),
    ("the alarm", STATES, "waited_s >= ALARM_S", "False", "bedside/test_states.py called_for"),
    ("the disk keeps room", "bedside/recording.py", "free < SPARE_DISK_BYTES", "False",
     "bedside/test_spelling_loop.py the_disk"),
    ("the transcript's fault is shown", "bedside/writing/spelling_loop.py",
     "self._files.fault", "False", "bedside/test_spelling_loop.py the_disk"),
    ("files are private", "../../protocol/striate_protocol/storage.py", "0o600", "0o644",
     "bedside/test_profile.py private"),
    ("HELP at rest is confirmed", "bedside/control/resting.py", "LOOKS = 3, 2", "LOOKS = 3, 1",
     "bedside/test_care.py help_takes_two"),
    ("a pause ends a half-made call", WRITING, "forget()\n            self._streak.end()",
     "forget()", "bedside/test_care.py half_made"),
    ("please come becomes a call", STATES, "self._asked_s >= COME_S", "self._asked_s < 0",
     "bedside/test_care.py becomes_a_call"),
    ("a long silence chimes", WRITING, "self._state.fire(Event.SILENT)", "pass",
     "bedside/test_care.py faded"),
    ("a standby ends", STATES, "now_s >= self._standby_until_s", "False",
     "bedside/test_care.py silent_for_its_time"),
    ("a look ends a standby", STATES, "(Event.USABLE, Event.RESUME)", "(Event.RESUME,)",
     "bedside/test_care.py select_again"),
    ("cued looks count", STATES, "Event.USABLE, Event.CUED, ", "Event.USABLE, ",
     "bedside/test_care.py cued_looks"),
    ("a hidden window calls", "bedside/foreground.py", "Fault.HIDDEN, not seen",
     "Fault.HIDDEN, False", "bedside/test_care.py hidden_window"),
    ("a pause's Enter answers nothing else", "bedside/console.py", "self.keys = []", "pass",
     "bedside/test_carer.py never_quits"),
    ("one speller a person", "bedside/flow.py", "if not lock.lock():", "if False:",
     "bedside/test_carer.py second_speller"),
    ("the last good copy", "bedside/last_good.py", "parse(copy), _FROM", "None, _FROM",
     "bedside/test_profile.py give_way"),
    ("speech is heard over the alarm", "guardian/mixer.py", "SPEECH = 0.12", "SPEECH = 1",
     "guardian/test_mixer.py heard_whole"),
    ("a cursor left on HELP", "tracking/calling.py", "state, -2 * seconds", "state, seconds",
     "tracking/test_calling.py left_on_help"),
    ("a cursor's lost signal", "tracking/calling.py", ">= ALARM_S", "< 0",
     "tracking/test_calling.py under_guard"),
    ("a cursor's guardian", "cli/tracking.py", "if guard and", "if False and",
     "tracking/test_calling.py on_purpose"),
    ("a restart keeps standby and night", "bedside/console.py", "self._periods.resume(state)",
     "pass", "bedside/test_carer.py a_restart"),
]  # fmt: skip


def noticed(copy, file, text, off, test):
    path = copy / "host" / "striate" / file
    source = path.read_text("utf-8")
    assert text in source, f"{file} has no {text!r}"
    name, word = test.split()
    command = [sys.executable, "-B", "-m", "pytest", "-qx", f"tests/host/{name}", "-k", word]
    found = os.pathsep.join(str(copy / folder) for folder in ("host", "protocol"))
    environment, printed = os.environ | {"PYTHONPATH": found}, []
    for version in source.replace(text, off, 1), source:
        path.write_text(version, "utf-8")
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
        printed.append(done.stdout)
    assert done.returncode == 0, f"{test} fails with the rule on"
    return "1 failed" in printed[0]


def main():
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in "host", "protocol":
            shutil.copytree(ROOT / part, copy / part)
        if "STRIATE_CALIBRATED" not in os.environ:
            first_use(copy)
            os.environ["STRIATE_CALIBRATED"] = str(copy / "home")
        for rule, *change in RULES:
            if any(word in rule for word in sys.argv[1:] or [""]):
                missed += not (failed := noticed(copy, *change))
                print(f"{rule}: {'its test fails' if failed else 'NOT NOTICED'}", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main()
