"""Intele's SMS gateway."""

from .simulator import InteleSimulator

__all__ = ["InteleSimulator"]
