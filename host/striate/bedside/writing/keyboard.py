"""What each selection does, and which keys it leads to. No input or output here."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from striate.arrays import Floats
from striate.bedside.computer.requests import DesktopRequest
from striate.bedside.writing import keys
from striate.bedside.writing.draft import Draft, keystrokes
from striate.bedside.writing.editing import JOINING_SIGNS, OPENING_SIGNS, TextLine, edited
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.phrase_pages import PhrasePages
from striate.bedside.writing.prior import bounded, key_chance, letter_chance
from striate.language import ENGLISH, Language, Prediction, Predictor
from striate.language.text import capitalised, is_letter, letter_after, unfinished_word

UNDO_STEPS = 100
MAX_MESSAGE_CHARACTERS = 1000
MAX_ASIDE = 10

_PAGES = Action.LETTERS, Action.SIGNS, Action.PHRASES, Action.OPTIONS, Action.EDIT
_BACK_TO_LETTERS = Action.CLEAR, Action.PUT_ASIDE, Action.BRING_BACK, Action.PRIVATE
_NO_PREDICTION = Prediction({}, {}, 0.0)
_DELETE, _SPEAK = Key(Action.DELETE), Key(Action.SPEAK)
_WHILE_TYPING = {_SPEAK: Key(Action.SEND), Key(Action.OPTIONS): Key(Action.COMPUTER)}


@dataclass(frozen=True)
class Effect:
    """What a selection asks of the world."""

    say: str = ""
    finished: str = ""
    """A message that is complete, to be learnt from."""
    erased: int = 0
    typed: str = ""
    """With `erased`, the keystrokes that make the same change on another computer."""
    note: str = ""
    """Something to tell the person."""
    private: bool = False
    """Whether no record of this may be kept."""
    stop_speech: bool = False
    request: DesktopRequest | None = None


@dataclass(frozen=True, eq=False)
class KeyPage:
    """What the person chooses from."""

    keys: tuple[Key, ...]
    prior: Floats
    """(keys,) the probability of each being the next selection."""
    language: Language = ENGLISH
    spaced: bool = False
    """Whether the space that ends the message is one that the keyboard added."""
    offers_after: Callable[[str], Collection[str]] = lambda text: ()
    """The words that the letter page would have if the message were `text`."""


class Keyboard:
    """Without a predictor it offers no words, and its prior is even."""

    def __init__(
        self,
        language: Language,
        predictor: Predictor | None,
        phrases: Sequence[str] = (),
        text: str = "",
    ) -> None:
        self.language = language
        self._predictor = predictor
        self.draft = self._elsewhere = Draft(text, tuple(phrases))
        """The second is what another computer has been sent."""
        self.last_said = ""
        self.applications: Collection[Action] = ()
        """The keys under "options" that leave the speller."""
        self.typing = False
        """Whether the message is for this computer's focused window, and not to be spoken."""
        self.phrase_pages = PhrasePages(language)
        self._speaking = False
        """Whether the last selection spoke."""
        self._history: deque[Draft] = deque(maxlen=UNDO_STEPS)
        self._page = Action.LETTERS
        self._sign_pages = keys.sign_pages(language)
        self._turned = 0
        """How often "more" was selected on this page."""
        self._taken: int | None = None
        """The place of the offer that the last selection took."""
        self._pending: Action | None = None
        """CAPITAL or DROP_PHRASE, which act on the selection after them."""

    def board(self) -> KeyPage:
        if self._page is Action.LETTERS:
            page, chances = self._letter_page()
        elif self._page is Action.SIGNS:
            page, chances = self._sign_page()
        else:
            page = self._other_page()
            chances = [float(key != keys.BLANK) for key in page]
        if self._speaking and not self.draft.whole:
            page = tuple(Key(Action.STOP) if key == _DELETE else key for key in page)
        if self.typing:
            page = tuple(_WHILE_TYPING.get(key, key) for key in page)
        shown = tuple(map(self._as_written, page))
        prior = bounded(chances, [key != keys.BLANK for key in page])
        return KeyPage(shown, prior, self.language, self.draft.spaced, self._offers_after)

    def letters(self) -> dict[Key, float]:
        """The whole alphabet as it would be written now, and the chance of each coming next."""
        letters = self.language.letters
        written = (self._as_written(Key(Action.CHARACTER, letter)) for letter in letters)
        return dict(zip(written, self._letter_chances(letters), strict=True))

    def bare(self) -> "Keyboard":
        """A new one that has no words, unless its language cannot be written without them."""
        predictor = self._predictor if self.language.input == "pinyin" else None
        bare = Keyboard(self.language, predictor)
        bare.resume(Draft(phrases=self.draft.phrases, groups=self.draft.groups))
        return bare

    def resume(self, draft: Draft) -> None:
        """Go on from what an earlier run left."""
        self.draft = self._elsewhere = draft

    def learn(self, text: str) -> None:
        """Predict from what the person has written."""
        if self._predictor:
            self._predictor.learn(text)

    def cancel_pending(self) -> None:
        """Forget a "capital" or "remove phrase" that still waits for its key."""
        self._pending = None

    def utterance(self, key: Key) -> str:
        """What pressing this key would say; "" for nothing."""
        match key.action:
            case Action.PHRASE if self._pending is not Action.DROP_PHRASE:
                return key.text
            case Action.YES | Action.NO:
                return capitalised(key.label_in(self.language))
            case Action.SPEAK:
                return " ".join(self.draft.whole.split()) or self.last_said
            case Action.ENDING:
                return " ".join(self._ended(key).split())
        return ""

    def typed_by(self, key: Key) -> str:
        """What pressing this key would type on this computer; "" for nothing."""
        if not self.typing or key.action not in (Action.SEND, Action.ENTER):
            return ""
        draft = self.draft
        text = draft.whole if draft.after else TextLine(draft.text, draft.spaced).unspaced
        # Only the enter key, which says so, may send off a form.
        return text.replace("\n", " ") + "\n" * (key.action is Action.ENTER)

    def press(self, key: Key) -> Effect:
        """Keys that concern more than text, such as help, change nothing here."""
        before, was_speaking = self.draft, self._speaking
        offers = self.board().keys[: keys.WORD_KEYS] if key.action is Action.WORD else ()
        self._taken = offers.index(key) if key in offers else None
        self._turned = self._turned + 1 if key.action is Action.MORE else 0
        effect = self._act(key)
        self._speaking = bool(effect.say)
        if effect.say and not before.private and key.action not in (Action.YES, Action.NO):
            self.last_said = effect.say
            self.phrase_pages.note_said([effect.say])
        # Inside the message every key would have all the rest erased and typed again.
        if not self.draft.after or self.draft.messages != self._elsewhere.messages:
            erased, typed = keystrokes(self._elsewhere, self.draft)
            effect, self._elsewhere = replace(effect, erased=erased, typed=typed), self.draft
        stop = key.action is Action.STOP or (key.action is Action.UNDO and was_speaking)
        return replace(effect, private=before.private or self.draft.private, stop_speech=stop)

    def _act(self, key: Key) -> Effect:
        say, tr = self.utterance(key), self.language.tr
        pending, self._pending = self._pending, None
        match key.action:
            case action if action in (*_PAGES, Action.MORE, Action.GROUP):
                self._page = action if action in _PAGES else self._page
                waits = pending is Action.CAPITAL or action not in _PAGES
                self._pending = pending if waits else None
                if action is not Action.MORE:
                    self.phrase_pages.opened = key.at
            case action if action in (Action.REST, *keys.APPLICATIONS):
                self._page = Action.LETTERS
            case Action.SEND | Action.ENTER if typed := self.typed_by(key):
                request = DesktopRequest(Action.SEND, text=typed)
                ended = self._finish(self.draft.whole) if self.draft.whole else Effect()
                self._page = Action.LETTERS
                return Effect(finished=ended.finished, request=request)
            case Action.DELETE | Action.DELETE_WORD if self.typing and not self.draft.whole:
                return Effect(
                    note=tr("Deleted on the computer."), request=DesktopRequest(key.action)
                )
            case Action.CAPITAL:
                self._page, self._pending = Action.LETTERS, key.action
                return Effect(note=tr("The next letter or word begins with a capital."))
            case Action.DROP_PHRASE:
                self._pending = key.action
                return Effect(note=tr("Choose the phrase to remove."))
            case Action.KEEP_PHRASE:
                return self._change(*self.phrase_pages.adding(self.draft, self.utterance(_SPEAK)))
            case Action.PHRASE if pending is Action.DROP_PHRASE:
                return self._change(*self.phrase_pages.removing(self.draft, key.text))
            case Action.PHRASE:
                self._page = Action.LETTERS
                return Effect(say=say)
            case Action.ENDING:
                return self._finish(self._ended(key))
            case Action.SPEAK if self.draft.whole.strip():
                return self._finish(self.draft.whole)
            case Action.YES | Action.NO | Action.SPEAK:
                return Effect(say=say)
            case Action.UNDO if self._history:
                self.draft = self._history.pop()
            case Action.PUT_ASIDE if len(self.draft.aside) >= MAX_ASIDE:
                return Effect(note=tr("No more can be put aside: bring one back first."))
            case _ if (changed := self.draft.changed_by(key)) is not None:
                self._page = Action.LETTERS if key.action in _BACK_TO_LETTERS else self._page
                return self._change(changed, self._note_on(key.action, changed))
            case _:
                return self._edit(key)
        return Effect()

    def _note_on(self, action: Action, draft: Draft) -> str:
        tr = self.language.tr
        if action is Action.PRIVATE and draft.private:
            return tr("This message will be neither learnt nor kept.")
        if action is Action.PUT_ASIDE:
            return tr("The message is put aside. It comes back under “edit”.")
        return ""

    def _edit(self, key: Key) -> Effect:
        before, language = self.draft, self.language
        line = edited(TextLine(before.text, before.spaced), key, language)
        if self.typing and before.private and key.action is Action.CHARACTER:
            line = TextLine(before.text + key.text)  # a password gets no capital or space unasked
        if line is None:
            return Effect()
        text = line.text
        if key.action is Action.WORD and self._predictor:
            text += self._predictor.left_over(unfinished_word(before.text, language), key.text)
        if len(text) > max(MAX_MESSAGE_CHARACTERS - len(before.after), len(before.text)):
            return Effect(note=language.tr("The message is full: speak it or clear it."))
        joins = key.text in JOINING_SIGNS and is_letter(text[-2:-1])
        if joins or is_letter(key.text) or key.text in OPENING_SIGNS:
            self._page = Action.LETTERS
        # Somebody who spells a word to its end, or deletes, may not have been reading the offers.
        adds = key.action in (Action.CHARACTER, Action.WORD)
        passed = self._prediction().passed if adds else frozenset()
        return self._change(replace(before, text=text, spaced=line.spaced, passed=passed))

    def _ended(self, ending: Key) -> str:
        line = TextLine(self.draft.text, self.draft.spaced)
        return (edited(line, ending, self.language) or line).text

    def _finish(self, text: str) -> Effect:
        """Say the message and begin another."""
        message, private = " ".join(text.split()), self.draft.private
        self._page = Action.LETTERS
        self._change(self.draft.next_message(text))
        if private:
            self._history.clear()
            self.last_said = ""
        return Effect(say=message, finished=message)

    def _change(self, draft: Draft, note: str = "") -> Effect:
        if draft != self.draft:
            self._history.append(self.draft)
        self.draft = draft
        return Effect(note=note)

    def _offers_after(self, text: str) -> Collection[str]:
        likely = self._prediction(text).words
        if self._predictor and self.language.input == "pinyin":
            exact = self._predictor.candidates(text)[:1]
            return list(dict.fromkeys([*exact, *likely]))[: keys.WORD_KEYS]
        return likely

    def _prediction(self, text: str | None = None) -> Prediction:
        """For the message, or for `text` if the letters that it has more were typed."""
        if self._predictor is None:
            return _NO_PREDICTION
        draft = self.draft
        text = draft.text if text is None else text
        endings = not (draft.after or self.typing)
        return self._predictor.predict(
            text, keys.WORD_KEYS, draft.passed, len(draft.text), endings=endings
        )

    def _as_written(self, key: Key) -> Key:
        """The key with the very letter or word that it would write now."""
        if key.action not in (Action.CHARACTER, *keys.OFFERS):
            return key
        text = letter_after(self.draft.text, key.text, self.language)
        text = capitalised(text) if self._pending is Action.CAPITAL else text
        return key if text == key.text else Key(key.action, text)

    def _letter_page(self) -> tuple[tuple[Key, ...], list[float]]:
        if self._predictor is None:
            page = keys.letter_page(self.language, ())
            return page, [1.0] * len(page)
        prediction = self._prediction()
        if self.language.input == "pinyin":
            prediction = self._with_candidates(self._predictor, prediction)
        page = keys.letter_page(self.language, list(prediction.words), self._taken)
        return page, [key_chance(key, self.draft.text, prediction, self.language) for key in page]

    def _with_candidates(self, predictor: Predictor, likely: Prediction) -> Prediction:
        """The page of words that "more" has turned to. After the last comes the first again.

        The likeliest word for the pinyin as it stands is always first, even if it was passed over.
        """
        exact = predictor.candidates(self.draft.text)
        words = list(dict.fromkeys([*exact[:1], *likely.words, *exact]))
        starts = range(0, len(words) or 1, keys.WORD_KEYS)
        start = starts[self._turned % len(starts)]
        page = {w: likely.words.get(w, 0.1) for w in words[start : start + keys.WORD_KEYS]}
        return Prediction(page, {}, 0.4) if start else replace(likely, words=page)

    def _sign_page(self) -> tuple[tuple[Key, ...], list[float]]:
        """Its keys are equally likely, but for letters that would go on with a word."""
        page = self._sign_pages[self._turned % len(self._sign_pages)]
        letters = self._letter_chances([key.text for key in page])
        scale = len(page) / (sum(letters) or 1)
        return page, [(key != keys.BLANK) + scale * c for key, c in zip(page, letters, strict=True)]

    def _letter_chances(self, letters: Sequence[str]) -> list[float]:
        text, prediction = self.draft.text, self._prediction()
        return [letter_chance(letter, text, prediction, self.language) for letter in letters]

    def _other_page(self) -> tuple[Key, ...]:
        if self._page is Action.OPTIONS:
            return keys.option_page(self.applications)
        if self._page is Action.PHRASES:
            return self.phrase_pages.page(self.draft, self._turned)
        # It opens at the words around the cursor, and "more" turns back from there.
        words, room = self.draft.words(), keys.PLACE_KEYS
        ends = range(len(words), 0, -room) or [0]
        cursor = sum(word.at <= len(self.draft.text) for word in words)
        here = max((page for page, end in enumerate(ends) if end >= cursor), default=0)
        end = ends[(here + self._turned) % len(ends)]
        return keys.edit_page(words[max(0, end - room) : end], len(ends) > 1)
