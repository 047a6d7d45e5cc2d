"""Words too rare for the lexicon, kept as one string: as objects they would fill a Pi."""

from bisect import bisect
from collections.abc import Callable, Iterable, Iterator

from striate.language.language import Language
from striate.language.text import fold


class RareWords:
    """`groups` are words with the share that each has, the commonest first.

    `written` gives a word's spelling, or "" for one that is not to be offered.
    """

    def __init__(
        self,
        groups: Iterable[tuple[list[str], float]],
        language: Language,
        written: Callable[[str], str],
    ) -> None:
        lines, self._ends, self._shares = [], [0], [0.0]
        for words, share in groups:
            lines.append("\n".join(["", *words]))
            self._ends.append(self._ends[-1] + len(lines[-1]))
            self._shares.append(share)
        self._words = self._keys = "".join(lines) + "\n"
        self._written = written
        for letter in language.letters:
            if len(plain := fold(letter, language)) == 1 and plain != letter:
                self._keys = self._keys.replace(letter, plain)

    def beginning(self, key: str) -> Iterator[tuple[str, float]]:
        """The words that are found by `key`, with their shares, the commonest first."""
        end = 0
        while key and (start := self._keys.find(f"\n{key}", end)) >= 0:
            end = self._keys.index("\n", start + 1)
            if word := self._written(self._words[start + 1 : end]):
                yield word, self._shares[bisect(self._ends, start)]
