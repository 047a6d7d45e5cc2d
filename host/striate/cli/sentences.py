"""`striate rehearse --sentences`: its rows, and how they are printed."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from striate.cli.output import print_files

if TYPE_CHECKING:
    from striate.recordings import Recording

_NOT_SUMMED = "file", "simulated", "characters_per_min", "flickers", "kernel"
_COLUMNS = {
    "characters_per_min": ("Chars/min", "{:.1f}"),
    "sentences": ("Sentences", "{}"),
    "said": ("Said", "{}"),
    "unmeant": ("Unmeant", "{}"),
    "selections": ("Selections", "{}"),
    "wrong": ("Wrong", "{}"),
    "looks": ("Looks", "{}"),
}


class SentenceRehearsal:
    """Refuses a board, a language or a text at once, before any recording is read."""

    def __init__(self, text: Path, keys: str, language: str, cold: bool) -> None:
        from striate.bedside.boards.catalogue import load_layout
        from striate.language import load_language
        from striate.rehearsal.sentences import read_sentences

        self._language, self._cold = load_language(language), cold
        self._layout = load_layout(keys, language=self._language.code)
        self._sentences = read_sentences(text, self._layout, self._language)

    def row(
        self, recording: "Recording", blocks: int, options: dict[str, Any]
    ) -> tuple[dict[str, Any], tuple[str, ...]]:
        """One recording's figures, and the notes of its training."""
        from striate.rehearsal.sentences import rehearse_sentences

        options = options | {"language": self._language, "cold": self._cold}
        result = rehearse_sentences(recording, self._sentences, self._layout, blocks, **options)
        row = {"characters_per_min": result.written.characters_per_min} | asdict(result.written)
        if learning := result.learning:
            right = learning.selections - learning.wrong
            row |= {"learning_right": right, "learning_wrong": learning.wrong}
        return row | {"flickers": result.flickers, "kernel": result.kernel}, result.notes

    def report(self, rows: list[dict[str, Any]], as_json: bool) -> None:
        total = {
            "characters_per_min": sum(row["characters_per_min"] for row in rows) / len(rows),
            **{name: sum(row[name] for row in rows) for name in rows[0] if name not in _NOT_SUMMED},
            "kernel": rows[0]["kernel"],
            "simulated": any(row["simulated"] for row in rows),
        }
        remarks = [
            f"That is {total['seconds'] / 60:.1f} minutes at the bedside's pace.",
            "It assumes that the response to a flicker does not depend on which key shows it.",
        ]
        if self._cold:
            right, wrong = total["learning_right"], total["learning_wrong"]
            remarks.insert(1, f"While it learnt, {right} selections were right and {wrong} wrong.")
        print_files(rows, total, _COLUMNS, remarks, as_json)
