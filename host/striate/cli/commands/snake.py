"""`striate snake`."""

from typing import Annotated

import typer

from striate.cli.output import JsonFlag, print_json, say
from striate.cli.tracking import Pointing, run_facts, takes_pointing

_SIMULATED_MOVES = 100


@takes_pointing
def command(
    pointing: Pointing,
    moves: Annotated[
        int | None,
        typer.Option(
            min=1, help=f"Play one game of at most so many; simulated, {_SIMULATED_MOVES}."
        ),
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Play snake by gaze, one game after another until Esc."""
    from striate.tracking.snake.app import play
    from striate.tracking.snake.game import Game
    from striate.tracking.snake.view import FIELD_PX

    with pointing.cursor(FIELD_PX, None) as cursor:
        simulated = cursor.loop.person.simulated
        moves = moves or (_SIMULATED_MOVES if simulated else None)
        games = [Game(pointing.live.seed if simulated else None)]
        play(cursor, games[0], most_moves=moves)
        while moves is None:
            games.append(Game())
            play(cursor, games[-1], max(game.score for game in games))
    best = max(games, key=lambda game: game.score)
    if json:
        result = {"score": best.score, "moves": best.moves, "crashed": bool(best.ending)}
        print_json(result | run_facts(cursor))
    else:
        say(f"Score {best.score}, in {best.moves} moves{' (simulated)' * simulated}.")
