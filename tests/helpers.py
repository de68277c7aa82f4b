"""What tests in several folders share."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("LAGWISE_DATA") or ROOT / "data").resolve()


def public_data(name):
    """The path of a public data set that the project may not carry. Skips the test where it is absent."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"needs the public data set {name} in the folder LAGWISE_DATA: see docs/data.md")
    return path
