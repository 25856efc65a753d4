"""System programs that some tests need."""

import pytest


def require(path, name, package):
    if path is None:
        pytest.skip(f"{name} is not installed; on Debian or Ubuntu: apt-get install {package}")
    return path
