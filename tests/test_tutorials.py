import re
import shlex
import shutil
import subprocess

import pytest

from tests.manual import PAGES, ROOT, TUTORIALS, follow


@pytest.mark.parametrize(
    ("name", "made"),
    [
        ("recording-to-report", ["windows.png", "report.html"]),
        ("first-word", ["striate-home/simulated-profiles/Practice/transcripts/*.txt"]),
        ("extending", ["drinks.png"]),
    ],
)
def test_a_tutorial_runs_as_it_is_written(name, made, tmp_path):
    follow(TUTORIALS / f"{name}.md", tmp_path)
    assert [pattern for pattern in made if not any(tmp_path.glob(pattern))] == []


def test_a_tutorial_that_shows_other_output_fails(tmp_path):
    (page := tmp_path / "page.md").write_text("```console\n$ striate --help\nNot printed\n```\n")
    with pytest.raises(AssertionError, match="printed"):
        follow(page, tmp_path)


@pytest.mark.skipif(not shutil.which("bash"), reason="the installer needs bash")
def test_the_installer_takes_every_option_that_the_pi_tutorial_gives_it():
    """With --help last it reads the options and ends. tests/emulated runs the rest."""
    text = "".join(page.read_text("utf-8") for page in PAGES)
    given = set(re.findall(r"[`/]install\.sh (--[^`\n]*)", text))
    assert {"--standalone", "--link usb", "--keyboard"} <= given

    def accepted(options):
        words = ["bash", ROOT / "edge/deploy/install.sh", *shlex.split(options), "--help"]
        return subprocess.run(words, capture_output=True).returncode == 0

    assert all(map(accepted, given)) and not accepted("--stand-alone")
