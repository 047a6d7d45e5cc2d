import hashlib
import json
from pathlib import Path

import msgspec
import numpy as np
import pytest
import safetensors.numpy
from hypothesis import given
from hypothesis import strategies as st

from striate.evaluation import score_trials
from striate_protocol import model as model_file
from striate_protocol.model import Model, ModelError
from tests.host.decoders import synthetic

FROZEN = Path(__file__).with_name("frozen") / "v1.model"
"""TDCA trained on `synthetic.recording(channels=2, noise=0.3)`. Never make it again."""


@pytest.fixture
def model():
    return Model.load(FROZEN)


def sealed(arrays, info, version=1):
    """A file written as docs/reference/model-file.md says, with none of Striate's code."""
    envelope = json.dumps({"sha256": "0" * 64, "format": version, "info": info})
    content = safetensors.numpy.save(arrays, {"striate": envelope})
    return content.replace(b"0" * 64, hashlib.sha256(content).hexdigest().encode(), 1)


def test_the_frozen_model_still_decodes(model):
    assert (model.info.decoder, model.info.channels) == ("tdca", ("E0", "E1"))
    assert score_trials(model, synthetic.recording(channels=2, noise=0.3, seed=1)).accuracy == 1


def test_a_saved_model_is_private_and_reads_back(model, tmp_path):
    model.save(path := tmp_path / "copy.model")
    copy = Model.load(path)
    assert path.stat().st_mode & 0o777 == 0o600
    assert copy.info == model.info and copy.to_bytes() == model.to_bytes()
    assert all(np.array_equal(copy.arrays[name], array) for name, array in model.arrays.items())


def test_a_cut_or_a_changed_bit_is_refused_wherever_it_is():
    content = FROZEN.read_bytes()
    for at in [*range(600), *range(600, len(content), 13), len(content) - 1]:
        changed = content[:at] + bytes([content[at] ^ (1 << at % 8)]) + content[at + 1 :]
        for damaged in content[:at], changed:
            with pytest.raises(ModelError):
                Model.from_bytes(damaged)


@given(st.binary(max_size=200))
def test_other_bytes_are_no_model(content):
    with pytest.raises(ModelError, match="not a Striate model"):
        Model.from_bytes(content)


def test_a_later_field_is_ignored_and_a_later_format_is_named(model):
    info = msgspec.to_builtins(model.info)
    assert Model.from_bytes(sealed(model.arrays, info | {"later": 1})).info == model.info
    with pytest.raises(ModelError, match=r"format 2.*up to format 1"):
        Model.from_bytes(sealed(model.arrays, info, version=2))


def test_sealed_nonsense_is_refused(model):
    info = msgspec.to_builtins(model.info)
    with pytest.raises(ModelError, match="rate_hz"):
        Model.from_bytes(sealed(model.arrays, info | {"rate_hz": -1}))
    with pytest.raises(ModelError, match="F16"):
        Model.from_bytes(sealed({"half": np.zeros(2, np.float16)}, info))


def test_the_size_limit(model, monkeypatch):
    monkeypatch.setattr(model_file, "MAX_MODEL_BYTES", 1000)
    for action in model.to_bytes, lambda: Model.load(FROZEN):
        with pytest.raises(ModelError, match="larger than the limit"):
            action()


@pytest.mark.parametrize(
    ("set_up", "cause"),
    [
        ((["E0"], 250), "wrong channels.*2 channels.*has 1"),
        ((["E1", "E0"], 250), "E0 as channel 1.*has E1"),
        ((["E0", "E1"], 256), "wrong sampling rate"),
        ((["E0", "E1"], float("nan")), "wrong sampling rate"),
        ((["E0", "E1"], 250, 75), "wrong refresh rate.*60 Hz.*75 Hz"),
    ],
)
def test_a_misfit_names_the_field(model, set_up, cause):
    model.check_fits(["e0", "e1"], 250.1, 59.94)
    with pytest.raises(ModelError, match=cause):
        model.check_fits(*set_up)
