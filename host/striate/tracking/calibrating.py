"""From a tracking calibration to a model."""

import numpy as np

from striate.decoders.calibration import prepare
from striate.decoders.settings import LATENCY_S, Recipe, TrainingError, TrainSettings
from striate.paradigms import load_paradigm
from striate.paradigms.tracking import PX_PER_DEG, TRACKING
from striate.recordings.recording import Recording
from striate.tracking import gaze
from striate.tracking.paper import fit_paper
from striate.tracking.stimulus import Sectors
from striate_native.tracker import SECTORS
from striate_protocol.model import Model, ModelInfo

_LEAST_TRIALS = 32
_LEAST_NATS_PER_S, _WEAK_NATS_PER_S = 0.5, 4.0


def is_tracking(recording: Recording) -> bool:
    return recording.paradigm is not None and load_paradigm(recording.paradigm).name == TRACKING


def train_tracking(recording: Recording, recipe: Recipe = "default") -> Model:
    """Either recipe can be trained on either recipe's calibration."""
    if recording.paradigm is None or recording.refresh_hz is None:
        raise TrainingError(
            "the recording is no tracking calibration: `striate calibrate --paradigm tracking` "
            "makes one"
        )
    paradigm = load_paradigm(recording.paradigm)
    sectors = Sectors.of(paradigm, recording.refresh_hz)
    if recording.trials < _LEAST_TRIALS:
        raise TrainingError(
            f"the calibration has {recording.trials} trials, and tracking needs {_LEAST_TRIALS}: "
            "carry it on"
        )
    paper = recipe == "paper"
    latency_s = LATENCY_S if paper else gaze.LATENCY_S
    data = prepare(recording, TrainSettings(window_s=sectors.cycle_s, latency_s=latency_s))
    offsets_px = PX_PER_DEG * np.array([target.gaze_deg for target in paradigm.targets])
    arrays, predictor = (fit_paper if paper else gaze.fit_gaze)(data, offsets_px, sectors)
    info = ModelInfo(
        decoder="trca" if paper else "gaze",
        target_labels=paradigm.labels[:SECTORS],
        channels=recording.channels,
        rate_hz=float(recording.rate_hz),
        latency_s=latency_s,
        window_s=sectors.cycle_s,
        paradigm=recording.paradigm,
        refresh_hz=recording.refresh_hz,
        recipe=recipe,
        simulated=recording.simulated,
        notes=data.notes if paper else (*data.notes, *_judge(predictor)),
    )
    return Model(info, arrays | {"predictor": np.array([predictor])})


def predictor_of(model: Model) -> dict[str, float]:
    """What the calibration says of how well the person will do; more is better."""
    name = "projection_length" if model.info.recipe == "paper" else "evidence_nats_per_s"
    return {name: float(model.arrays["predictor"].mean())} if "predictor" in model.arrays else {}


def _judge(nats_per_s: float) -> list[str]:
    cure = "check the electrodes and the display's timing (`striate doctor`), and calibrate again"
    if nats_per_s < _LEAST_NATS_PER_S:
        raise TrainingError(f"the calibration shows no response to the flicker: {cure}")
    weak = f"the response is weak, so the cursor will be slow: {cure}"
    return [weak] if nats_per_s < _WEAK_NATS_PER_S else []
