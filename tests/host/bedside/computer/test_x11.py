import json
import os
import subprocess
import sys

from hypothesis import given
from hypothesis import strategies as st

from striate.bedside.computer import x11_input
from striate.bedside.computer.requests import ComputerError
from tests.host.bedside.computer.browsing import SENTENCE, SPOKEN


def test_a_simulated_person_sends_a_form_in_chromium_and_then_speaks(ward, striate_home):
    server = ["xvfb-run", "-a", "-s", "-screen 0 1024x576x24 -nolisten tcp -noreset"]
    command = [*server, sys.executable, "-m", "tests.host.bedside.computer.browsing"]
    x11 = {**os.environ, "XDG_SESSION_TYPE": "x11", "WAYLAND_DISPLAY": ""}
    result = json.loads(subprocess.check_output(command, env=x11, timeout=290))
    assert result["received"] == [["/", {}], ["/write", {}], ["/sent", {"text": [SENTENCE]}]]
    assert (result["said"], result["tones"]) == ([SPOKEN], [])

    files = [path for path in striate_home.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} <= {"", ".json", ".txt", ".model", ".xdf"}
    assert {path.name for path in files if b"Sunday" in path.read_bytes()} == {"learnt.txt"}
    assert len(ward.profile.settings.clicks) == 3


@given(st.lists(st.integers(0, 12), max_size=40), st.integers(0, 4))
def test_text_is_typed_whole_in_runs_that_fit_the_spare_keys_or_not_at_all(keysyms, room):
    own = {0, 1, 2}
    try:
        runs = x11_input._runs(keysyms, own, room)
    except ComputerError:
        assert sum(keysym not in own for keysym in keysyms) > room * x11_input._MOST_RUNS
    else:
        assert [keysym for run in runs for keysym in run] == keysyms
        assert all(len(set(run) - own) <= room for run in runs)
