"""What the cursor tasks measure. Places are pixels from the field's centre, x right and y up."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Annotated, Any

import msgspec
import numpy as np

from striate.paradigms.patches import Point
from striate.paradigms.tracking import TARGET_RADIUS_PX
from striate_protocol.errors import StriateError

JITTER = "jitter"
PREDICTORS = ["evidence_nats_per_s", "projection_length"]


class Reach(msgspec.Struct, frozen=True):
    """One trial of a task. In the jitter task it starts on its target, and is a hit if it stays."""

    task: str
    target: Point
    path: Annotated[tuple[Point, ...], msgspec.Meta(min_length=1)]
    """The cursor at the start, twenty times a second, and at the end."""
    duration_s: Annotated[float, msgspec.Meta(gt=0)]
    hit: bool
    first_aim: Point | None = None
    """From the start to where the decoder put the gaze after the first second."""
    untrained_aim: Point | None = None
    """The same by the paper's untrained map."""
    stray_clicks: Annotated[int, msgspec.Meta(ge=0)] | None = None
    """Clicks off the target; None for a cursor that only had to touch it."""

    @property
    def intended(self) -> Point:
        return self.target[0] - self.path[0][0], self.target[1] - self.path[0][1]

    @property
    def bits(self) -> float:
        """log2((D + S) / S), where S is the target's diameter."""
        return math.log2(1 + math.hypot(*self.intended) / (2 * TARGET_RADIUS_PX))

    @property
    def fitts_bps(self) -> float:
        return self.bits / self.duration_s


def aim_errors(reaches: Iterable[Reach], *, untrained: bool = False) -> list[tuple[float, float]]:
    """For each reach with an aim: the angle in degrees, and the error over the intended length."""
    errors = []
    for reach in reaches:
        aim, intended = reach.untrained_aim if untrained else reach.first_aim, reach.intended
        if aim is not None and any(intended):
            ratio = complex(*aim) / complex(*intended)
            errors.append(
                (abs(float(np.angle(ratio, deg=True))) if ratio else 90.0, abs(ratio - 1))
            )
    return errors


def summarise(reaches: Sequence[Reach]) -> dict[str, float]:
    """Means over the reaches; a figure that they cannot give is left out."""
    figures: dict[str, float] = {}
    if aimed := [reach for reach in reaches if reach.task != JITTER]:
        hits = [reach for reach in aimed if reach.hit]
        figures["fitts_bps"] = fmean(reach.fitts_bps for reach in hits) if hits else 0.0
        seconds = sum(reach.duration_s for reach in aimed)
        figures["throughput_bps"] = sum(reach.bits for reach in hits) / seconds
        figures["success_rate"] = len(hits) / len(aimed)
        if hits:
            figures["time_to_target_s"] = fmean(reach.duration_s for reach in hits)
    clicking = [reach for reach in aimed if reach.stray_clicks is not None]
    if clicks := sum(reach.hit + (reach.stray_clicks or 0) for reach in clicking):
        figures["clicks_on_target"] = sum(reach.hit for reach in clicking) / clicks
    for prefix in "", "untrained_":
        if errors := aim_errors(aimed, untrained=bool(prefix)):
            angular, vector = np.mean(errors, axis=0).tolist()
            figures |= {f"{prefix}angular_error_deg": angular, f"{prefix}vector_error": vector}
    held = [reach for reach in reaches if reach.task == JITTER]
    if strays := [math.dist(place, reach.target) for reach in held for place in reach.path[1:]]:
        figures["jitter_px"] = math.sqrt(fmean(stray**2 for stray in strays))
        figures["within_target"] = fmean(stray <= TARGET_RADIUS_PX for stray in strays)
    return figures


def stored_reaches(events: Iterable[Mapping[str, Any]]) -> list[Reach]:
    """The reaches among the events of a recording."""
    try:
        return [msgspec.convert(event, Reach) for event in events if event["event"] == "reach"]
    except msgspec.ValidationError as error:
        raise StriateError(f"a reach in the recording is damaged: {error}") from None


def stored_predictor(events: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    """The predictor of the model that a recording was made with; empty if it has none."""
    return {
        name: event[name]
        for event in events
        if event["event"] == "predictor"
        for name in PREDICTORS
        if isinstance(event.get(name), float)
    }
