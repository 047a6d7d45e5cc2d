import base64
import csv
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from striate.cli import main
from striate.decoders import TrainSettings
from striate.evaluation import evaluate
from striate.recordings import write_recording
from striate.report.tables import csv_bytes
from striate.stimulus import Sinusoids
from tests.host.analysis import made_up

LABELS = ("<script>document.title='run'</script>", "=1+1", "$\\frac{$ & <b>", "@SUM(A1)")
CROSSED = Sinusoids(np.array([14.0, 14, 16, 16]), np.zeros(4), np.array([0, 1, 0, 1]))


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report(folder, recordings, *flags):
    """Runs the command, and returns the page's path."""
    paths = [write_recording(own, folder / f"{name}.npz")[0] for name, own in recordings.items()]
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setenv("STRIATE_HOME", str(folder))
        main(["report", *map(str, paths), "-o", str(folder / "page.html"), *flags])
    return ended.value.code or folder / "page.html"


def table(page, name):
    return pd.read_csv(page.with_name("page-csv") / f"{name}.csv")


def person(seed):
    recording = made_up.recording(CROSSED, seed=seed, blocks=3, duration_s=0.4)
    return replace(recording, target_labels=LABELS)


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    markup = "&lt;b" if sys.platform == "win32" else "<i>b"  # which has no < in names of files
    people = {name: person(seed) for seed, name in enumerate(("=2+2", markup, "c"))}
    return report(tmp_path_factory.mktemp("group"), people, "--decoder", "tdca", "--window", "0.3")


def test_the_figures_are_those_of_evaluate(group):
    expected = [evaluate(person(s), TrainSettings("tdca", window_s=0.3)).accuracy for s in range(3)]
    np.testing.assert_allclose(table(group, "decoding")["accuracy"], expected, atol=1e-5)
    assert f"{np.mean(expected):.1%} of the time" in Parsed(group.read_text()).text
    assert table(group, "confusion")["trials"].sum() == 36
    assert {"window", "electrode set x window"} <= set(table(group, "anova")["name"])
    # The made-up crosses evoke the same response, so only the flicker can be told.
    parts = table(group, "crosses").groupby("what")["accuracy"].mean()
    assert parts["flicker only"] > 0.8 > parts["cross only"]


def test_the_page_says_how_it_was_made_and_how_sure_it_is(group):
    text = Parsed(group.read_text()).text
    assert re.search(r"striate report .*--decoder tdca --window 0\.3", text)
    assert "Origin unknown" in text
    assert "Real EEG" not in text
    assert re.search(r"Its 95% interval is \d+% to \d+%", text)
    rows = table(group, "windows")
    assert rows["accuracy"].between(rows["accuracy_low"], rows["accuracy_high"]).all()
    np.testing.assert_allclose(rows["eeg_used_s"], rows["window_s"])


def test_the_page_stands_alone_and_labels_stay_text(group):
    page = Parsed(group.read_text())
    assert not page.tags & {"script", "i", "link"}
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert LABELS[0] in page.text
    pictures = [link.partition(",")[2] for link in page.links if link.startswith("data:image")]
    drawn = [ElementTree.fromstring(base64.b64decode(picture)) for picture in pictures]
    assert any(LABELS[2] in svg.itertext() for svg in drawn)
    for path in group.with_name("page-csv").glob("*.csv"):
        assert not re.search(r'(^|,)"[-=+@]', path.read_text("utf-8-sig"), re.MULTILINE)


def test_chromium_shows_every_picture_and_runs_nothing(group, tmp_path):
    if not (browser := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    probe = tmp_path / "probe.html"
    probe.write_text(
        f'<iframe src="{group.as_uri()}" onload="const page = this.contentDocument; '
        "document.body.textContent = JSON.stringify([page.title, "
        '[...page.images].map(image => image.naturalWidth)])"></iframe>'
    )
    flags = "--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files"
    offline = "--disable-background-networking", f"--user-data-dir={tmp_path / 'profile'}"
    command = [browser, *flags, *offline, "--dump-dom", probe.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    title, widths = json.loads(Parsed(shown).text)
    assert title == "A group of 3"
    assert len(widths) > 10
    assert min(widths) > 300


def test_codes_get_their_own_analyses_and_say_what_is_left_out(tmp_path, capsys):
    recording = replace(
        made_up.recording(made_up.CODES, blocks=3, duration_s=0.5), channels=tuple("uvwxyz")
    )
    page = report(tmp_path, {"one": recording}, "--decoder", "tdca", "--json")
    found = json.loads(capsys.readouterr().out)
    assert "10-5 names" in found["left_out"]["Electrode sets"]
    assert {"Spectra", "Statistics", "Timing", "Tracking"} <= set(found["left_out"])
    response = table(page, "response_function").set_index("lag_ms")["response_uv"]
    assert 100 <= response.abs().idxmax() <= 117
    assert table(page, "information")[["lower", "upper"]].to_numpy().min() > 5
    parts = table(page, "linearity").iloc[-1]
    assert parts["linear"] > 0.9 > 0.5 > parts["nonlinear"]


def test_other_files_are_not_replaced_and_twins_are_refused(tmp_path):
    assert "same recording" in report(tmp_path, {"a": person(0), "b": person(0)})
    (tmp_path / "page.html").write_text("mine")
    assert "is no report" in report(tmp_path, {"a": person(0)})
    assert (tmp_path / "page.html").read_text() == "mine"


def test_numbers_stay_numbers_beside_text_that_looks_like_a_formula():
    content = csv_bytes(pd.DataFrame({"label": [" =A1", "-1"], "value": [-1.5, np.nan]}))
    rows = list(csv.reader(content.decode("utf-8-sig").splitlines()))
    assert rows == [["label", "value"], ["' =A1", "-1.5"], ["'-1", ""]]
