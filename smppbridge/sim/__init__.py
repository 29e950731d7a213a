"""Simulated SMS providers, for tests, demos and staging.

They follow the providers' guides and were never compared with a live provider. They import nothing from
the rest of the project, so that an encoding mistake in an adapter cannot be cancelled by the same one here.
"""

from .base import Simulator, Submission
from .faults import Delay, Drop, Fault, HttpError, Refuse
from .handset import Handset, Shown
from .intele import InteleSimulator
from .sendega import SendegaSimulator

SIMULATORS: dict[str, type[Simulator]] = {cls.provider: cls for cls in (InteleSimulator, SendegaSimulator)}

__all__ = [
    "SIMULATORS",
    "Delay",
    "Drop",
    "Fault",
    "Handset",
    "HttpError",
    "InteleSimulator",
    "Refuse",
    "SendegaSimulator",
    "Shown",
    "Simulator",
    "Submission",
]
for _name, _class in (("teletopia", "TeletopiaSimulator"), ("intellisms", "IntelliSmsSimulator")):
    try:
        SIMULATORS[_name] = getattr(__import__(f"smppbridge.sim.{_name}", fromlist=["x"]), _class)
    except Exception as _error:  # while it is being written
        if "No module named" not in str(_error):
            print("not loaded:", _name, repr(_error))
