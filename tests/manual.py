"""The manual's pages and their code, and a reader who follows a tutorial."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from contextlib import chdir
from pathlib import Path

from tests import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "protocol/SPEC.md", *sorted(ROOT.glob("docs/**/*.md"))]
TUTORIALS = ROOT / "docs/tutorials"


def blocks(page):
    """The language and the text of each fenced block."""
    found = re.findall(r"(?ms)^ *```(\S*)\n(.*?)^ *```", page.read_text("utf-8"))
    return [(language, textwrap.dedent(text)) for language, text in found]


def public_names():
    """In full, as the API reference lists them."""
    listed = re.findall(r"\.\. auto\w+:: ([\w.]+)", (ROOT / "docs/reference/api.md").read_text())
    return [name if "." in name else f"striate.{name}" for name in listed]


def follow(page, folder):
    """Does in `folder` what a tutorial says. Its `sh` blocks need hardware, and are passed over.

    A block that begins with a file's name in a comment is saved, other Python is run, a diff is
    applied, and each command of a `console` block must print the lines that are shown under it.
    """
    names, edited = {}, False
    with chdir(folder):
        for language, text in blocks(page):
            if named := re.match(r"# (\S+\.\w+)\n", text):
                edited |= _check_out(named[1])
                Path(named[1]).write_text(text, "utf-8")
            elif language == "python":
                exec(compile(text, page.name, "exec"), names)
            elif language == "diff":
                _apply(text)
            elif language == "console":
                for typed, shown in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", text):
                    printed = _figureless(_run(shlex.split(typed), edited))
                    for line in shown.splitlines():
                        assert _figureless(line) in printed, f"`{typed}` printed {printed}"


def _check_out(name):
    """Whether the file belongs to a package of the source, which is then copied here."""
    part, inside, _ = name.partition("/")
    if inside and not Path(part).exists():
        shutil.copytree(ROOT / part, part)
    return bool(inside)


def _figureless(text):
    """Measured figures may move a little from one release or processor to the next."""
    return re.sub(r"\d+\.\d+", "#", " ".join(text.split()))


def _apply(diff):
    """A line of a hunk need only give the beginning of the line in the file."""
    for name, hunk in re.findall(r"(?m)^--- (\S+)\n((?:(?!--- ).*\n)+)", diff):
        before, after = (
            "\n".join(line[1:] for line in hunk.splitlines() if line[0] != other) for other in "+-"
        )
        source = Path(name).read_text("utf-8")
        assert source.count(before) == 1, f"{name} does not have {before!r} once"
        Path(name).write_text(source.replace(before, after), "utf-8")


def _run(words, from_copy):
    if from_copy:
        paths = [*map(os.path.abspath, ("host", "edge")), *sys.path]
        done = subprocess.run(
            [sys.executable, *(words[1:] if words[0] == "python" else ["-m", *words])],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            capture_output=True,
            text=True,
        )
    else:
        done = command.run("-m", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr
