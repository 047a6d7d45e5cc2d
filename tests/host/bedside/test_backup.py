import re
import shutil
import stat
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from striate.bedside import backup
from striate.bedside.profile import ProfileError, Profiles, Settings
from striate_protocol.storage import data_folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {p.relative_to(folder): p.read_bytes() for p in files if ".last-good" not in p.parts}


@pytest.fixture
def saved(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "profile-2", data_folder("profiles") / "José")
    backup.back_up(Profiles(), "josé", tmp_path / "saved.zip")
    return folder, tmp_path / "saved.zip"


def test_a_profile_comes_back_whole_and_private_and_overwrites_none(saved):
    folder, file = saved
    with pytest.raises(ProfileError, match="already: give another"):
        backup.restore(Profiles(), file)
    assert backup.restore(Profiles(), file, "Bed 5") == ("Bed 5", "")
    assert contents(again := folder.with_name("Bed 5")) == contents(folder)
    assert {stat.S_IMODE(p.stat().st_mode) for p in [file, *again.rglob("*")]} <= {0o600, 0o700}


def test_the_commands_leave_out_recordings_and_the_alarm_command(striate, tmp_path):
    (profile := Profiles().open("Bed 4")).keep(Settings(contrast=0.5, alarm_command=("ls", "a b")))
    profile.new_recording_path().write_bytes(b"EEG")
    striate("backup", "Bed 4", str(tmp_path / "saved.zip"))
    shutil.rmtree(profile.folder)
    assert "ls 'a b'" in striate("restore", str(tmp_path / "saved.zip"))
    assert Profiles().open("Bed 4").settings == Settings(contrast=0.5)
    assert not (profile.folder / "recordings").exists()


def test_nothing_is_written_outside_the_profile_or_beyond_the_limit(saved, monkeypatch):
    folder, file = saved
    with zipfile.ZipFile(file, "a") as archive:
        for name in "José/../../out", "/out", "José/a\\..\\out", "Other/out":
            archive.writestr(name, "")
    backup.restore(Profiles(), file, "Bed 5")
    assert not list(data_folder().rglob("*out"))
    monkeypatch.setattr(backup, "MAX_BYTES", 10)
    with pytest.raises(ProfileError, match="more than a backup may"):
        backup.restore(Profiles(), file, "Bed 6")
    assert {path.name for path in folder.parent.iterdir()} == {"José", "Bed 5"}


def repacked(file, compression=zipfile.ZIP_STORED):
    again = file.with_name("again.zip")
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(again, "w", compression) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name))
    return again


@pytest.mark.parametrize("compression", [zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2])
def test_damage_in_any_compression_is_named(saved, compression):
    file = repacked(saved[1], compression)
    with zipfile.ZipFile(file) as archive:
        start = 30 + len(archive.infolist()[0].filename.encode())
    content = file.read_bytes()
    file.write_bytes(content[: start + 4] + b"\xff" * 8 + content[start + 12 :])
    with pytest.raises(ProfileError, match="no whole backup"):
        backup.restore(Profiles(), file, "Bed 5")


def test_damaged_settings_in_a_backup_are_named(tmp_path):
    with zipfile.ZipFile(file := tmp_path / "saved.zip", "w") as archive:
        archive.writestr("Bed 4/profile.json", '{"format": 3, "settings": {"contrast": 7}}')
    with pytest.raises(ProfileError, match=r"damaged profile\.json \(contrast is 7"):
        backup.restore(Profiles(), file)


def test_a_name_survives_a_packer_that_does_not_flag_utf_8(saved):
    folder, file = saved[0], repacked(saved[1])
    file.write_bytes(re.sub(rb"(PK\x01\x02.{5}|PK\x03\x04.{3})\x08", b"\\1\0", file.read_bytes()))
    shutil.rmtree(folder)
    assert backup.restore(Profiles(), file)[0] == "José"


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(st.floats(0, 1), st.binary(max_size=3), st.booleans())
def test_a_damaged_backup_is_refused_and_leaves_nothing(saved, where, noise, cut):
    folder, file = saved
    whole, at = file.read_bytes(), int(where * file.stat().st_size)
    (damaged := file.with_name("damaged.zip")).write_bytes(
        whole[:at] + noise + (b"" if cut else whole[at + len(noise) :])
    )
    try:
        backup.restore(Profiles(), damaged, "Bed 5")
    except ProfileError:
        assert [path.name for path in folder.parent.iterdir()] == ["José"]
    else:
        assert Profiles().find("Bed 5").settings.language == "es"
        shutil.rmtree(folder.with_name("Bed 5"))
