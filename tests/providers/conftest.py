import pytest

pytest.register_assert_rewrite("tests.providers.rig")

from tests.providers.rig import rig_for  # noqa: E402


@pytest.fixture
async def rig(suite):
    async with rig_for(suite) as rig:
        yield rig
