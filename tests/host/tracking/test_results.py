import math

import pytest

from striate.tracking.results import Reach, stored_reaches, summarise
from striate.tracking.tasks import task_targets
from striate_protocol.errors import StriateError


def test_the_figures_of_a_worked_example():
    reaches = [
        Reach("fixed", (240, 0), ((0, 0), (200, 0)), 4, True, (240, 240), (0, 0)),
        Reach("fixed", (0, 90), ((0, 10), (0, 50)), 1, True, (0, 40), (0, -80)),
        Reach("fixed", (0, 240), ((0, 0), (0, 0)), 15, False),
        Reach("jitter", (0, 0), ((0, 0), (0, 10), (70, 0)), 10, False),
    ]
    assert summarise(reaches) == pytest.approx(
        {
            "fitts_bps": (2 / 4 + 1 / 1) / 2,
            "throughput_bps": (2 + 1) / (4 + 1 + 15),
            "success_rate": 2 / 3,
            "time_to_target_s": 2.5,
            "angular_error_deg": 22.5,
            "vector_error": 0.75,
            "untrained_angular_error_deg": 135,
            "untrained_vector_error": 1.5,
            "jitter_px": 50,
            "within_target": 0.5,
        }
    )
    assert summarise(reaches[2:3]) == {"fitts_bps": 0, "throughput_bps": 0, "success_rate": 0}


def test_clicks_off_the_target_are_counted_in_hits_and_in_misses():
    reaches = [Reach("fixed", (240, 0), ((0, 0),), 4, hit, stray_clicks=2) for hit in (True, False)]
    assert summarise(reaches)["clicks_on_target"] == 1 / 5


def test_the_tasks_have_the_papers_targets():
    fixed = task_targets("fixed", trials=96)
    assert len(set(fixed[:32])) == len(set(fixed)) == 32
    chain = task_targets("random", 3)
    assert len(chain) == 12
    assert all(math.dist(a, b) > 90 for a, b in zip([(0, 0), *chain], chain, strict=False))
    assert len(set(task_targets("jitter"))) == 9


def test_a_stored_reach_of_the_first_format_is_read_and_a_damaged_one_refused():
    event = {"event": "reach", "time_s": 3.0, "task": "fixed", "target": [80, 0], "hit": True}
    event |= {"path": [[0, 0], [40, 0]], "duration_s": 0.5, "first_aim": None}
    assert summarise(stored_reaches([{"event": "cue"}, event]))["fitts_bps"] == 2
    with pytest.raises(StriateError, match="damaged"):
        stored_reaches([event | {"path": []}])
