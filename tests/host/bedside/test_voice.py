import io
import threading
import wave

import numpy as np

from striate.bedside.sound import speech
from striate.bedside.sound.voice import Voice


def samples(sound):
    with wave.open(io.BytesIO(sound)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2"), file.getframerate()


def test_text_that_looks_like_an_option_or_phonemes_is_spoken():
    assert np.abs(samples(speech.synthesise("--version"))[0]).max() > 3000
    assert len(speech.synthesise("[[1234567]]")) > 0.8 * len(speech.synthesise("1234567"))


def test_the_alarm_is_loud_and_needs_no_synthesiser(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    voice = Voice(folder=tmp_path)
    voice.siren.ring("help")
    voice.close()
    sound, rate_hz = samples(next(tmp_path.glob("*alarm.wav")).read_bytes())
    assert sound.std() > 15_000
    assert round(np.abs(np.fft.rfft(sound)).argmax() * rate_hz / len(sound)) in (660, 880)


def test_a_missing_voice_or_player_is_reported(tmp_path, monkeypatch):
    voice = Voice("qqq", tmp_path)
    voice.say("Hello")
    voice.close()
    assert "--voice" in voice.fault
    monkeypatch.setenv("PATH", "")
    voice = Voice()
    voice.siren.ring("help")
    voice.close()
    assert "loudspeaker" in voice.fault


def test_the_alarm_repeats_while_speech_is_stuck(monkeypatch):
    rung, free = threading.Semaphore(0), threading.Event()
    monkeypatch.setattr("striate.guardian.siren.PAUSE_S", 0.001)
    monkeypatch.setattr(speech.Speaker, "wav", lambda *_: free.wait())
    monkeypatch.setattr("striate.guardian.sounds.Loudspeaker._play", lambda *_: rung.release())
    voice = Voice()
    voice.say("Hello")
    voice.siren.ring("help")
    repeated = all(rung.acquire(timeout=60) for _ in range(3))
    free.set()
    voice.close()
    assert repeated
