import os
import shutil

import pytest

from tests.host.bedside.ward import Ward


@pytest.fixture(scope="session")
def first_use(tmp_path_factory):
    """A home with one calibrated person, and the ward in which that was done."""
    if ready := os.environ.get("STRIATE_CALIBRATED"):  # saves time when one test is run often
        return ready, None
    home = tmp_path_factory.mktemp("calibrated") / "home"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STRIATE_HOME", str(home))
        return home, Ward().run(Ward.first_use)


@pytest.fixture
def ward(first_use, striate_home):
    """A ward to which that person returns."""
    shutil.copytree(first_use[0], striate_home)
    return Ward()
