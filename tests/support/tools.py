"""Programs from outside Python. A user's machine may lack them; CI may not."""

import os
import shutil

import pytest

_SEARCHED = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])


def needs(program, *, package):
    """The program's path. Skips the test if it is not installed."""
    return shutil.which(program, path=_SEARCHED) or pytest.skip(f"needs {program}: apt-get install {package}")
