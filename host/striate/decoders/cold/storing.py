"""What a cold start has learnt, as `host.` arrays of its last model."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy  # its slow submodules load on first use

from striate.decoders.cold import prior
from striate.decoders.cold.looks import SHORTEST_S, SeenLook, working
from striate.decoders.cold.setting import Setting
from striate_native.stages import Array
from striate_protocol.model import HOST_ONLY, Model, ModelError

_VERSION = 2
_PREFIX = f"{HOST_ONLY}cold."
_MOST_LOOKS, _LONGEST_S = 5000, 10.0
_CHANNELS_OF_VERSION_1 = 12


def stored(model: Model, setting: Setting, looks: Sequence[SeenLook], support: float) -> Model:
    arrays = {"version": np.array([_VERSION], np.int32), "board": _board(setting)}
    if looks:
        arrays |= {
            "eeg": np.hstack([look.eeg_uv for look in looks]),
            "samples": np.array([look.eeg_uv.shape[1] for look in looks], np.int32),
            "onsets": np.array([look.onset_sample for look in looks]),
            "flickers": np.array([look.flicker for look in looks], np.int32),
            "support": np.array([support]),
        }
    return Model(model.info, model.for_edge().arrays | {_PREFIX + n: a for n, a in arrays.items()})


def restored(model: Model, setting: Setting) -> tuple[list[SeenLook], float]:
    """The labelled looks, and their log-likelihood ratio. Raises `ModelError` unless the model has
    such a history, of these flickers and this amplifier.
    """
    own = {n.removeprefix(_PREFIX): a for n, a in model.arrays.items() if n.startswith(_PREFIX)}
    if (version := np.ravel(own.get("version", ())).tolist()) not in ([1], [_VERSION]):
        raise ModelError(
            "this model holds no cold start that this Striate can read: upgrade, or start afresh"
        )
    model.check_fits(setting.info.channels, setting.info.rate_hz, setting.info.refresh_hz)
    board, known = _board(setting), own.get("board", np.empty(0))
    if known.shape != board.shape or not np.allclose(known, board, rtol=0.01):
        raise ModelError("it was learnt on another board: use that board, or start afresh")
    if model.info.latency_s != setting.info.latency_s:
        raise ModelError(f"it was learnt with a latency of {model.info.latency_s:g} s: give that")
    if "eeg" not in own:
        return [], 0.0
    try:
        return _looks(own if version == [_VERSION] else _since_version_1(own, model), setting)
    except (LookupError, TypeError, ValueError) as error:
        raise ModelError(f"what was learnt is damaged ({error}): start afresh") from None


def _looks(own: Mapping[str, Array], setting: Setting) -> tuple[list[SeenLook], float]:
    samples, eeg_uv, rate_hz = own["samples"], own["eeg"], setting.info.rate_hz
    each = (min(len(samples), _MOST_LOOKS),)
    ranges = {
        "samples": (each, 1, round(_LONGEST_S * rate_hz)),
        "onsets": (each, -1.0, samples - SHORTEST_S * rate_hz + 1),
        "flickers": (each, 0, setting.stimulus.targets - 1),
        "support": ((1,), -np.inf, np.inf),
    }
    for name, (shape, least, most) in ranges.items():
        if own[name].shape != shape or isinstance(least, int) != (own[name].dtype.kind == "i"):
            raise ValueError(f"{name} has the wrong shape or type")
        if not np.all((least <= own[name]) & (own[name] <= most)):
            raise ValueError(f"{name} is out of range")
    if eeg_uv.shape != (len(setting.info.channels), samples.sum()):
        raise ValueError("eeg has the wrong shape")
    pieces = np.split(eeg_uv.astype(np.float32), samples.cumsum()[:-1], axis=1)
    looks = list(map(SeenLook, pieces, own["onsets"].tolist(), own["flickers"].tolist()))
    if not all(working(look.eeg_uv).any() for look in looks):
        raise ValueError("eeg is flat or missing")
    return looks, float(own["support"][0])


def _since_version_1(own: Mapping[str, Array], model: Model) -> dict[str, Array]:
    """It held the channels nearest Oz after the front end, and a key for each choice of looks.

    Those filters are run backwards, which undoes their delay, and the rate is raised again.
    """
    info, step = model.info, int(model.arrays["front.decimation"].item())
    kept = prior.nearest_channels(info.channels, _CHANNELS_OF_VERSION_1)
    if own["looks"].sum() != len(own["samples"]):
        raise ValueError("looks is out of range")
    keys, pieces, flickers = np.repeat(own["labels"][0], own["looks"]), [], []
    filtered = np.split(own["eeg"], own["samples"].cumsum()[:-1])
    for eeg, sound, codes, key in zip(filtered, own["sound"], own["codes"], keys, strict=True):
        if key >= 0 and len(eeg) * step >= SHORTEST_S * info.rate_hz:
            sections = model.arrays["front.sections"].astype(np.float64)
            eeg = scipy.signal.sosfilt(sections, eeg[::-1], axis=0)[::-1]
            if step > 1:
                eeg = scipy.signal.resample_poly(eeg, step, 1)[::-1]
                eeg = scipy.signal.sosfilt(model.arrays["front.antialias"], eeg, axis=0)[::-1]
            pieces.append(np.full((len(kept), len(eeg)), np.nan))
            pieces[-1][kept] = np.where(sound != 0, eeg, np.nan).T
            flickers.append(codes[key])
    return {
        "eeg": np.hstack(pieces),
        "samples": np.array([piece.shape[1] for piece in pieces]),
        "onsets": np.zeros(len(pieces)),
        "flickers": np.array(flickers),
        "support": np.array([np.inf]),
    }


def _board(setting: Setting) -> Array:
    """All the numbers that describe the stimulus."""
    parts = [np.ravel(part) for part in vars(setting.stimulus).values() if part is not None]
    return np.concatenate(parts).astype(np.float32)
