"""Which key a simulated person looks at to turn the message into another, without speaking it."""

from dataclasses import dataclass

from striate.bedside.rehearsing.gaze import wanted_key, whole_page
from striate.bedside.rehearsing.typist import on_course
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.editing import TextLine
from striate.bedside.writing.keys import Action, Key

_MORE = " x"
"""A goal with this after it is never spoken."""


@dataclass(frozen=True)
class Revise:
    """Write on, or go back to the last word that is wrong and write it again."""

    message: str

    def is_done(self, turn: Turn) -> bool:
        return turn.draft.whole.strip() == self.message

    def key(self, turn: Turn) -> Key:
        draft, message = turn.draft, self.message
        after = draft.after.rstrip()
        goal = message.removesuffix(after)
        if on_course(TextLine(draft.text, draft.spaced), goal) and message.endswith(after):
            if draft.text.rstrip() == goal.rstrip():
                return Key(Action.TO_END)
            key = wanted_key(turn.board, draft.text, goal + _MORE, exact=True)
            return Key(Action.DELETE_WORD) if key.action is Action.UNDO else key
        whole = draft.whole.rstrip()
        wrong = next((k for k in draft.words() if message.endswith(whole[k.at :])), None)
        if wrong is None:
            return Key(Action.TO_END if after else Action.DELETE_WORD)
        if len(draft.whole) - len(draft.after) == wrong.at:
            return Key(Action.DELETE_WORD)
        keys = whole_page(turn.board).keys
        elsewhere = wrong not in keys and Key(Action.DELETE_WORD) in keys
        return Key(Action.MORE) if elsewhere else wrong
