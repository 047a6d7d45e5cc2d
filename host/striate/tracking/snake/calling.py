"""HELP in snake, where only directions can be told."""

from striate.tracking.snake.game import DIRECTIONS, Game
from striate_native.tracker import SECTORS

_LOOKS = 2
PATIENCE_S = 12.0


class HelpSign:
    """It lies behind the head, where no move leads. After two looks it steps aside, and two more
    there call. So a look at the snake's own body calls nobody. A way out appears on the other
    side, and takes two looks likewise.
    """

    def __init__(self, game: Game) -> None:
        self.behind = (2 * list(DIRECTIONS).index(game.heading) + SECTORS // 2) % SECTORS
        self.way_out = (self.behind - 3) % SECTORS
        self._looks, self._seen_s = 0, 0.0
        self._leaving = 0

    @property
    def aside(self) -> bool:
        return self._looks >= _LOOKS

    @property
    def sector(self) -> int:
        return (self.behind + 3 * self.aside) % SECTORS

    def tick(self, now_s: float) -> None:
        if now_s - self._seen_s > PATIENCE_S:
            self._looks = 0

    def leaves(self, now_s: float) -> bool:
        """Ask this in place of `calls`, for a look at the way out."""
        self._looks, self._seen_s = _LOOKS, now_s
        self._leaving += 1
        return self._leaving >= _LOOKS

    def calls(self, sector: int, now_s: float) -> bool:
        """The person is looking that way."""
        self._leaving = 0
        if sector == self.sector:
            self._looks, self._seen_s = self._looks + 1, now_s
        elif not (self.aside and sector == self.behind):
            self._looks = 0
        if due := self._looks == 2 * _LOOKS:
            self._looks = 0
        return due
