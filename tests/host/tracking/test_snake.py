import numpy as np
import pytest
from scipy import stats

from striate.session.frame_loop import Stopped
from striate.tracking.cursor import Cursor
from striate.tracking.snake.app import play
from striate.tracking.snake.confidence import standing_out
from striate.tracking.snake.game import Game
from striate.tracking.snake.view import FIELD_PX


def test_it_grows_by_eating_cannot_reverse_and_ends_at_a_wall_or_itself():
    game = Game(0)
    assert not game.move("left")
    for _ in range(2):
        game.food = game.body[0][0] + 1, game.body[0][1]
        game.move("right")
    assert (game.score, game.food in game.body) == (5, False)
    for direction in "up", "left", "down":
        game.move(direction)
    assert game.ending == "The snake bit itself"
    game = Game(0)
    while game.move("up"):
        pass
    assert (game.ending, game.moves) == ("The snake hit the wall", 4)


def test_the_confidence_test_is_students_and_passes_a_fifth_of_pure_noise():
    noise = np.sort(np.random.default_rng(0).standard_normal((3000, 8)))
    found = np.array([standing_out(scores) for scores in noise])
    assert found[0] == pytest.approx(stats.ttest_ind(noise[0, 7:], noise[0, :7]).pvalue)
    assert np.mean(found <= 0.05) == pytest.approx(0.2, abs=0.02)
    assert standing_out(np.zeros(8)) == 1


@pytest.mark.parametrize("recipe", ["model", "paper_model"])
def test_the_participant_eats(stage, request, recipe):
    model, game, moves = request.getfixturevalue(recipe), Game(0), []
    stage.loop.edge.upload(model, 60)
    play(Cursor(stage.loop, model, FIELD_PX, outputs=[moves.append]), game, most_moves=25)
    assert (game.score > 4, game.ending) == (True, "")
    assert sum(hasattr(move, "label") for move in moves) == 25


@pytest.mark.parametrize("gaze", [None, (0, 0), (120, 120)], ids=["away", "head", "diagonal"])
def test_it_waits_for_a_look_that_does_not_steer(stage, model, gaze):
    cursor, game = Cursor(stage.loop, model, FIELD_PX), Game(0)
    look_at = cursor.look_at
    cursor.look_at = lambda _: look_at(gaze and tuple(np.add(cursor.place, gaze)))
    stage.escape_after(20 * 60)
    with pytest.raises(Stopped):
        play(cursor, game)
    assert game.moves == 0
