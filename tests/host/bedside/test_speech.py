import io
import os
import re
import shutil
import sys
import wave

import numpy as np
import pytest
from scipy.io import wavfile

from striate.bedside.sound import speech
from striate.bedside.sound.programs import AudioError
from striate.bedside.sound.recorded import keep_recordings
from striate.bedside.sound.speech import Speaker, checked_voice, synthesise, voices
from striate.language import load_language
from striate_protocol.storage import data_folder

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")

GERMAN = load_language("de")
TONE = 0.1 * np.sin(np.arange(8000) / 5)


def samples(sound):
    with wave.open(io.BytesIO(sound)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Installs a stand-in for a synthesiser."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def install(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return install


@pytest.fixture
def piper(program):
    """A Piper with three voices, whose "sound" is its arguments and its input."""
    program("piper", '{ echo "$@"; cat; } > "$4"')
    for name in "de_DE-a-low", "de_DE-b-low", "fr_FR-c-low":
        for ending in ".onnx", ".onnx.json":
            (data_folder("voices") / f"{name}{ending}").touch()


@pytest.mark.parametrize(
    ("code", "text"),
    [("ru", "Я хочу пить"), ("zh", "我想喝水"), ("hi", "पानी"), ("ar", "أريد ماء")],
)
def test_each_script_is_spoken_as_words_and_not_spelt_out(code, text):
    spoken = samples(Speaker("", load_language(code)).wav(text))
    assert np.abs(spoken).max() > 3000
    assert len(spoken) < 2 * 22_050


def test_piper_speaks_where_it_has_a_voice_for_the_language(piper):
    said = Speaker("", GERMAN).wav("--süß\n[[a]]").decode()
    assert "de_DE-a-low.onnx" in said
    assert said.partition("\n")[2] == "--süß [ [ a]]"
    assert (
        "b-low.onnx --output_file speech.wav --speaker 3"
        in Speaker("de_DE-b-low:3").wav("a").decode()
    )
    assert Speaker().wav("Hello") == synthesise("Hello")
    assert Speaker("de+f3", GERMAN).wav("Ja") == synthesise("Ja", "de+f3")
    assert voices(GERMAN)[:5] == ["", "de_DE-a-low", "de_DE-b-low", "de", "de+f3"]


@pytest.mark.parametrize("script", ["echo no model >&2; exit 1", "exit 0", "exec sleep 60"])
def test_when_piper_fails_espeak_speaks_and_the_carer_is_told(piper, program, monkeypatch, script):
    expected, told = synthesise("Ja", "de"), []
    program("piper", script)
    monkeypatch.setattr(speech, "_PIPER_LIMIT_S", 0.3 if "sleep" in script else 60)
    assert Speaker("de_DE-a-low", GERMAN, tell=told.append).wav("Ja") == expected
    assert "stands in for Piper" in told[0]


def test_a_piper_voice_that_is_not_there_is_refused_at_the_start(piper, monkeypatch):
    with pytest.raises(AudioError, match=r"de_DE-z-low\.onnx: put its"):
        checked_voice("de_DE-z-low")
    monkeypatch.chdir(data_folder("voices"))
    assert checked_voice("./fr_FR-c-low.onnx:2") == f"{data_folder('voices')}/fr_FR-c-low.onnx:2"
    assert (checked_voice("fr"), checked_voice("default")) == ("fr", "")


def test_macos_is_asked_for_a_voice_of_the_language(program, monkeypatch):
    listing = "Alex    en_US    # Hello\\nAnna (Enhanced) de_DE    # Hallo\\n"
    program("say", f'[ "$2" = "?" ] && printf "{listing}" || echo "$@" > speech.wav')
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(shutil, "which", lambda name: name == "say")
    assert synthesise("Ja", "", GERMAN).endswith(b"-v Anna (Enhanced)\n")
    with pytest.raises(AudioError, match="no voice for"):
        synthesise("да", "", load_language("ru"))


def test_the_manual_puts_piper_where_the_pis_service_finds_it(pytestconfig, tmp_path, monkeypatch):
    """Its places are made under `tmp_path`. The service has systemd's PATH, and sees no home."""
    page = (pytestconfig.rootpath / "docs/tutorials/pi.md").read_text("utf-8")
    unit = (pytestconfig.rootpath / "edge" / "deploy" / "striate-speller.service").read_text()
    ((target, link),) = re.findall(r"ln -s /(\S+) /(\S*piper\S*)", page)
    ((user, folder, voice),) = re.findall(r"sudo -u (\w+) .*--data-dir /(\S+) (\S+)", page)
    assert f"User={user}\n" in unit and not re.match("home/|root/", target)
    for path in link, f"{folder}/{voice}.onnx", f"{folder}/{voice}.onnx.json":
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text('#!/bin/sh\necho "$@" > "$4"\n')
    (tmp_path / link).chmod(0o755)
    monkeypatch.setenv("STRIATE_HOME", f"{tmp_path}{re.search('STRIATE_HOME=([^ ]+)', unit)[1]}")
    monkeypatch.setenv("PATH", f"{tmp_path}/usr/local/bin:{tmp_path}/usr/bin")
    assert f"{folder}/{voice}.onnx" in Speaker().wav("Hello").decode()


def test_windows_is_asked_for_its_newer_voices_too_and_gets_the_words_as_data(program, monkeypatch):
    """There is no PowerShell here, so this shows what it is given, and not what it does."""
    program("powershell", '{ cat request.txt; echo; printf %s "$3"; } > speech.wav')
    monkeypatch.setattr(shutil, "which", lambda name: name == "powershell")
    given = synthesise("Ja $(exit)\n'", "Microsoft Katja", GERMAN).decode("utf-8-sig")
    *request, script = given.split("\n", 4)
    assert request == ["Microsoft Katja", "de", "Ja $(exit) '", "0"]
    assert r"'HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Speech_OneCore\Voices'" in script
    assert script.index("$sapi.Speak($text") < script.index("Windows has no voice")
    assert '"' not in script, "powershell.exe drops them from its command line"
    assert all(script.count(left) == script.count(right) for left, right in ("()", "{}", "[]"))


@pytest.mark.parametrize(
    "stored",
    [TONE.astype("f4"), (TONE * 2**31).astype("i4"), (128 + TONE * 128).astype("u1"),
     (np.c_[TONE, TONE] * 2**15).astype("i2")],
)  # fmt: skip
def test_a_recorded_phrase_is_played_in_place_of_the_synthesiser(tmp_path, stored):
    wavfile.write(tmp_path / "ich HABE durst.WAV", 44_100, stored)
    assert keep_recordings(tmp_path, tmp_path / "kept") == 1
    speaker = Speaker("", GERMAN, tmp_path / "kept")
    played = samples(speaker.wav("Ich habe Durst."))
    assert np.corrcoef(played, TONE)[0, 1] > 0.99
    assert played.max() > 25_000
    assert speaker.wav("Ich habe keinen Durst.") == synthesise("Ich habe keinen Durst.", "de")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("no.wav", b"RIFF and no more", "cannot be read"),
        ("no.m4a", b"", "as an uncompressed WAV"),
        ("no.wav", np.zeros(8000, "i2"), "silent"),
        ("no.wav", np.ones(8000 * 61, "u1"), "up to 60 s"),
    ],
)
def test_one_unusable_recording_is_named_and_none_is_kept(tmp_path, name, content, cause):
    wavfile.write(tmp_path / "a.wav", 8000, TONE)
    if isinstance(content, bytes):
        (tmp_path / name).write_bytes(content)
    else:
        wavfile.write(tmp_path / name, 8000, content)
    with pytest.raises(AudioError, match=f"{name}.*{cause}"):
        keep_recordings(tmp_path, tmp_path / "kept")
    assert not (tmp_path / "kept").exists()


def test_a_recording_that_was_damaged_later_is_spoken_by_the_synthesiser(tmp_path):
    (tmp_path / "yes.wav").write_bytes(b"")
    told = []
    assert Speaker(recordings=tmp_path, tell=told.append).wav("Yes") == synthesise("Yes")
    assert "yes.wav" in told[0]
