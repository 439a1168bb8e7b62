"""The reference data, which lies beside the checkout and is no part of it."""

import json
import os
from pathlib import Path

import pytest

REFERENCE = Path(os.environ.get("HEPWISE_REFERENCE") or Path(__file__).parents[2] / "shared" / "reference")


def unavailable(reason):
    """Skip the test; under CI, where everything must run, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def reference_path(name):
    path = REFERENCE / name
    if not path.exists():
        unavailable(f"needs the reference file {name}; HEPWISE_REFERENCE names its folder")
    return path


def reference_json(name):
    return json.loads(reference_path(name).read_text(encoding="utf-8"))
