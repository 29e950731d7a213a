"""Simulated SMS providers, for tests, demos and staging.

They follow the providers' guides and were never compared with a live provider. They import nothing from
the rest of the project, so that an encoding mistake in an adapter cannot be cancelled by the same one here.
"""

from .base import Simulator, Submission
from .faults import Delay, Drop, Fault, HttpError, Refuse
from .handset import Handset, Shown
from .intele import InteleSimulator
from .intellisms import IntelliSmsSimulator
from .sendega import SendegaSimulator
from .teletopia import TeletopiaSimulator

SIMULATORS: dict[str, type[Simulator]] = {
    cls.provider: cls for cls in (InteleSimulator, SendegaSimulator, TeletopiaSimulator, IntelliSmsSimulator)
}

__all__ = [
    "SIMULATORS",
    "Delay",
    "Drop",
    "Fault",
    "Handset",
    "HttpError",
    "InteleSimulator",
    "IntelliSmsSimulator",
    "Refuse",
    "SendegaSimulator",
    "Shown",
    "Simulator",
    "Submission",
    "TeletopiaSimulator",
]
