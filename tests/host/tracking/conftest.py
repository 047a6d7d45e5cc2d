from functools import cache

import pytest

from striate.simulation import Participant, simulate_recording
from striate.tracking.calibrating import train_tracking
from striate.tracking.stimulus import tracking_paradigm
from striate_protocol.model import Model
from tests.host.session.stage import Stage
from tests.shared import built_once


@cache
def calibration(recipe, blocks):
    return simulate_recording(tracking_paradigm(recipe), Participant(person="strong"), blocks)


def trained(tmp_path_factory, recipe, blocks):
    def build(folder):
        train_tracking(calibration(recipe, blocks), recipe).save(folder / "model")

    return Model.load(built_once(tmp_path_factory, f"cursor-{recipe}", build) / "model")


@pytest.fixture(scope="session")
def recording():
    return calibration("default", 2)


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    return trained(tmp_path_factory, "default", 2)


@pytest.fixture(scope="session")
def paper_model(tmp_path_factory):
    return trained(tmp_path_factory, "paper", 3)


@pytest.fixture
def stage(model):
    stage = Stage(session=1)
    stage.loop.edge.upload(model, 60)
    return stage


@pytest.fixture
def model_file(model, tmp_path):
    model.save(tmp_path / "cursor.model")
    return tmp_path / "cursor.model"
