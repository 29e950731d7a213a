"""The guarantees hold after every step of a random walk. SMPPBRIDGE_TEST_WALKS asks for more walks."""

import os
import random

import pytest

from smppbridge.model import Stage
from tests.guarantees.auditor import Auditor
from tests.guarantees.walk import Walk
from tests.guarantees.world import DAY, KEPT_FOR

WALKS = int(os.environ.get("SMPPBRIDGE_TEST_WALKS", 8))
STEPS = 150


@pytest.fixture
def seeded(seed):
    """The relay's jitter too."""
    state = random.getstate()
    random.seed(seed)
    yield random.Random(seed)
    random.setstate(state)


@pytest.mark.parametrize("seed", range(WALKS))
async def test_the_guarantees_hold_whatever_happens(make_world, seeded):
    world = await make_world()
    walk, auditor = Walk(world, seeded), Auditor(world)

    async def calm_down(is_calm, wait):
        for _ in range(100):
            walk.calm_step()
            await world.come_to_rest()
            await auditor.check()
            if is_calm():
                return
            world.clock.advance(wait)
            await world.come_to_rest()
            await auditor.check()
        pytest.fail("something is stuck")

    for _ in range(STEPS):
        is_crash = await walk.step()
        await auditor.check()
        if await walk.upset(is_crash):
            await auditor.check()

    await world.mend_disk()
    await auditor.check()
    await calm_down(lambda: all(each.stage in (Stage.SENT, Stage.FINAL) for each in auditor.messages), 60)
    await calm_down(lambda: all(stage == Stage.FINAL for _, _, stage, *_ in world.machine.rows()[0]), DAY)
    auditor.check_the_end()

    world.clock.advance(KEPT_FOR + 1)
    await world.come_to_rest()
    assert world.machine.rows() == ([], {})
