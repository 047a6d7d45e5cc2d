"""One person's folder: settings, decoder, phrases and words, readable by its owner alone."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import msgspec
import regex

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.boards.layout import Layout
from striate.bedside.boards.stored import located
from striate.bedside.last_good import LastGood
from striate.bedside.writing.phrasebook import (
    MAX_PHRASE_CHARACTERS,
    MAX_PHRASES,
    PhraseGroup,
    groups_text,
    parse_groups,
)
from striate.language import (
    Language,
    Lexicon,
    Predictor,
    built_in_lexicon,
    load_language,
    read_word_list,
    translatable,
)
from striate.language.own_texts import KEPT_CHARACTERS, MAX_SOURCE_BYTES, read_names
from striate.language.phrases import FIRST_PHRASES
from striate.language.text import tidy
from striate.paradigms.light import LIGHTS
from striate.session.recorder import new_recording_path
from striate.textfile import TextError, read_text
from striate_protocol.errors import StriateError
from striate_protocol.messages import BoardSettings
from striate_protocol.model import Model
from striate_protocol.storage import data_folder, write_atomically

FORMAT = 4
"""The version of `profile.json`, and of the folder around it."""
MAX_NAME_CHARACTERS = 32
CONTRAST_RANGE = (0.2, 1.0)
QUOTA_RANGE_GB = (0.001, 10_000.0)
SHIFT_RANGE_S = (0.5, 5.0)
VOLUME_RANGE = (0.2, 1.0)
SPEECH_RATE_RANGE = (0.6, 1.8)

_NAME = regex.compile(
    r"(?!\p{M})[\w\p{N}][\w\p{N} .'\u2019\u00b7\u30fb-]"
    rf"{{0,{MAX_NAME_CHARACTERS - 1}}}(?<![ .])"
)
"""Letters of any script with their marks and joiners, digits, and the signs that names have."""
_SMALL_FILE_BYTES = 2**20
_CODE_PAGES = {"ru": "cp1251", "ar": "cp1256", "zh": "gb18030"}
"""What an old Windows editor saves in. For other languages it is cp1252."""
_NOT_UNICODE = translatable("a file of the profile is not UTF-8, so check its accents")
_SCREEN_RANGE_DEG = (5.0, 180.0)


class ProfileError(StriateError):
    """A profile that cannot be made or read, or a setting out of range."""


@dataclass(frozen=True)
class Settings:
    contrast: float = 1.0
    shift_s: float = 1.0
    """The pause in which the person finds the next key."""
    record: bool = True
    keys: str = ""
    """The board, by its name or that of a file in `boards`; "" until one is chosen."""
    light: str = "standard"
    language: str = "en"
    voice: str = ""
    hid: bool = False
    """Whether the edge also types on another computer, as a USB keyboard."""
    edge: str = ""
    """The edge's address; "" starts one on this machine."""
    board: BoardSettings | None = None
    montage: tuple[str, ...] = ()
    """The electrodes to use; () for all."""
    screen_deg: float | None = None
    """The screen's width as the person sees it, if it was measured."""
    flicker_accepted: bool = False
    alarm_command: tuple[str, ...] = ()
    """A program and its arguments, run whenever the alarm sounds."""
    quota_gb: float = 2.0
    """The most that the recordings of everyday use may take up."""
    volume: float = 1.0
    """Of speech, as a share of the synthesiser's own. The alarm is always at its loudest."""
    speech_rate: float = 1.0
    computer: bool = False
    """Whether the person may operate this computer."""
    clicks: tuple[tuple[int, int], ...] = ()
    """The pixels of their last clicks on it."""

    def __post_init__(self) -> None:
        for flag, value, (low, high) in (
            ("contrast", self.contrast, CONTRAST_RANGE),
            ("the quota in GB", self.quota_gb, QUOTA_RANGE_GB),
            ("the volume", self.volume, VOLUME_RANGE),
            ("the speech rate", self.speech_rate, SPEECH_RATE_RANGE),
            ("the gaze shift", self.shift_s, SHIFT_RANGE_S),
            ("the screen's width in degrees", self.screen_deg, _SCREEN_RANGE_DEG),
        ):
            if value is not None and not low <= value <= high:
                raise ProfileError(f"{flag} is {value:g}: it must be from {low:g} to {high:g}")

    def brighter(self, steps: int) -> Self:
        return replace(self, contrast=_within(self.contrast + 0.1 * steps, CONTRAST_RANGE))

    def louder(self, steps: int) -> Self:
        return replace(self, volume=_within(self.volume + 0.2 * steps, VOLUME_RANGE))

    def speaking_faster(self, steps: int) -> Self:
        return replace(self, speech_rate=_within(self.speech_rate + 0.2 * steps, SPEECH_RATE_RANGE))

    def slower(self, steps: int) -> Self:
        return replace(self, shift_s=_within(self.shift_s + 0.25 * steps, SHIFT_RANGE_S))


