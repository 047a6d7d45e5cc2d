import re
import subprocess
import sys

import pytest

import striate
from tests.manual import public_names


def test_every_public_name_is_there_and_documented():
    for name in striate.__all__:
        assert getattr(striate, name).__name__ == name
        assert f"striate.{name}" in public_names()
    with pytest.raises(AttributeError):
        striate.trian  # noqa: B018


def test_the_manuals_examples_run(pytestconfig, tmp_path):
    page = (pytestconfig.rootpath / "docs/reference/python-api.md").read_text()
    program = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    held_out, own, decision = done.stdout.splitlines()
    assert int(held_out.split("%")[0]) > 80 and float(own) > 0.5
    assert decision.split()[0] in ("selected", "unsure", "void")


def test_the_command_line_starts_without_heavy_imports():
    program = "import sys, striate.cli; striate.cli.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"scipy", "mne", "matplotlib", "pyglet", "sklearn", "pandas"} & set(loaded)
