"""A language as its data file describes it: keys, messages, voices and examples."""

import re
import string
import tomllib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

import msgspec

from striate.textfile import read_text
from striate_protocol.errors import StriateError
from striate_protocol.storage import data_folder, write_atomically

FORMAT = 1
"""The version of a language file."""
MAX_FILE_BYTES = 2**20
MAX_LETTERS = 80

_BEFORE_APOSTROPHE = 26
_BUILT_IN = Path(__file__).parent / "data"
_CODE = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8})?")
_FIELD = re.compile(r"\{(\w+)\}")
_Character = Annotated[str, msgspec.Meta(min_length=1, max_length=1)]
_Word = Annotated[str, msgspec.Meta(min_length=1, max_length=20)]
_Name = Annotated[str, msgspec.Meta(pattern=r"\A(\w[\w+-]{0,39})?\Z")]


class LanguageError(StriateError):
    """A language or a word list that cannot be used."""


class Language(msgspec.Struct, frozen=True, eq=False, kw_only=True, forbid_unknown_fields=True):
    """docs/examples/it.toml describes each field."""

    format: int = FORMAT
    code: str = ""
    """The file's name without its ending."""
    name: str
    letters: Annotated[str, msgspec.Meta(min_length=2, max_length=MAX_LETTERS)]
    """Every key that goes into a word, in lower case and in the order of the keys."""
    rare: str = ""
    """Letters to leave off a page that cannot hold all, the least needed first."""
    stops: Annotated[str, msgspec.Meta(min_length=3, max_length=3)] = ".?,"
    """The full stop, the question mark and the comma."""
    digits: Annotated[str, msgspec.Meta(min_length=10, max_length=20)] = "1234567890"
    signs: Annotated[str, msgspec.Meta(max_length=30)] = '!-:;"()/@&+=%$'
    """The most needed first."""
    right_to_left: bool = False
    input: Literal["letters", "pinyin"] = "letters"
    standing: dict[_Character, _Character] = {}
    """The letter that a vowel sign's key writes where no consonant comes before it."""
    distinct: str = ""
    """Letters with a mark, such as ñ, that are not found by the letter without it."""
    elided: tuple[_Word, ...] = ()
    """Words such as l' that run into the next one."""
    articles: tuple[_Word, ...] = ()
    """Beginnings, such as the Arabic article, without which a word is found too."""
    stems: bool = False
    """Whether the beginning that several words share may be offered in their place."""
    spaced_signs: str = ""
    """Closing signs that keep the space before them, as the question mark does in French."""
    words: _Name = ""
    """wordfreq's code for the language. Its words are in lower case, and have ss for ß."""
    spellings: str = ""
    """Words as they are written, where wordfreq has them otherwise."""
    respelt: str = ""
    """Likewise, parts of words."""
    capital_endings: tuple[_Word, ...] = ()
    """Words that end so begin with a capital."""
    espeak: _Name = ""
    """espeak-ng's voice."""
    examples: str = ""
    messages: dict[str, str] = {}
    """The translation of each English message."""

    def tr(self, message: str, /, **values: object) -> str:
        """An English message in this language, with `values` in its `{fields}`.

        One that has no translation stays English. The values are put in as they are.
        """
        template = self.messages.get(message, message)
        return _FIELD.sub(lambda field: str(values.get(field[1], field[0])), template)

    def fault(self, fault: str) -> str:
        """A fault from any part of Striate, for the screen.

        It is translated whole or up to its colon where that is known. Any other stays English,
        after a few words in this language that say that it is for the carer.
        """
        start, colon, rest = fault.partition(": ")
        if known := self.messages.get(fault):
            return known
        if known := self.messages.get(start):
            return known + colon + rest
        return fault and self.tr("{fault}", fault=fault)

    def split_letters(self, room: int) -> tuple[str, str]:
        """The `room` most needed letters, and the others; both in the order of the keys."""
        leaving = list(dict.fromkeys(self.rare + self.letters[::-1]))
        left_off = leaving[: max(0, len(self.letters) - room)]
        return (
            "".join(letter for letter in self.letters if letter not in left_off),
            "".join(letter for letter in self.letters if letter in left_off),
        )

    def with_letters(self, alphabet: str) -> Self:
        """With keys for a word list whose letters are `alphabet`, the most needed first."""
        if self.input == "letters" and set(alphabet) <= {*self.letters, *self.standing.values()}:
            return self
        alphabet = alphabet[: MAX_LETTERS - 1]
        first, others = sorted(alphabet[:_BEFORE_APOSTROPHE]), alphabet[_BEFORE_APOSTROPHE:]
        letters = "".join(first) + "'" + others
        return msgspec.structs.replace(self, letters=letters, rare="", standing={}, input="letters")

    def with_pinyin(self) -> Self:
        """With keys for a list of Chinese words."""
        letters = string.ascii_lowercase
        return msgspec.structs.replace(self, letters=letters, rare="", standing={}, input="pinyin")


