import json
import os
import subprocess
import sys

from tests.host.bedside.computer.browsing import SENTENCE, SPOKEN


def test_a_simulated_person_sends_a_form_in_chromium_and_then_speaks(ward, striate_home):
    server = ["xvfb-run", "-a", "-s", "-screen 0 1024x576x24 -nolisten tcp -noreset"]
    command = [*server, sys.executable, "-m", "tests.host.bedside.computer.browsing"]
    x11 = {**os.environ, "XDG_SESSION_TYPE": "x11", "WAYLAND_DISPLAY": ""}
    before = set(ward.profile.folder.glob("recordings/*"))
    result = json.loads(subprocess.check_output(command, env=x11, timeout=290))
    assert result["received"] == [["/", {}], ["/write", {}], ["/sent", {"text": [SENTENCE]}]]
    assert (result["said"], result["tones"]) == ([SPOKEN], [])

    files = [path for path in striate_home.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} <= {"", ".json", ".txt", ".model", ".xdf"}
    assert {path.name for path in files if b"Sunday" in path.read_bytes()} == {"learnt.txt"}
    assert len(ward.profile.settings.clicks) == 3
    pieces = set(ward.profile.folder.glob("recordings/*")) - before
    assert len(pieces) == 2, "no EEG is recorded at the computer"
