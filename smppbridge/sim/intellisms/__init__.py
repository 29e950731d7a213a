"""IntelliSoftware's SMS gateway."""

from .rules import Error
from .simulator import IntelliSmsSimulator

__all__ = ["Error", "IntelliSmsSimulator"]
