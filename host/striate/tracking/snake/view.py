"""How snake looks."""

import math
from collections.abc import Iterator

from striate.display import Group, Line, Shape, Text
from striate.display.frame import AMBER, BLACK, GREEN, MUTED, RED, WHITE, Colour
from striate.display.sectors import box, disc, status_line
from striate.paradigms.patches import Point
from striate.paradigms.tracking import PX_PER_DEG, to_deg
from striate.tracking.gaze import PROBE_PX
from striate.tracking.snake.game import COLUMNS, DIRECTIONS, ROWS, Cell, Game, beside
from striate_native.tracker import SECTORS

FIELD_PX = 1440, 800
"""The board, and room around it for the arrows."""

_CELL_PX = 68.0
_TAIL: Colour = (30, 140, 150)


def centre_px(cell: Cell) -> Point:
    return (cell[0] - (COLUMNS - 1) / 2) * _CELL_PX, (cell[1] - (ROWS - 1) / 2) * _CELL_PX


def arrow_px(game: Game, direction: str) -> Point:
    """Where to look for a move."""
    return _from(centre_px(game.body[0]), direction, PROBE_PX)


def help_px(game: Game, sector: int) -> Point:
    (x, y), angle = centre_px(game.body[0]), math.tau * sector / SECTORS
    return x + PROBE_PX * math.cos(angle), y + PROBE_PX * math.sin(angle)


def game_shapes(game: Game, best: int, way_out: bool = False) -> Group:
    calling = "Look at HELP to call or to leave." if way_out else "Follow HELP to call."
    line = game.ending or f"Look at an arrow to move. Look at the head or away to wait. {calling}"
    shapes = [
        *_board(),
        *_apple(centre_px(game.food)),
        *_snake(game),
        Text(f"Score {game.score}", to_deg((-720, 445)), 1.1, align="left", bold=True),
        Text(f"Best {max(best, game.score)}", to_deg((720, 445)), 1.1, MUTED, "right"),
        status_line(line, AMBER if game.ending else MUTED),
    ]
    for direction in () if game.ending else DIRECTIONS:
        if beside(game.body[0], direction) != game.body[1]:
            shapes += _arrow(arrow_px(game, direction), direction)
    if game.ending:
        shapes.append(box((0, 0), (620, 150), (16, 19, 26, 235), 24))
        shapes.append(Text(f"Game over. Score {game.score}", (0, 0), 1.4, bold=True))
    return Group(tuple(shapes))


def _from(point: Point, direction: str, ahead: float, aside: float = 0.0) -> Point:
    x, y = DIRECTIONS[direction]
    return point[0] + ahead * x - aside * y, point[1] + ahead * y + aside * x


def _line(start: Point, end: Point, width_px: float, colour: Colour) -> Line:
    return Line(to_deg(start), to_deg(end), width_px / PX_PER_DEG, colour)


def _board() -> Iterator[Shape]:
    yield box((0, 0), (COLUMNS * _CELL_PX + 16, ROWS * _CELL_PX + 16), (205, 212, 224), 20, 6)
    for x in range(COLUMNS):
        for y in range(ROWS):
            yield disc(centre_px((x, y)), 2.5, (255, 255, 255, 90))


def _apple(at: Point) -> Iterator[Shape]:
    x, y = at
    yield disc((x - 7, y - 3), 19, RED)
    yield disc((x + 7, y - 3), 19, RED)
    yield _line((x + 2, y + 17), (x + 11, y + 24), 8, GREEN)


def _snake(game: Game) -> Iterator[Shape]:
    places = [centre_px(cell) for cell in game.body]
    for k in reversed(range(1, len(places))):
        back = k / len(places)
        red, green, blue = (round(a + back * (b - a)) for a, b in zip(GREEN, _TAIL, strict=True))
        yield _line(places[k], places[k - 1], 44 - 14 * back, (red, green, blue))
    yield disc(places[0], 29, GREEN)
    for side in -12, 12:
        yield disc(_from(places[0], game.heading, 8, side), 8.5, WHITE)
        yield disc(_from(places[0], game.heading, 11, side), 4.5, BLACK)


def _arrow(at: Point, direction: str) -> Iterator[Shape]:
    for width_px, colour in (9, BLACK), (5, AMBER):
        for side in -15, 15:
            yield _line(_from(at, direction, -9, side), _from(at, direction, 7), width_px, colour)
