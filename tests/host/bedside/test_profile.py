import shutil
import stat
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from striate.bedside import backup
from striate.bedside.profile import Profile, ProfileError, Profiles, Settings
from striate.bedside.writing.transcript import Transcript
from tests.host.bedside.ward import WAKE_KEY

NOON = datetime(2025, 3, 1, 12)


def test_a_profile_of_format_1_opens(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "profile-1", tmp_path / "Bed 4")
    profile, transcript = Profile(folder), Transcript(folder)
    assert (profile.settings.contrast, profile.settings.record) == (0.6, False)
    assert profile.settings.board.options == {"serial_port": "/dev/ttyUSB0"}
    assert profile.settings.screen_deg == 30.5
    assert (profile.layout.count, profile.model_path.name) == (48, "calibrated.model")
    assert profile.phrases() == ("J'ai soif", "Merci")
    assert profile.lexicon().words == ["je", "été"]
    assert (transcript.draft(), transcript.learnt()) == ("Je v", "Je suis là\n")


def test_a_profile_of_format_2_opens_with_its_board(tmp_path):
    profile = Profile(shutil.copytree(Path(__file__).parent / "profile-2", tmp_path / "Bed 4"))
    assert (profile.layout.name, profile.layout.count, profile.language.code) == (
        "own.toml",
        4,
        "es",
    )
    assert profile.model_path.name == "calibrated-gentle.model"


def test_a_profile_of_format_3_opens_from_its_backup():
    profiles = Profiles()
    profile = profiles.open(backup.restore(profiles, Path(__file__).parent / "profile-3.zip")[0])
    assert (profile.name, profile.settings.volume, profile.settings.speech_rate) == (
        "Bed 4",
        0.6,
        1.2,
    )
    assert profile.groups() == (("Garden", ("Open the gate", "It is cold")),)
    assert Transcript(profile.folder).aside() == ["I was going to ", "Second"]
    assert profile.language_path("texts").read_text() == "The dahlias need water."
    assert (profile.folder / "names.txt").read_text() == "Northgate Ward\n" and not profile.notes
    assert not profile.settings.computer


def test_a_profile_of_format_4_opens_with_its_clicks(tmp_path):
    profile = Profile(shutil.copytree(Path(__file__).parent / "profile-4", tmp_path / "Bed 4"))
    assert (profile.settings.computer, profile.settings.clicks) == (True, ((40, 12), (-900, 700)))
    assert not profile.notes


def test_settings_and_the_last_person_are_remembered():
    Profiles().open("Bed 2")
    Profiles().open("Bed 4").keep(Settings(contrast=0.5))
    assert Profiles().names() == ["Bed 4", "Bed 2"]
    assert Profiles().open(" bed 4").settings.contrast == 0.5
    assert Profiles("simulated-profiles").names() == []


def test_everything_is_private(striate_home):
    transcript = Transcript(Profiles().open("Bed 4").folder)
    transcript.note("said", "Hello", NOON)
    transcript.keep_draft("I")
    transcript.learn("Hello")
    assert {stat.S_IMODE(path.stat().st_mode) for path in striate_home.rglob("*")} == {0o600, 0o700}


@pytest.mark.parametrize("name", ["", "..", "../other", "a/b", ".last", "x" * 33, "a\0", "dot."])
def test_a_name_cannot_be_a_path(name):
    with pytest.raises(ProfileError, match="cannot name a profile"):
        Profiles().open(name)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "truncated"),
        ('{"format": 1, "sett', "truncated"),
        ('{"format": 1, "settings": {"contrast": 7}}', "contrast is 7"),
        ('{"format": 1, "settings": {"record": "no"}}', "settings.record"),
        ('{"format": 1, "settings": {"light": "Gentle"}}', "no light called 'Gentle'"),
    ],
)
@pytest.mark.parametrize("copy", [True, False])
def test_damaged_settings_give_way_to_their_copy_and_are_kept(tmp_path, content, cause, copy):
    if copy:
        Profile(tmp_path).keep(Settings(contrast=0.5))
    (tmp_path / "profile.json").write_text(content)
    for mends, kept in (False, "profile.json"), (True, "profile.json.damaged"):
        profile = Profile(tmp_path, mends=mends)
        assert profile.settings.contrast == (0.5 if copy else 1)
        assert cause in profile.notes["profile.json"]
        assert (tmp_path / kept).read_text() == content
    assert not Profile(tmp_path).notes


