"""The paper's cursor tasks: "fixed", "random" and "jitter"."""

import itertools
import math
from collections.abc import Iterator

import msgspec
import numpy as np

from striate.display import Group
from striate.display.sectors import CURSOR_RADIUS_PX, status_line, target_shapes
from striate.paradigms.patches import Point
from striate.paradigms.tracking import FIELD_PX, STAGE_TWO, TARGET_RADIUS_PX
from striate.tracking.cursor import Cursor
from striate.tracking.paper import project
from striate.tracking.results import JITTER, Reach
from striate.tracking.stimulus import BLOCKS

LIMIT_S = 15.0
_CUE_S = 0.5
_FEEDBACK_S = 0.7
_JITTER_S = 10.0
_RANDOM_TRIALS = 12
_CONTACT_PX = TARGET_RADIUS_PX + CURSOR_RADIUS_PX


def task_targets(task: str, seed: int = 0, trials: int | None = None) -> list[Point]:
    """The task's targets in a seeded order: as many as the paper has in a block, or `trials`."""
    random = np.random.default_rng(seed)
    if task == "random":
        chain, reach = [(0.0, 0.0)], FIELD_PX / 2 - TARGET_RADIUS_PX
        while len(chain) <= (trials or _RANDOM_TRIALS):
            x, y = random.uniform(-reach, reach, 2).tolist()
            if math.dist((x, y), chain[-1]) > 2 * _CONTACT_PX:
                chain.append((x, y))
        return chain[1:]
    thirds = (-FIELD_PX / 3, 0.0, FIELD_PX / 3)
    places = STAGE_TWO if task == "fixed" else [(x, y) for x in thirds for y in thirds]
    trials = trials or len(places)
    blocks = [random.permutation(len(places)) for _ in range(math.ceil(trials / len(places)))]
    return [places[k] for k in np.concatenate(blocks)[:trials]]


def run_task(
    cursor: Cursor, task: str, targets: list[Point], contact_px: float = _CONTACT_PX
) -> Iterator[Reach]:
    """Yields each reach as it ends. A cursor that can click has to; any other only has to touch.

    It touches within `contact_px` of the target's centre.
    """
    what = "the cursor" if task == JITTER else "the green disc"
    cursor.place = 0.0, 0.0
    for done, target in enumerate(targets, 1):
        line = status_line(f"{done} of {len(targets)}: look at {what}")
        start = {"fixed": (0.0, 0.0), "random": cursor.place, JITTER: target}[task]
        shapes = Group((*target_shapes(target), line))
        while (reach := _attempt(cursor, task, start, target, shapes, contact_px)) is None:
            cursor.loop.log("void", reason="the link or the signal was lost")
        cursor.loop.log("reach", **msgspec.structs.asdict(reach))
        yield reach
        if task != JITTER and cursor.loop.display.visible:
            verdict = f"Hit in {reach.duration_s:.1f} s" if reach.hit else "Out of time"
            cursor.hold((*target_shapes(target), status_line(verdict)), _FEEDBACK_S)


def _attempt(
    cursor: Cursor, task: str, start: Point, target: Point, shapes: Group, contact_px: float
) -> Reach | None:
    """None if link or signal was lost on the way."""
    cursor.place = start
    cursor.look_at(target)
    cursor.hold((shapes,), _CUE_S)
    path, hit, strays = [start], False, 0
    first_aim = untrained_aim = None
    frames_a_point = round(cursor.view.refresh_hz / 20)
    for frame in itertools.count(1):
        if task == JITTER:
            cursor.look_at(cursor.place)
        cursor.show((shapes,))
        if not cursor.run_s:
            return None
        for velocity in cursor.heard:
            if velocity.block < BLOCKS and any(velocity.aim):
                x, y = np.add(velocity.aim, cursor.place) - start
                first_aim = float(x), float(y)
            if velocity.block == BLOCKS - 1 and velocity.scores and cursor.stepwise:
                x, y = project(np.array(velocity.scores))
                first_aim, untrained_aim = velocity.aim, (float(x), float(y))
        touching = math.dist(cursor.place, target) <= contact_px
        hit = task != JITTER and touching and (cursor.clicked or cursor.dwell is None)
        strays += cursor.clicked and not touching
        over = hit or cursor.run_s >= (_JITTER_S if task == JITTER else LIMIT_S)
        if over or frame % frames_a_point == 0:
            path.append((round(cursor.place[0], 1), round(cursor.place[1], 1)))
        if over:
            break
    if task == JITTER:
        hit = all(math.dist(place, target) <= TARGET_RADIUS_PX for place in path)
    aims = first_aim, untrained_aim
    return Reach(
        task, target, tuple(path), cursor.run_s, hit, *aims, strays if cursor.dwell else None
    )
