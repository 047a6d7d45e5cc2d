"""Snake on the frame loop."""

from striate.display import Group, Shape
from striate.outlet import Selection
from striate.tracking.calling import help_label
from striate.tracking.cursor import Cursor
from striate.tracking.snake.calling import HelpSign
from striate.tracking.snake.confidence import DirectionTest
from striate.tracking.snake.game import DIRECTIONS, Game, way_to_food
from striate.tracking.snake.view import arrow_px, centre_px, game_shapes, help_px
from striate_protocol.clock import NS_PER_S
from striate_protocol.errors import StriateError

_SHIFT_S = 0.5
"""After a move, for the eyes to find the next arrow."""
_GAME_OVER_S = 4.0
_SIMULATED_PATIENCE_S = 120.0


def play(cursor: Cursor, game: Game, best: int = 0, most_moves: int | None = None) -> None:
    """Until the game ends, or has had `most_moves`. `best` is the score to beat."""
    cursor.pinned = True
    while not game.ending and game.moves != most_moves:
        cursor.place = centre_px(game.body[0])
        cursor.look_at(arrow_px(game, way_to_food(game)))
        sector, p = _next_move(cursor, game, game_shapes(game, best, cursor.way_out is not None))
        direction = list(DIRECTIONS)[sector // 2]
        if game.move(direction):
            cursor.loop.log("move", direction=direction, p=p, score=game.score)
            cursor.publish(Selection(sector // 2, direction, 1 - p))
    cursor.place = centre_px(game.body[0])
    cursor.hold((game_shapes(game, best),), _GAME_OVER_S if game.ending else _SHIFT_S)


def _next_move(cursor: Cursor, game: Game, shapes: Group) -> tuple[int, float]:
    """The paper's decoder gets no HELP: it finds a direction in a fifth of all seconds of noise."""
    sign, out = HelpSign(game), cursor.way_out

    def overlay() -> tuple[Shape, ...]:
        way_out = help_label(help_px(game, sign.way_out), out.label) if out and sign.aside else ()
        return (
            shapes,
            *(() if cursor.stepwise else help_label(help_px(game, sign.sector))),
            *way_out,
        )

    cursor.hold(overlay(), _SHIFT_S)
    judge = DirectionTest(stepwise=cursor.stepwise)
    while not cursor.loop.person.simulated or cursor.run_s < _SIMULATED_PATIENCE_S:
        cursor.show(overlay())
        sign.tick(now_s := cursor.loop.host_ns / NS_PER_S)
        if not cursor.run_s:
            judge = DirectionTest(stepwise=cursor.stepwise)
        if verdict := next(filter(None, map(judge.take, cursor.heard)), None):
            if out and sign.aside and verdict[0] == sign.way_out:
                if sign.leaves(now_s):
                    out.take()
            elif not cursor.stepwise and sign.calls(verdict[0], now_s):
                cursor.call.start()
            if verdict[0] % 2 == 0 and verdict[0] != sign.behind:
                return verdict
            judge = DirectionTest(stepwise=cursor.stepwise)
    raise StriateError("the simulated participant cannot move the snake: try another --seed")
