import unicodedata
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.paradigms import PARADIGMS, ParadigmError, load_paradigm
from striate.paradigms.description import write_description

FOLDER = Path(__file__).parents[3] / "docs" / "examples"
EXAMPLES = sorted(set(FOLDER.glob("*.toml")) - {FOLDER / "it.toml"})  # that one is a language
BOARD = 'version = 1\nlabels = ["sí", "no"]\nfrequencies_hz = [9.5, 13]\nwindow_s = 2.5\n'


@pytest.fixture
def load(tmp_path):
    def from_content(content):
        path = tmp_path / "board.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_paradigm(str(path))

    return from_content


@pytest.mark.parametrize("source", [*EXAMPLES, "noise40:seed=2", "fusion80:crosses=left+up"])
def test_the_spec_rebuilds_a_paradigm(source):
    first = load_paradigm(source)
    second = load_paradigm(first.spec)
    assert (second.targets, second.calibration) == (first.targets, first.calibration)
    np.testing.assert_array_equal(second.luminance(60), first.luminance(60))


def test_a_stored_spec_still_opens():
    paradigm = load_paradigm('{"paradigm": "grid", "labels": ["a", "b", "c"], "columns": 2}')
    assert paradigm.stimulus(60).frequencies_hz.tolist() == [8, 10, 9]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    paradigm = load(BOARD.replace("\n", line_end).encode(encoding))
    assert (paradigm.labels, paradigm.window_s) == (("sí", "no"), 2.5)
    assert paradigm.stimulus(60).frequencies_hz.tolist() == [9.5, 13]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BOARD + "colums = 2\n", r"'colums' .*did you mean columns.*takes .*gap_deg"),
        (BOARD + "size_deg = nan\n", r"size_deg is nan.*0\.2 to 40"),
        (BOARD + 'rows = "1"\n', "rows is .1.: .*without quotes"),
        (BOARD + "rows = true\n", "rows is True.*whole number from 1 to 40"),
        (BOARD + "rows = 2\ncolumns = 2\n", "rows is 2: it must be 1"),
        (BOARD + 'codes = ["01", "10"]\n', "codes cannot go with frequencies_hz"),
        (BOARD + "size_deg = 2,5\n", "size_deg = 2,5.*decimals with a point"),
        (BOARD.replace("9.5", "9,5"), "frequencies_hz .*list of 2 numbers"),
        (BOARD.replace("9.5,", "9,5;"), "line 3.*with commas"),
        (BOARD.replace("9.5", "13"), "frequencies_hz .*all different"),
        (BOARD.replace("version = 1", "version = 2"), "newer Striate"),
        ("My board\n" + BOARD, "'My board'.*line 1.*with #"),
        (BOARD[:50], "cut off"),
        ("", "no keys"),
        ("a = " + "[" * 5000, "cannot be read"),
        ('labels = ["a", "b"]\ncodes = ["01", "102"]\n', "codes .*2 codes of one length"),
        ('labels = [["a"], ["b"]]\n', "labels .*flat list"),
        ('paradigm = "cvep"\n', "paradigm is 'cvep'.*one of jfpm40"),
        ('paradigm = "cvep30"\nvariant = "ring"\n', "variant .*full, centre, surround"),
        ('paradigm = "jfpm40"\nlabels = ["a"]\n', "labels has 1 .*must have 40"),
        ('paradigm = "fusion80"\ncrosses = ["top"]\n', "crosses .*centre, right, down, left, up"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_wrong_file_names_the_key_and_what_is_allowed(load, content, message):
    with pytest.raises(ParadigmError, match=r"board\.toml: .*" + message):
        load(content)


def test_a_file_cut_inside_its_last_number_is_pointed_out(load, caplog):
    load(BOARD)
    assert not caplog.text
    load(BOARD[:-3])
    assert "'window_s = 2'" in caplog.text
    assert "cut off" in caplog.text


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(ParadigmError, match=r"did you mean mosaic112.*jfpm40"):
        load_paradigm("mosaic")
    with pytest.raises(ParadigmError, match="key=value"):
        load_paradigm("cvep30:size_deg=0,5")


KEYS = "labels rows columns size_deg gap_deg codes code_rate_hz frequencies_hz phases_deg crosses"
KEYS += " groups variant layout seed code_steps window_s cue_s blocks"
VALUES = st.recursive(
    st.integers(-1, 6) | st.floats() | st.booleans() | st.text("01up", max_size=3),
    lambda inner: st.lists(inner, max_size=3),
)


@given(
    st.sampled_from([*PARADIGMS, "grid", "grid:labels=a+b"]),
    st.dictionaries(st.sampled_from(KEYS.split()), VALUES, max_size=2),
)
def test_any_options_give_a_showable_board_or_a_message(name, options):
    try:
        luminance = load_paradigm(name, options).luminance(60)
    except ParadigmError as error:
        assert any(key in str(error) for key in [*options, "labels"])
    else:
        assert 0 <= luminance.min() <= luminance.max() <= 1


@given(st.lists(st.text(st.characters(exclude_categories="CZ")), min_size=1, max_size=4))
def test_a_written_file_keeps_any_labels(tmp_path_factory, labels):
    path = tmp_path_factory.getbasetemp() / "written.toml"
    composed = [unicodedata.normalize("NFC", label) for label in labels]
    board = load_paradigm("grid", {"labels": composed, "size_deg": [2, 1.0]})
    write_description(path, board.spec, "A remark.")
    assert load_paradigm(path).targets == board.targets
