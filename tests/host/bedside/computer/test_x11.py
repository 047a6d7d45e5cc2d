import json

from tests import command
from tests.host.bedside.computer.browsing import SENTENCE, SPOKEN
from tests.xserver import x_server


def test_a_simulated_person_sends_a_form_in_chromium_and_then_speaks(
    ward, striate_home, monkeypatch
):
    monkeypatch.setenv("XDG_SESSION_TYPE", "x11")
    monkeypatch.setenv("WAYLAND_DISPLAY", "")
    before = set(ward.profile.folder.glob("recordings/*"))
    with x_server("1024x576"):
        result = json.loads(command.output("-m", "tests.host.bedside.computer.browsing"))
    assert result["received"] == [["/", {}], ["/write", {}], ["/sent", {"text": [SENTENCE]}]]
    assert (result["said"], result["tones"]) == ([SPOKEN], [])

    files = [path for path in striate_home.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} <= {"", ".json", ".txt", ".model", ".xdf"}
    assert {path.name for path in files if b"Sunday" in path.read_bytes()} == {"learnt.txt"}
    assert len(ward.profile.settings.clicks) == 3
    pieces = set(ward.profile.folder.glob("recordings/*")) - before
    assert len(pieces) == 2, "no EEG is recorded at the computer"