def _within(value: float, limits: tuple[float, float]) -> float:
    return round(min(max(value, limits[0]), limits[1]), 2)


class _Header(msgspec.Struct):
    format: int


class _Stored(_Header):
    settings: Settings


class Profile:
    """Opens the folder, or begins a new profile in it. Every write blocks.

    A damaged file gives way to its last good copy, and with `mends` is replaced by it.
    """

    def __init__(self, folder: Path, *, mends: bool = False) -> None:
        self.notes: dict[str, str] = {}
        """What was wrong with each file that has been read."""
        self._files = LastGood(folder, self.notes, mends=mends)
        self.folder = folder
        self.name = folder.name
        self.unfinished_path = folder / "unfinished.xdf"
        self._settings_path = folder / "profile.json"
        self._names_path = folder / "names.txt"
        self.cursor_model_path = folder / "cursor.model"
        self.recorded_phrases_path = folder / "recorded-phrases"
        self.settings = Settings()
        self._layouts: dict[tuple[str, str, str], Layout] = {}
        self._languages: dict[str, Language] = {}
        if not self._settings_path.exists():
            folder.mkdir(mode=0o700, exist_ok=True)
            if not self.language_path("phrases").exists():
                self.keep_phrases(FIRST_PHRASES)
            self.keep(Settings())
        _refuse_newer(self._settings_path)
        self.settings = self._settings_to_start() if mends else self._stored_settings()
        if not self._settings_path.exists():
            with suppress(OSError):
                self.save()

    def _stored_settings(self) -> Settings:
        return self._files.read(self._settings_path, _read_settings) or Settings()

    def _settings_to_start(self) -> Settings:
        """A language that cannot be read gives way to the last good copy's, or else to English."""
        path, stored = self._settings_path, None
        with suppress(StriateError, OSError, ValueError):
            stored = _read_settings(path)
        if (usable := self._files.read(path, _read_usable_settings)) or stored is None:
            return usable or Settings()
        self.notes[path.name] = (
            f"the language {stored.language[:40]!r} cannot be read, so English is used: give "
            "--language its code or its file again"
        )
        return replace(stored, language="en", voice="")

    def check_models(self, settings: Settings) -> None:
        """Those of that board, before anybody asks whether they exist."""
        for path in self.model_path_of(settings), self.learnt_path_of(settings):
            self._files.read(path, Model.load)

    @property
    def layout(self) -> Layout:
        """The board that the settings name; the same object until they name another."""
        return self.layout_of(self.settings)

    def layout_of(self, settings: Settings, *, again: bool = False) -> Layout:
        """A board's file is read only the first time, unless `again`."""
        named = located(self.folder, settings.keys or "keyboard"), settings.light, settings.language
        if again or named not in self._layouts:
            self._layouts[named] = load_layout(*named)
        return self._layouts[named]

    @property
    def model_path(self) -> Path:
        return self.model_path_of(self.settings)

    def model_path_of(self, settings: Settings) -> Path:
        """Each family of boards has its own, so that trying another loses no calibration."""
        family = self.layout_of(settings).family
        return self.folder / f"calibrated{family and '-'}{family}.model"

    @property
    def learnt_path(self) -> Path:
        return self.learnt_path_of(self.settings)

    def learnt_path_of(self, settings: Settings) -> Path:
        """What the decoder has learnt with no calibration. Boards of one family share it, unless
        an earlier release has left a board its own.
        """
        layout = self.layout_of(settings)
        own = self.folder / f"learnt-{layout.flicker_digest}.model"
        return (
            own
            if own.exists()
            else self.folder / f"learnt-boards{layout.family and '-'}{layout.family}.model"
        )

    def has_decoder(self, settings: Settings) -> bool:
        return self.model_path_of(settings).exists() or self.learnt_path_of(settings).exists()

    @property
    def calibration_path(self) -> Path:
        """The EEG that the model was trained on, if recording was on."""
        return self.folder / f"{self.model_path.stem.replace('calibrated', 'calibration')}.xdf"

    @property
    def language(self) -> Language:
        if (code := self.settings.language) not in self._languages:
            self._languages[code] = load_language(code)
        return self._languages[code]

    def language_path(self, stem: str) -> Path:
        """Each language has its own phrases and words, so that a change of language loses none."""
        code = self.language.code
        return self.folder / (f"{stem}.txt" if code == "en" else f"{stem}-{code}.txt")

    def keep(self, settings: Settings) -> None:
        self.settings = settings
        self.save()

    def save(self) -> None:
        content = msgspec.json.format(msgspec.json.encode(_Stored(FORMAT, self.settings)))
        self._files.write(self._settings_path, content + b"\n")

    def new_recording_path(self) -> Path:
        (self.folder / "recordings").mkdir(mode=0o700, exist_ok=True)
        return new_recording_path(self.folder / "recordings")

    def phrases(self) -> tuple[str, ...]:
        """Until they are edited in another language, they are those of `phrases.txt`: the
        built-in ones translated, and the person's own as they are."""
        own = self.language_path("phrases")
        path = own if own.exists() else self.folder / "phrases.txt"
        if (lines := self._files.read(path, self._read_phrases)) is None:
            lines = list(FIRST_PHRASES) if path.name in self.notes else []
        if path != own or path.name in self.notes:
            lines = [self.language.tr(line) if line in FIRST_PHRASES else line for line in lines]
        return tuple(dict.fromkeys(lines))

    def groups(self) -> tuple[PhraseGroup, ...]:
        """The person's own groups of phrases, and the built-in ones that they have changed."""
        return self._files.read(self.language_path("groups"), self._read_groups) or ()

    def _read_text(self, path: Path, limit_bytes: int = _SMALL_FILE_BYTES) -> str:
        with suppress(TextError):
            return read_text(path, limit_bytes=limit_bytes)
        code_page = _CODE_PAGES.get(self.language.code.partition("-")[0], "cp1252")
        text = read_text(path, limit_bytes=limit_bytes, fallback=code_page)
        self.notes[path.name] = f"{_NOT_UNICODE}: {path.name} ({code_page})"
        return text

    def _read_phrases(self, path: Path) -> list[str]:
        lines = (" ".join(line.split()) for line in self._read_text(path).splitlines())
        _check_phrases(path, phrases := list(dict.fromkeys(filter(None, lines))))
        return phrases

    def _read_groups(self, path: Path) -> tuple[PhraseGroup, ...]:
        groups = parse_groups(self._read_text(path))
        _check_phrases(path, [phrase for group in groups for phrase in group.phrases])
        _check_phrases(path, [group.name for group in groups])
        return groups

    def keep_groups(self, groups: Sequence[PhraseGroup]) -> None:
        self._files.write(self.language_path("groups"), groups_text(groups).encode())

    def keep_phrases(self, phrases: tuple[str, ...]) -> None:
        self._files.write(
            self.language_path("phrases"), "".join(f"{line}\n" for line in phrases).encode()
        )

    def lexicon(self) -> Lexicon:
        path, language = self.language_path("words"), self.language
        own = self._files.read(path, lambda path: read_word_list(path, language))
        return built_in_lexicon(language) if own is None else own

    def predictor(self, lexicon: Lexicon) -> Predictor:
        """With what it can learn from the person's past writing and from their list of names."""
        predictor, texts = Predictor(lexicon), self.language_path("texts")
        if text := self._files.read(texts, partial(self._read_text, limit_bytes=MAX_SOURCE_BYTES)):
            predictor.learn_writing(text[-KEPT_CHARACTERS:])
        if self._names_path.exists() and self._names_path.stat().st_size:
            predictor.learn_names(self._files.read(self._names_path, read_names) or ())
        return predictor

    def keep_own_words(self, texts: str | None, names: Sequence[str] | None) -> None:
        """Each replaces what was kept before; None leaves that as it is."""
        listed = None if names is None else "".join(f"{name}\n" for name in names)
        for path, content in (self.language_path("texts"), texts), (self._names_path, listed):
            if content:
                self._files.write(path, content.encode())
            elif content is not None:
                self._files.forget(path)

    def keep_cursor_model(self, content: bytes | None) -> None:
        """b"" forgets it, and None leaves it as it is."""
        if content:
            write_atomically(self.cursor_model_path, content)
        elif content is not None:
            self.cursor_model_path.unlink(missing_ok=True)

    def keep_word_list(self, path: Path | None) -> None:
        """Predict from a copy of this list; with None, from the built-in words again."""
        if path is None:
            self._files.forget(self.language_path("words"))
        else:
            read_word_list(path)
            self._files.write(self.language_path("words"), path.read_bytes())


