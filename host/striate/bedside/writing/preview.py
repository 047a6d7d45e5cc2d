"""A still picture of a bedside board, as its person would first see it."""

from striate.bedside.boards.flickers import harshest_deal
from striate.bedside.boards.layout import Layout
from striate.bedside.writing.draft import Draft
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.view import KeyboardView
from striate.display import Display
from striate.display.frame import MUTED
from striate.language import Language, Predictor, built_in_lexicon
from striate.language.phrases import FIRST_PHRASES

_MOMENT_S = 0.3


def show_board(layout: Layout, display: Display, language: Language) -> KeyboardView:
    """Show one frame from the middle of a look. The view that is returned is at its harshest."""
    view = KeyboardView(layout, display.refresh_hz, display.screen, 1.0, language=language)
    phrases = [language.tr(phrase) for phrase in FIRST_PHRASES]
    keys = (
        layout.keypad(Keyboard(language, Predictor(built_in_lexicon(language)), phrases))
        .board()
        .keys
    )
    count = layout.count - len(layout.unused)
    status = view.status_line(f"{layout.name}: {count} keys, {layout.light} light", MUTED)
    shapes = *view.show_keys(keys), *view.message_bar(Draft()), status
    display.show(view.frame(round(_MOMENT_S * display.refresh_hz), extra=shapes))
    view.flicker_only(range(layout.count))
    view.order = harshest_deal(layout)
    return view
