import ctypes
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.display import Text, bidi, fonts
from striate.display.display import DisplayError
from striate.display.lettering import lay_out, width_em, wrapped
from striate.display.shaping import shape


def glyphs(line, right_to_left=False):
    return [glyph.number for glyph in shape(line, False, right_to_left).glyphs]


@pytest.fixture
def forget_fonts():
    def forget():
        for cached in fonts.font_for, fonts._own_fonts, fonts._system_files, shape, lay_out:
            cached.cache_clear()

    forget()
    yield
    forget()


def fribidi_order(line, right_to_left):
    count = len(line)
    order, direction = (ctypes.c_int * count)(), ctypes.c_uint32(0x110 + right_to_left)
    ctypes.CDLL("libfribidi.so.0").fribidi_log2vis(
        line.encode("utf-32-le"), count, ctypes.byref(direction), None, None, order, None
    )
    return list(order)


@pytest.mark.skipif(sys.platform != "linux", reason="the oracle is Debian's libfribidi0")
@given(st.text("abبتש12٣ .,:-+%!|", min_size=1, max_size=14), st.booleans())
def test_mixed_directions_are_ordered_as_fribidi_orders_them(line, right_to_left):
    line = line.strip() or "a"
    order = bidi.visual_order(bidi.levels(line, right_to_left))
    assert order == fribidi_order(line, right_to_left)


def test_arabic_is_joined_and_runs_from_the_right_around_a_number():
    assert not set(glyphs("بتب", True)) & {*glyphs("ب", True), *glyphs("ت", True)}
    assert glyphs("د 25 ر", True) == [glyphs(c, c.isalpha())[0] for c in "ر 25 د"]


def test_a_hindi_vowel_sign_goes_before_its_consonant_and_consonants_fuse():
    assert glyphs("कि")[1:] == glyphs("क")
    assert glyphs("abc कि")[-1:] == glyphs("क")
    assert len(glyphs("क्ष")) == 1


def test_no_script_is_drawn_as_boxes():
    assert all(glyphs("¿Qué? ёй 我想喝水。 मुझे पानी चाहिए। ि أريد ماءً؟"))


def test_arabic_begins_at_the_right_of_its_room():
    text = Text("ماء", (0, 0), 1, align="left", width_deg=20)
    ((sprite, start_px, _),) = lay_out(text, 20, 2048)
    assert 395 < start_px + sprite.left_px + sprite.pixels.shape[1] <= 401


def test_chinese_wraps_without_spaces_and_no_line_begins_with_a_stop():
    assert list(wrapped("我想喝水。请开窗", 4.2)) == ["我想喝", "水。请开", "窗"]


@given(st.text("ab 水。कि्بَ", max_size=30), st.floats(4, 9))
def test_wrapping_keeps_every_letter_and_fits(paragraph, room_em):
    lines = list(wrapped(paragraph, room_em))
    assert "".join(lines).replace(" ", "") == paragraph.replace(" ", "")
    assert all(width_em(line) <= room_em or " " not in line.strip() for line in lines)


@given(st.text(max_size=12), st.sampled_from(["shrink", "wrap", "tail"]))
def test_any_text_is_drawn_within_the_texture(text, overflow):
    for sprite, _, _ in lay_out(Text(text * 9, (0, 0), width_deg=9, overflow=overflow), 20, 512):
        assert max(sprite.pixels.shape) <= 512


def test_a_missing_font_is_named_with_its_cure(forget_fonts, monkeypatch, tmp_path):
    (tmp_path / "broken.ttf").write_bytes(b"no font")
    monkeypatch.setattr(fonts, "font_folders", lambda: [tmp_path])
    fonts.require_fonts("Вода ماء", "Russian and Arabic")
    with pytest.raises(DisplayError, match=r"Hindi.*DEVANAGARI.*STRIATE_FONT"):
        fonts.require_fonts("पानी", "Hindi")


def test_the_font_that_the_user_names_comes_first_or_is_refused(forget_fonts, monkeypatch):
    usual = width_em("iii")
    monkeypatch.setenv("STRIATE_FONT", "absent.ttf")
    fonts._own_fonts.cache_clear()
    with pytest.raises(DisplayError, match=r"absent\.ttf"):
        width_em("Ω")
    fixed = next(path for path in fonts._system_files() if path.name == "DejaVuSansMono.ttf")
    monkeypatch.setenv("STRIATE_FONT", str(fixed))
    fonts.font_for.cache_clear()
    assert width_em("iiii") == width_em("mmmm") > 2 * usual
