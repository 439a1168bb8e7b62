"""Small made-up studies."""

import numpy as np
import pytest

from app.study import load_study
from app.study.cpcs import CPCS
from tests.reference import reference_json

METHODS = ("two-tuple-er", "bipolar", "effect-er", "basic")
HEP_METHODS = METHODS[:3]
NEUTRAL_HEP = 5e-5**0.5


def study_of(*tasks, weights=None, **cream):
    """Each task is a list with one row of nine ratings for each expert, or None where they did not rate it."""
    experts = [f"E{e + 1}" for e in range(len(tasks[0]))]
    ratings = {
        f"T{t + 1}": {expert: list(row) for expert, row in zip(experts, rows, strict=True) if row is not None}
        for t, rows in enumerate(tasks)
    }
    return load_study(
        {
            "format": "hepwise-study",
            "version": 1,
            "experts": [{"id": name, "weight": weights and weights[e]} for e, name in enumerate(experts)],
            "cream": {"tasks": [{"id": task} for task in ratings], "ratings": ratings, **cream},
        }
    )


def row(rest=0, **ratings):
    return [ratings.get(cpc, rest) for cpc in CPCS]


def random_study(tasks, experts, *, seed=0, **cream):
    return study_of(*np.random.default_rng(seed).integers(-3, 4, (tasks, experts, 9)).tolist(), **cream)


def reference_study(name):
    return load_study(reference_json(f"{name}.json"))


def changed(study, change):
    """A copy of the study after `change` has edited its JSON."""
    content = study.to_json()
    change(content)
    return load_study(content)


def heps(result):
    return [task.hep for task in result.tasks.values()]


def close_to(expected):
    """Equal but for rounding noise; None is only None."""
    return expected if expected is None else pytest.approx(expected, rel=1e-9)


def notices(result):
    return {notice.code: notice.message for notice in result.notices}
