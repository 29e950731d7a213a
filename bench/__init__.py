"""Measures the real daemon against the project's targets: `python -m bench --help`. Needs Linux.

The bridge and the simulated provider each have a process. The command's own process is the load generator,
and does nothing else while a clock runs.
"""


class Invalid(Exception):
    """The run did not do what it set out to measure, so it has no figure."""