class Profiles:
    """All the profiles in one of Striate's folders."""

    def __init__(self, folder: str = "profiles") -> None:
        self._folder = data_folder(folder)
        self._last_path = self._folder / ".last"

    def names(self) -> list[str]:
        """In alphabetical order, but with the one used last at the front."""
        last = self.last()
        found = (path.parent.name for path in self._folder.glob("*/profile.json"))
        return sorted(found, key=lambda name: (name != last, name.casefold()))

    def last(self) -> str | None:
        name = self._last_path.read_text("utf-8", "replace") if self._last_path.exists() else ""
        known = _NAME.fullmatch(name) and (self._folder / name / "profile.json").exists()
        return name if known else None

    def find(self, name: str) -> Profile | None:
        """The profile of that name in any case; nothing is made or changed."""
        return Profile(folder) if (folder := self._existing(name)) else None

    def new_folder(self, name: str) -> Path:
        """Where a profile of that name would be, if there is none yet."""
        if self._existing(name) or (folder := self._named(name)).exists():
            raise ProfileError(f"there is a profile {name!r} already: give another with --profile")
        return folder

    def _existing(self, name: str) -> Path | None:
        wanted = tidy(name.strip()).casefold()
        found = (old for old in self.names() if tidy(old).casefold() == wanted)
        return next((self._folder / old for old in found), None)

    def _named(self, name: str) -> Path:
        name = unicodedata.normalize("NFC", name.strip())
        if not _NAME.fullmatch(name):
            raise ProfileError(
                f"{name[:40]!r} cannot name a profile: use 1 to {MAX_NAME_CHARACTERS} letters, "
                "digits, spaces, apostrophes and hyphens"
            )
        return self._folder / name

    def open(self, name: str) -> Profile:
        """The profile of that name in any case, made if there is none; it becomes the last."""
        folder = self._named(name)
        profile = Profile(self._existing(folder.name) or folder, mends=True)
        if profile.name != self.last():
            write_atomically(self._last_path, profile.name.encode())
        return profile