def test_a_newer_profile_is_refused_and_left_alone(tmp_path):
    Profile(tmp_path)
    (tmp_path / "profile.json").write_text(content := '{"format": 5, "settings": []}')
    with pytest.raises(ProfileError, match=r"format 5.*upgrade"):
        Profile(tmp_path, mends=True)
    assert (tmp_path / "profile.json").read_text() == content


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("Un caf\xe9\n".encode("cp1252"), ("Un café",)),
        (b"x" * 201, ("Before",)),
        (b"\0\1" + bytes(range(256)), ("Before",)),
    ],
    ids=["cp1252", "too long", "binary"],
)
def test_odd_phrases_are_read_or_give_way_and_it_is_said(content, phrases):
    Profiles().open("Bed 4").keep_phrases(("Before",))
    (profile := Profiles().open("Bed 4")).language_path("phrases").write_bytes(content)
    assert profile.phrases() == phrases and "phrases.txt" in profile.notes["phrases.txt"]


def test_a_long_list_of_phrases_is_read_whole():
    phrases = tuple(f"Phrase {number}" for number in range(100))
    (profile := Profiles().open("Bed 4")).language_path("phrases").write_text("\n".join(phrases))
    assert profile.phrases() == phrases and not profile.notes


def test_with_damaged_files_it_starts_unattended_and_says_so(ward):
    profile = ward.profile
    profile.check_models(profile.settings)
    for path in profile.folder / "profile.json", profile.model_path:
        path.write_bytes(b"")
    ward.run(lambda ward: ward.until("last good copy"), unattended=True)
    assert not ward.voice.tones
    assert next(profile.folder.glob("transcripts/*")).read_text().count("last good copy") == 2


def test_an_unknown_language_gives_way_to_the_last_good_one(tmp_path):
    Profile(tmp_path).keep(Settings(language="de"))
    (path := tmp_path / "profile.json").write_text(path.read_text().replace('"de"', '"deutsch"'))
    assert not Profile(tmp_path).notes, "it can be backed up and restored as it is"
    profile = Profile(tmp_path, mends=True)
    assert profile.language.code == "de" and "no language 'deutsch'" in profile.notes[path.name]


def test_with_their_language_gone_the_person_still_writes(ward):
    def script(ward):
        yield from ward.until("English is used")
        ward.look(WAKE_KEY)
        yield from ward.until("Look at a key")
        yield from ward.select("h")

    profile = ward.profile
    profile.keep(replace(profile.settings, language="pt", voice="pt", contrast=0.8))
    ward.run(script, eeg=False, unattended=True)
    assert ward.profile.settings == replace(profile.settings, language="en", voice="")
    assert '"pt"' in (profile.folder / "profile.json.damaged").read_text()


def test_with_no_good_copy_an_unattended_start_calls_the_carer(ward):
    shutil.rmtree((folder := ward.profile.folder) / ".last-good")
    (folder / "profile.json").write_bytes(b"")
    ward.run(lambda ward: ward.until("THE ALARM IS RINGING", 55), unattended=True)


def test_a_setting_that_is_no_number_is_refused():
    with pytest.raises(ProfileError, match="gaze shift is nan"):
        replace(Settings(), shift_s=float("nan"))


def test_a_torn_line_does_not_spoil_the_next(tmp_path):
    transcript = Transcript(tmp_path)
    transcript.note("said", "One\ntwo", NOON)
    day = tmp_path / "transcripts" / "2025-03-01.txt"
    day.write_text(day.read_text() + "12:0")
    transcript.note("said", "Three", NOON)
    assert day.read_text() == "12:00:00 said: One two\n12:0\n12:00:00 said: Three\n"
