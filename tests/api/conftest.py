import pytest

from tests.api.client import Api


@pytest.fixture
def api(rig):
    """Not yet started, so that the test can change the settings."""
    return Api(rig)
