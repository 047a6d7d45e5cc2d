"""`striate spell` as a carer starts it, in a real window and with real key events."""

import json
import os
import subprocess
import wave
from contextlib import contextmanager

import numpy as np
import pytest

from striate.bedside.sound import speech
from tests import command
from tests.xserver import x_server

SENTENCE = "I am thirsty."


@pytest.fixture
def screen():
    with x_server():
        yield


@contextmanager
def spelling(*flags):
    """Yields a carer, who presses keys once the terminal has named a step, and the result."""
    flags = "spell", "--simulate", "--json", "--person", "strong", *flags
    result, told = {}, []
    with command.start("-m", "striate", *flags) as process:

        def at(step, *keys):
            while not (told and told[-1].startswith(step)):
                told.append(process.stderr.readline())
                assert told[-1], "".join(told)
            subprocess.run(["xdotool", "mousemove", "99", "99", "key", *keys], check=True)

        try:
            yield at, result
            result.update(json.loads(process.stdout.read()), told=told + list(process.stderr))
        finally:
            process.kill()


def samples(path):
    with wave.open(os.fspath(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")


def test_from_nothing_to_a_spoken_sentence_and_then_from_what_was_learnt(
    screen, tmp_path, striate_home
):
    sounds = tmp_path / "sounds"
    with spelling("--text", SENTENCE, "--sounds", sounds) as (at, first):
        at("What is the person's name?", "B", "e", "d", "space", "5", "BackSpace", "4", "Return")
        at("Flickering light ahead", "Return")
        at("Electrodes: 9 of 9 good", "Return")
    assert (first["profile"], first["calibrated"], first["said"]) == ("Bed 4", False, [SENTENCE])
    (tmp_path / "expected.wav").write_bytes(speech.synthesise(SENTENCE))
    spoken = samples(max(sounds.glob("*-speech.wav")))
    assert np.abs(spoken).max() > 5000
    assert np.array_equal(spoken, samples(tmp_path / "expected.wav"))

    folder = striate_home / "simulated-profiles" / "Bed 4"
    with spelling("--text", "No") as (at, second):
        at("Who is it?", "Return")
        at("Flickering light ahead", "Return")
        at("Electrodes: 9 of 9 good", "Return")
        at("The keyboard is ready", "Escape")
        at("Paused", "q")
    assert not second["calibrated"]
    assert "The decoder goes on from what it has learnt\n" in second["told"]
    assert f"said: {SENTENCE}" in next(folder.glob("transcripts/*")).read_text()
    assert {path.stat().st_mode & 0o77 for path in striate_home.rglob("*")} == {0}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--headless", "add --simulate"),
        ("--simulate --headless --contrast 7", "contrast is 7"),
        ("--simulate --headless --text 水", "cannot write"),
        ("--paradigm jfpm40 --hid", "--hid is for the guided speller"),
    ],
)
def test_a_mistake_gets_a_message(striate, flags, cause):
    assert cause in striate("spell", *flags.split(), fails=True)
