"""Switches each safety rule of the manual off in turn, and shows that its test then fails.

    python -m tests.benchmarks.safety_rules [WORD]

It works on a copy of the tree, on Linux. With WORD, only the rules whose names hold it are tried.
"""

import multiprocessing
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LIBRARIES = ["scipy.signal", "scipy.stats", "mne.io", "pandas", "matplotlib.figure", "pytest"]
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
    ("no desktop while learning", WRITING, "Action.COMPUTER and self._selector.learning", "None",
     "bedside/computer/test_pointing.py still_learning"),
    ("a fresh start leaves the desktop", WRITING, "self.at_computer and self._selector.learning",
     "False", "bedside/computer/test_pointing.py still_learning"),
    ("a rhythm is no response", "decoders/cold/search.py", "logaddexp(self._nothing, rhythm)",
     "float64(self._nothing)", "decoders/test_cold_start.py rhythm_at"),
    ("a failed electrode is awaited", "bedside/signal/updating.py", " and not decoder.urgent", "",
     "bedside/test_learning.py electrode_has_failed"),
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
    ("no erasing across a break", WRITING, "self._remote.forget()\n            self._streak",
     "self._streak", "bedside/test_mishaps.py before_an_outage"),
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
    ("HELP at rest", "bedside/control/resting.py", "n: HELP for", "n: BLANK for",
     "bedside/test_care.py help_takes_two"),
    ("looks at rest are short", SELECTOR, "pace = pace.at_rest()", "pass",
     "bedside/test_care.py short_at_rest"),
    ("HELP with a cursor", "tracking/cursor.py", "self.call.start()", "pass",
     "tracking/test_calling.py held_on_help"),
    ("HELP in snake", "tracking/snake/app.py", "cursor.call.start()", "pass",
     "tracking/test_calling.py in_snake"),
    ("a covered window is noticed", "display/window.py", "seen and bool", "bool",
     "display/test_exposure.py openbox-window"),
    ("the window comes forward", "bedside/foreground.py", "not (seen and focused)", "False",
     "bedside/test_care.py hidden_window"),
    ("typing is confirmed", WRITING, "typed := self._composer", "typed := '' and self._composer",
     "bedside/computer/test_pointing.py once_confirmed"),
    ("rarer clicks are confirmed", WRITING, "and not usual:", "and False:",
     "bedside/computer/test_pointing.py rarer_clicks"),
    ("a click needs the usual certainty", WRITING, "key.action in CLICKS or ", "",
     "bedside/computer/test_pointing.py usual_certainty"),
    ("a rest forgets the aim", WRITING, "self._composer.cancel_aim()", "pass",
     "bedside/computer/test_pointing.py forgets_the_aim"),
    ("the person's keys are not the carer's", "bedside/console.py", "if self._deaf:", "if False:",
     "bedside/computer/test_service.py own_keys"),
    ("stepping aside is no fault", "bedside/foreground.py", "now_s + ASIDE_S", "now_s",
     "bedside/computer/test_service.py raises_no_alarm"),
    ("stepping aside ends", "bedside/foreground.py", "ASIDE_S = 20.0", "ASIDE_S = 99.0",
     "bedside/computer/test_service.py hangs"),
    ("a pastime ends without steering", "bedside/pastimes.py", "< AWAY_S", "< 99",
     "bedside/test_pastimes.py steering"),
    ("a smaller window is not cropped", "display/window.py",
     "self._renderer.size_px = max(1, width), max(1, height)", "pass",
     "display/test_exposure.py none-full"),
    ("an empty profile starts", "bedside/last_good.py", "except _FAILURES", "except ()",
     "bedside/test_profile.py starts_unattended"),
    ("more than 30 phrases", "bedside/writing/phrasebook.py", "PHRASES = 1000", "PHRASES = 30",
     "bedside/test_profile.py long_list"),
    ("phrases in a code page", "bedside/profile.py", ", fallback=code_page", "",
     "bedside/test_profile.py cp1252"),
    ("a failing command in a call", "bedside/control/status.py",
     " or faults.message(Fault.ALARM)", "", "bedside/test_care.py shown_during_a_call"),
    ("the command is checked at the start", "bedside/flow.py",
     "console.voice.siren.check_command()", "pass", "bedside/test_flow.py has_gone"),
    ("no is named only if it ends a call", WRITING, " and self._has_no()", "",
     "bedside/test_care.py names_no"),
    ("sounds keep their speed", "guardian/mixer.py", "FLOAT32, 1, RATE_HZ\n",
     "FLOAT32, 1, RATE_HZ // 4\n", "guardian/test_mixer.py heard_whole"),
    ("the relay opens again", "../../docs/carers/alarm.md", " && gpioset gpiochip0 17=0", "",
     "guardian/test_relay.py 12"),
    ("the relay on release 13", "../../docs/carers/alarm.md", "-c gpiochip0 -t 2s,0",
     "--mode=time --sec=2 gpiochip0", "guardian/test_relay.py 13"),
    ("Piper for the service", "../../docs/tutorials/pi.md", "--data-dir /var/lib/striate/voices",
     "--data-dir /home/pi/.local/share/striate/voices", "bedside/test_speech.py pis_service"),
    ("Windows' newer voices", "bedside/sound/speech.py", "Speech_OneCore", "Speech",
     "bedside/test_speech.py newer_voices"),
    ("a fault's alarm is shown", "bedside/care.py", "if Call.ALARMING in state", "if False",
     "bedside/test_care.py faults_alarm"),
    ("a fault's alarm is transcribed", "bedside/control/controller.py",
     'Transcribe("alarm", "no way to select")', "None", "bedside/test_care.py faults_alarm"),
    ("the night is dark", WRITING, "asleep and not state.wants_carer", "False",
     "bedside/test_care.py night_is_dark"),
    ("a touch answers", "bedside/console.py", '[*keys, "banner", "enter"]', "keys",
     "bedside/test_carer.py touch_answers"),
    ("a pause drops no frames", "bedside/console.py", "dropped=0, interrupted=True", "dropped=60",
     "bedside/test_carer.py touch_answers"),
    ("Esc goes back", "bedside/console.py", "if self._escapable:", "if False:",
     "bedside/test_carer.py never_quits"),
    ("yes and no on compact", "bedside/boards/folding.py", "in _ROOM_FOR_ANSWERS", "in ()",
     "bedside/test_styles.py compact_shows"),
    ("only the cue has a red frame", "bedside/writing/styles.py", "(WHITE, _CALLING)", "(WHITE,)",
     "bedside/test_styles.py like_the_cues"),
    ("just over 3 Hz", "display/photosensitivity.py", " + 1) // 2", ") // 2",
     "display/test_photosensitivity.py only_if_rate"),
    ("an ending avoids the last offer", "bedside/writing/keyboard.py",
     "list(prediction.words), self._taken)", "list(prediction.words), None)",
     "bedside/test_keyboard.py stay_on_an_offer"),
    ("closed eyes", SELECTOR, "look is not None and self._alpha.raised(look)", "False",
     "selection/test_selector.py closed_eyes"),
    ("a repeating key is no carer", "bedside/control/controller.py",
     "if key != self._last_key or", "if True or", "bedside/test_mishaps.py lying_on_the_keys"),
    ("repeated undo calls", "bedside/control/corrections.py", "return self._strikes",
     "return 0", "bedside/test_mishaps.py undone_again"),
    ("unattended starts at rest", "bedside/flow.py", "selector, self._alone,",
     "selector, False,", "bedside/test_flow.py starts_at_rest"),
    ("unattended needs an accepted warning", "bedside/flow.py",
     "alone &= settings.flicker_accepted", "alone &= True", "bedside/test_flow.py never_skips"),
    ("a private message is not recorded", "bedside/writing/spelling_loop.py",
     "_recording(turn.draft.private or ", "_recording(",
     "bedside/test_editing_by_gaze.py reaches_the_disk"),
    ("a backup runs no program", "bedside/backup.py", "settings, alarm_command=())",
     "settings)", "bedside/test_backup.py alarm_command"),
    ("a dwell needs evidence", "tracking/dwell.py", "self._nats / _SURE_NATS, ", "",
     "tracking/test_cursor.py time_and_evidence"),
]  # fmt: skip