def _check_phrases(path: Path, phrases: Sequence[str]) -> None:
    if len(phrases) > MAX_PHRASES or any(len(own) > MAX_PHRASE_CHARACTERS for own in phrases):
        raise ProfileError(
            f"{path} is too long: keep at most {MAX_PHRASES} phrases, one a line, of up to "
            f"{MAX_PHRASE_CHARACTERS} characters each"
        )


def _refuse_newer(path: Path) -> None:
    """That is no damage, and must not be mended."""
    version = FORMAT
    with suppress(ValueError, StriateError, OSError, RecursionError, msgspec.MsgspecError):
        text = read_text(path, limit_bytes=_SMALL_FILE_BYTES)
        version = msgspec.json.decode(text, type=_Header).format
    if version > FORMAT:
        raise ProfileError(
            f"{path} has format {version}, but this Striate reads {FORMAT}: upgrade it"
        )


def _read_usable_settings(path: Path) -> Settings:
    load_language((settings := _read_settings(path)).language)
    return settings


def _read_settings(path: Path) -> Settings:
    text = read_text(path, limit_bytes=_SMALL_FILE_BYTES)
    try:
        settings = msgspec.json.decode(text, type=_Stored).settings
    except (msgspec.DecodeError, RecursionError) as error:
        raise ProfileError(str(error)) from None
    if settings.light not in LIGHTS:
        raise ProfileError(f"there is no light called {settings.light[:40]!r}")
    return settings
