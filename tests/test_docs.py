import re
import shlex

import numpy as np
import pytest
import typer.main
from PIL import Image, ImageSequence

from striate.cli import build_app
from striate.language.language import chosen_language
from tests.benchmarks.safety_rules import RULES
from tests.manual import PAGES, ROOT, blocks


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    listed = PAGES[0].read_text("utf-8").split("## Manual")[1]
    assert not [page for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in listed]


def test_every_command_in_the_manual_exists_and_has_its_flags():
    commands, tried = typer.main.get_command(build_app()).commands, 0
    for page in PAGES:
        lines = re.findall(r"`(striate [^`\n]*)`", page.read_text("utf-8"))
        for _, text in blocks(page):
            lines += re.findall(r"(?m)^(?:\$ )?(striate .*)", text.replace("\\\n", ""))
        for _, name, *words in (shlex.split(line, comments=True) for line in lines):
            if name != "COMMAND":
                known = {flag for p in commands[name].params for flag in p.opts + p.secondary_opts}
                given = {word for word in words if re.fullmatch(r"--?[a-z-]+", word)}
                assert given <= known | {"--help"}, f"{page.name}: striate {name}"
                tried += 1
    assert tried > 80


def test_every_safety_rule_can_still_be_switched_off():
    """tests.benchmarks.safety_rules takes minutes. This notices a rule whose code has moved."""
    for rule, file, text, _, test in RULES:
        assert text in (ROOT / "host/striate" / file).read_text("utf-8"), rule
        assert (ROOT / "tests/host" / test.split()[0]).exists(), rule


def test_the_example_language_has_every_field():
    path = ROOT / "docs/examples/it.toml"
    italian, text = chosen_language(str(path)), path.read_text("utf-8")
    assert italian.tr("yes") == "sì"
    fields = set(italian.__struct_fields__) - {"code"}
    assert set(re.findall(r"(?m)^\[?(\w+)(?: =|\])", text)) == fields


def test_the_moving_picture_does_not_flash():
    """WCAG 2 allows three flashes a second, which are six changes, on a quarter of the view."""
    with Image.open(ROOT / "docs/images/demo.gif") as picture:
        frames = [(f.info["duration"], f.convert("L")) for f in ImageSequence.Iterator(picture)]
    durations_ms, greys = zip(*frames, strict=True)
    luminance = (np.array(greys, np.float32) / 255) ** 2.2
    changed = np.abs(luminance - np.roll(luminance, 1, axis=0)) >= 0.1
    assert len(frames) > 5 and min(durations_ms) >= 500
    assert changed.mean(axis=(1, 2)).max() < 0.1
