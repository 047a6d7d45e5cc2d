"""What a model remembers of its calibration, so that it can be fitted again without it."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

import numpy as np

from striate.arrays import Floats
from striate.decoders.likelihood.features import HARMONICS, Flicker
from striate.decoders.likelihood.response import Layout
from striate.decoders.likelihood.statistics import Rows, Statistics
from striate.stimulus import Codes, Sinusoids, Stimulus
from striate_native.stages import Array
from striate_protocol.model import HOST_ONLY, MAX_MODEL_BYTES, ModelError

_VERSION = 2
_PREFIX = f"{HOST_ONLY}likelihood."


@dataclass(frozen=True, eq=False)
class Memory:
    statistics: Statistics
    flicker: Flicker
    layout: Layout
    roughness: Floats
    """(used channels,) of a typical calibration trial."""

    def arrays(self) -> dict[str, Array]:
        """For the model file; none if they would crowd it."""
        rows, flicker = self.statistics.rows, self.flicker
        values = vars(flicker.stimulus) | {
            "version": _VERSION,
            "eeg": rows.eeg,
            "labels": rows.labels,
            "weights": rows.weights,
            "shares": rows.shares,
            "scatter": self.statistics.scatter,
            "samples": self.statistics.samples,
            "frame_hz": flicker.frame_hz,
            "runs_on": flicker.runs_on,
            "pace": flicker.pace,
            "locking": flicker.locking,
            "layout": astuple(self.layout),
            "roughness": self.roughness,
        }
        arrays = {_PREFIX + name: _stored(v) for name, v in values.items() if v is not None}
        return arrays if sum(a.nbytes for a in arrays.values()) < MAX_MODEL_BYTES // 2 else {}


def _stored(value: object) -> Array:
    array = np.atleast_1d(np.asarray(value))
    return array.astype(np.int32) if array.dtype.kind in "biu" else array


def remembers(arrays: Mapping[str, Array]) -> bool:
    """Whether these are the arrays of a model whose memory this version can read."""
    return any(np.array_equal(arrays.get(_PREFIX + "version", ()), [v]) for v in (1, _VERSION))


def recalled(arrays: Mapping[str, Array]) -> Memory:
    if not remembers(arrays):
        raise ModelError(
            "this model cannot adapt: that takes one trained by this version of Striate with the "
            "default decoder, on a calibration whose mean responses fit in the model file"
        )
    own = {name.removeprefix(_PREFIX): arrays[name] for name in arrays if name.startswith(_PREFIX)}
    try:
        if own["version"].item() == 1:
            own |= _since_version_1(own)
        rows = Rows(own["eeg"], own["labels"], own["weights"], own["shares"])
        frame_hz = own["frame_hz"].item() if "frame_hz" in own else None
        rate_hz, *positions = own["layout"].tolist()
        shown = frame_hz, bool(own["runs_on"].item()), own["pace"].item()
        return Memory(
            Statistics(rows, own["scatter"], own["samples"].item()),
            Flicker(_stimulus(own), *shown, own["locking"].reshape(HARMONICS)),
            Layout(rate_hz, *map(int, positions)),
            own["roughness"],
        )
    except (KeyError, TypeError, ValueError) as error:
        raise ModelError(f"the model's memory is damaged ({error}): train it again") from None


def _since_version_1(own: Mapping[str, Array]) -> dict[str, Array]:
    """Its rows were whole up to their lengths, and locked wherever the phase was stated."""
    samples = own["eeg"].shape[1] - len(own["scatter"]) + 1
    return {
        "shares": (np.arange(samples) < own["lengths"][:, None]).astype(np.float32),
        "locking": np.full(HARMONICS, float("luminance" in own or "phases_rad" in own)),
    }


def _stimulus(own: Mapping[str, Array]) -> Stimulus:
    if "luminance" in own:
        return Codes(own["luminance"], own["rate_hz"].item())
    return Sinusoids(own["frequencies_hz"], own.get("phases_rad"), own.get("places"))
