"""A questionnaire's answers as arrays, and the way back to each question's own unit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.errors import refusal
from app.methods.arrays import Floats, floats
from app.methods.classical.assessments import Assessments, assess
from app.study import Study
from app.study.percentiles import Quantity, Question, Questionnaire

_LARGEST_LOGARITHM = 700


@dataclass(frozen=True)
class Answers:
    study: Study
    questionnaire: Questionnaire
    experts: list[str]
    questions: list[Question]
    data: Assessments

    @classmethod
    def of(cls, study: Study, name: str | None, *, overshoot: float = 0.1) -> Self:
        questionnaire = study.questionnaire(name)
        experts, questions = study.expert_ids, questionnaire.questions
        blank = [None] * len(questionnaire.percentiles)
        given = floats([[questionnaire.answer(e, q.id) or blank for q in questions] for e in experts])
        if np.isnan(given).all():
            raise refusal("No expert has submitted answers to this questionnaire yet.")
        data = assess(
            floats(questionnaire.percentiles) / 100,
            given,
            floats([question.realization for question in questions]),
            np.array([question.scale == "log" for question in questions]),
            overshoot=overshoot,
        )
        _check_ranges(data, questions)
        return cls(study, questionnaire, experts, questions, data)


def _check_ranges(data: Assessments, questions: list[Question]) -> None:
    for question, own, lower, upper in zip(
        questions, data.answers.swapaxes(0, 1), data.lower, data.upper, strict=True
    ):
        too_wide = question.scale == "log" and upper > _LARGEST_LOGARITHM
        if too_wide or (own <= lower).any() or (own >= upper).any():
            raise refusal(
                f"The range of question {question.id} is too {'wide' if too_wide else 'narrow'} to compute with. "
                f"Give a {'smaller' if too_wide else 'larger'} overshoot.",
                place="setting overshoot",
            )


def bounds(quantity: Quantity) -> tuple[float, float]:
    return (
        -np.inf if quantity.lower is None else quantity.lower,
        np.inf if quantity.upper is None else quantity.upper,
    )


def in_unit(scaled: Floats, quantity: Quantity) -> Floats:
    return floats(np.exp(scaled)) if quantity.scale == "log" else scaled


def reported(scaled: Floats, quantity: Quantity) -> Floats:
    """Values in the question's own unit, clipped to its bounds."""
    return floats(np.clip(in_unit(scaled, quantity), *bounds(quantity)))
