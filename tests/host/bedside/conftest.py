import pytest

from tests.host.bedside.ward import Ward


@pytest.fixture
def ward(calibrated):
    """A ward to which the calibrated person returns."""
    return Ward()
