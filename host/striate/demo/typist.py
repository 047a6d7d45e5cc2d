"""Which key a person who wants to say a given message looks at next. For simulations."""

from striate.bedside.writing.keyboard import MAX_MESSAGE_CHARACTERS, Keyboard, KeyPage
from striate.bedside.writing.keys import Action, Key
from striate.language.text import WORD, unfinished_word
from striate_protocol.errors import StriateError


def on_course(text: str, message: str) -> bool:
    """Whether `text` begins `message`, but for case and a space that the keyboard added."""
    text, message = text.lower(), message.lower()
    if (message + " ").startswith(text):
        return True
    return text.endswith(" ") and message.startswith(text[:-1]) and message[len(text) - 1] in ".?!,"


def next_key(board: KeyPage, text: str, message: str) -> int:
    """Undo a mistake, else take the word if it is offered, else type on, and at last speak."""
    labels = [key.label.lower() if key.action is Action.WORD else "" for key in board.keys]
    if not on_course(text, message):
        return _find(board, Key(Action.UNDO))
    if text.strip().lower() == message.lower():
        return _find(board, Key(Action.SPEAK))
    if not message.lower().startswith(text.lower()):
        return _find(board, Key(Action.CHARACTER, message[len(text) - 1]))
    word = WORD.match(message, len(text) - len(unfinished_word(text)))
    if word and word[0].lower() in labels and on_course(message[: word.end()] + " ", message):
        return labels.index(word[0].lower())
    character = message[len(text)].lower()
    return _find(board, Key(Action.SPACE) if character == " " else Key(Action.CHARACTER, character))


def selections(keyboard: Keyboard, message: str) -> int:
    """How many it takes to write and speak a message with no mistake; raises if none can."""
    if not 0 < len(message) < MAX_MESSAGE_CHARACTERS:
        raise StriateError(
            f"the text has {len(message)} characters: give 1 to {MAX_MESSAGE_CHARACTERS - 1}"
        )
    for count in range(1, 3 * len(message) + 4):
        board = keyboard.board()
        key = board.keys[next_key(board, keyboard.draft.text, message)]
        if keyboard.press(key).finished:
            return count
    raise StriateError(
        f"the keyboard cannot write {message[:60]!r}: use its letters, digits and signs, with a "
        "space after each full stop or comma"
    )


def _find(board: KeyPage, key: Key) -> int:
    """The key, or else the one that turns to its page."""
    turn = Key(Action.LETTERS) if Key(Action.LETTERS) in board.keys else Key(Action.SIGNS)
    return board.keys.index(key if key in board.keys else turn)
