"""Real files and outside tools: a test skips without them, except in CI, where it fails."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def unavailable(why):
    if os.environ.get("CI"):
        pytest.fail(f"{why}; CI may not skip this test")
    pytest.skip(why)


def shared(path):
    if not (SHARED / path).exists():
        unavailable(f"../shared/{path} is absent")
    return SHARED / path


def data(path):
    return shared(f"data/{path}")


def program(name):
    return shutil.which(name) or unavailable(f"{name} is not installed")
