"""Small made-up studies, and the real ones."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from app.formats import read_study
from app.study import load_study
from tests.reference import reference_path


def content_of(answers, questions, *, percentiles=(5, 50, 95), weights=None):
    questionnaire = {
        "id": "main",
        "percentiles": list(percentiles),
        "questions": questions,
        "answers": answers,
    }
    experts = [{"id": name, "weight": (weights or {}).get(name)} for name in answers]
    return {"format": "hepwise-study", "version": 1, "experts": experts, "questionnaires": [questionnaire]}


def study_of(answers, questions, **more):
    return load_study(content_of(answers, questions, **more))


def linear(name, realization=None, **more):
    return {"id": name, "scale": "linear", "realization": realization, **more}


def made_up(seed=0, *, experts=5, seeds=6, targets=2, percentiles=(5, 50, 95), gaps=0.0, coarse=False):
    """The content of a study file. `coarse` answers are small whole numbers, so ties abound."""
    random = np.random.default_rng(seed)

    def values(count):
        drawn = random.choice(12, count, replace=False) + 1 if coarse else random.lognormal(0, 1, count)
        return sorted(map(float, drawn))

    questions = [
        {"id": f"Q{k}", "scale": ("linear", "log")[k % 2], "realization": values(1)[0] if k < seeds else None}
        for k in range(seeds + targets)
    ]
    answers = {
        f"E{e}": {q["id"]: values(len(percentiles)) for q in questions if e == 0 or random.random() >= gaps}
        for e in range(experts)
    }
    weights = {name: float(random.integers(1, 5)) for name in answers if random.random() < 0.7}
    return content_of(answers, questions, percentiles=percentiles, weights=weights)


contents = st.builds(
    made_up,
    st.integers(0, 10**6),
    experts=st.integers(2, 5),
    seeds=st.integers(3, 5),
    percentiles=st.sampled_from([(5, 50, 95), (10, 90), (5, 25, 50, 75, 95)]),
    gaps=st.sampled_from([0, 0.35]),
    coarse=st.booleans(),
)
weighings = st.sampled_from(
    [
        {},
        {"weights": "item"},
        {"alpha": 0, "power": 0.5},
        {"weights": "item", "alpha": 0, "overshoot": 0.3},
        {"weights": "equal"},
        {"weights": "user"},
    ]
)


def without(content, names):
    """The study as if these experts or questions had never been in it."""
    (questionnaire,) = content["questionnaires"]
    answers = {
        expert: {question: values for question, values in own.items() if question not in names}
        for expert, own in questionnaire["answers"].items()
        if expert not in names
    }
    questions = [question for question in questionnaire["questions"] if question["id"] not in names]
    weights = {expert["id"]: expert.get("weight") for expert in content["experts"]}
    return study_of(
        answers, questions, percentiles=questionnaire.get("percentiles", (5, 50, 95)), weights=weights
    )


@cache
def real(name):
    return read_study(reference_path(f"excalibur/{name}"))


def codes(result):
    return [notice.code for notice in result.notices]
