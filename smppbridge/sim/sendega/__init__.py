"""Sendega's SMS gateway."""

from .simulator import SendegaSimulator

__all__ = ["SendegaSimulator"]
