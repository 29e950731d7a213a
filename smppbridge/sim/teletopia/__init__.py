"""A simulated Teletopia."""

from .simulator import TeletopiaSimulator

__all__ = ["TeletopiaSimulator"]