def translatable(message: str) -> str:
    """Marks an English message that is passed to `Language.tr` later, in a variable."""
    return message


def all_examples(language: Language) -> str:
    """Those of its file, and the many more that a built-in language of its code has."""
    path = _BUILT_IN / "examples" / f"{language.code.partition('-')[0]}.txt"
    _heading, _, more = (path.read_text("utf-8") if path.exists() else "").partition("\n")
    return language.examples + "\n" + more


def language_codes() -> list[str]:
    """The built-in languages and those that were added; English comes first."""
    files = [*_BUILT_IN.glob("*.toml"), *data_folder("languages").glob("*.toml")]
    codes = {path.stem for path in files if _CODE.fullmatch(path.stem)}
    return sorted(codes, key=lambda code: (code != "en", code))


def load_language(code: str) -> Language:
    """By a code such as "es". With no file for "es-MX", that is "es" too."""
    wanted = code.strip().lower().replace("_", "-")
    if _CODE.fullmatch(wanted):
        for name in wanted, wanted.partition("-")[0]:
            if (added := data_folder("languages") / f"{name}.toml").exists():
                return _read(added)
            with suppress(FileNotFoundError):
                return _built_in(name)
    raise LanguageError(
        f"there is no language {code[:40]!r}: give one of {', '.join(language_codes())}, or a "
        "language file that ends in .toml"
    )


def chosen_language(choice: str) -> Language:
    """By its code or its file. A copy of a file is kept, so that its code names it from now on."""
    path = Path(choice)
    if path.suffix.lower() != ".toml":
        return load_language(choice)
    if not _CODE.fullmatch(path.stem.lower()):
        raise LanguageError(f"{path} is not named after a language: call it pt.toml or the like")
    language = _read(path)
    write_atomically(data_folder("languages") / f"{language.code}.toml", path.read_bytes())
    return language


@cache
def _built_in(code: str) -> Language:
    return _read(_BUILT_IN / f"{code}.toml")


def _read(path: Path) -> Language:
    try:
        fields = tomllib.loads(read_text(path, limit_bytes=MAX_FILE_BYTES))
        if fields.get("format") != FORMAT:
            raise LanguageError(
                f"{path} has format {fields.get('format')!r:.20}, but this Striate reads "
                f"{FORMAT}: begin the file with format = {FORMAT}, or upgrade Striate"
            )
        for name in "letters", "examples":
            if isinstance(text := fields.get(name), str):
                fields[name] = text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
        language = msgspec.convert({**fields, "code": path.stem.lower()}, Language)
        _check(language)
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise LanguageError(f"{path} is not a language file ({error!s:.200}): mend it") from None
    return language


def _check(language: Language) -> None:
    keys = language.letters + language.stops + language.digits + language.signs
    if twice := {key for key in keys if keys.count(key) > 1}:
        raise ValueError(f"{min(twice)!r} has two keys")
    if unfit := {key for key in keys if key != key.lower() or key.isspace()}:
        raise ValueError(f"{min(unfit)!r} is a capital or a space")
    if strays := {*language.rare, *language.standing} - set(language.letters):
        raise ValueError(f"{min(strays)!r} is not among the letters")
    for message, translation in language.messages.items():
        if set(_FIELD.findall(message)) != set(_FIELD.findall(translation)) or not translation:
            raise ValueError(f"the translation of {message!r} is empty or has other {{fields}}")


ENGLISH = _built_in("en")