def _pytest(copy, arguments):
    folders = [str(copy / part) for part in ("", "host", "edge", "protocol")]
    sys.path[:0], sys.dont_write_bytecode = folders, True
    os.environ["PYTHONPATH"] = os.pathsep.join([*folders, str(ROOT / "native")])
    os.chdir(copy)
    for name in [name for name in sys.modules if name.partition(".")[0] == "tests"]:
        del sys.modules[name]
    os.dup2(os.open(copy / "printed", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
    sys.exit(pytest.main(["-qx", "--tb=line", "-p", "no:xdist", *arguments]))


def outcome(copy, tests):
    """pytest's last lines, from a process forked with the libraries and nothing of Striate."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(LIBRARIES)
    files, words = zip(*map(str.split, tests), strict=True)
    arguments = [*{f"tests/host/{file}" for file in files}, "-k", " or ".join(words)]
    (process := context.Process(target=_pytest, args=(copy, arguments))).start()
    process.join()
    return (copy / "printed").read_text()[-2000:]


def noticed(copy, file, text, off, test):
    path = copy / "host" / "striate" / file
    source = path.read_text("utf-8")
    assert text in source, f"{file} has no {text!r}"
    shutil.copy2(path, copy / "original")
    path.write_text(source.replace(text, off, 1), "utf-8")
    printed = outcome(copy, [test])
    (copy / "original").replace(path)
    return "1 failed" in printed


def main(words):
    from tests.host.bedside.ward import first_use

    rules, missed = [r for r in RULES if any(word in r[0] for word in words or [""])], 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in "host", "edge", "protocol", "tests", "docs":
            shutil.copytree(ROOT / part, copy / part)
        shutil.copy(ROOT / "pyproject.toml", copy)
        if "STRIATE_CALIBRATED" not in os.environ:
            first_use(copy)
            os.environ["STRIATE_CALIBRATED"] = str(copy / "home")
        printed = outcome(copy, [rule[-1] for rule in rules])
        assert not re.search(r"\d+ (failed|error)", printed), f"with the rules on:\n{printed}"
        for rule, *change in rules:
            missed += not (failed := noticed(copy, *change))
            print(f"{rule}: {'its test fails' if failed else 'NOT NOTICED'}", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main(sys.argv[1:])
