import pytest

from striate.simulation import Participant, simulate_recording
from striate.tracking.stimulus import tracking_paradigm
from striate.tracking.training import train_tracking
from tests.host.session.stage import Stage


def calibration(recipe, blocks):
    return simulate_recording(tracking_paradigm(recipe), Participant(person="strong"), blocks)


@pytest.fixture(scope="session")
def recording():
    return calibration("default", 2)


@pytest.fixture(scope="session")
def model(recording):
    return train_tracking(recording)


@pytest.fixture(scope="session")
def paper_model():
    return train_tracking(calibration("paper", 3), "paper")


@pytest.fixture
def stage(model):
    stage = Stage(session=1)
    stage.loop.edge.upload(model, 60)
    return stage


@pytest.fixture
def model_file(model, tmp_path):
    model.save(tmp_path / "cursor.model")
    return tmp_path / "cursor.model"
