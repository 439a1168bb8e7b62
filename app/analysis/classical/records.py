"""From the arrays of the mathematics to the records of a result."""

from typing import Any

import numpy as np

from app.analysis.classical.answers import Answers
from app.analysis.classical.result import (
    AlphaTrial,
    ClassicalResult,
    ExpertPerformance,
    PooledAnswer,
    PoolPerformance,
)
from app.analysis.classical.settings import ClassicalSettings
from app.analysis.result import value, whole
from app.methods.arrays import Floats, normalise
from app.methods.classical.decision_maker import DecisionMaker
from app.methods.classical.scores import Scores, effective_seeds


def assemble(
    method: str,
    answers: Answers,
    settings: ClassicalSettings,
    *,
    experts: dict[str, ExpertPerformance],
    pool: DecisionMaker,
    equal: DecisionMaker,
    alpha: float | None,
    trials: list[AlphaTrial],
    means: Floats,
) -> ClassicalResult:
    """The result, still without its notices."""
    return ClassicalResult(
        method=method,
        title=answers.study.title,
        input_fingerprint=answers.study.fingerprint(),
        settings=settings,
        notices=[],
        questionnaire=answers.questionnaire.id,
        percentiles=answers.questionnaire.percentiles,
        effective_seeds=effective_seeds(answers.data),
        experts=experts,
        decision_maker=PoolPerformance(**_performance(pool.scores), alpha=alpha),
        equal_weight=PoolPerformance(**_performance(equal.scores)),
        alpha_trials=trials,
        questions=_pooled_answers(answers, pool, equal, means),
    )


def expert_records(
    answers: Answers, scores: Scores, weights: Floats, discrepancy: Floats | None = None
) -> dict[str, ExpertPerformance]:
    shares, answered = np.nan_to_num(normalise(weights)), answers.data.answered.sum(axis=1).tolist()
    return {
        expert: ExpertPerformance(
            **_performance(scores, e),
            weight=shares[e],
            answered=answered[e],
            discrepancy=None if discrepancy is None else value(discrepancy[e]),
        )
        for e, expert in enumerate(answers.experts)
    }


def _performance(scores: Scores, assessor: int = 0) -> dict[str, Any]:
    calibration, information = scores.calibration[assessor], scores.information[assessor]
    return {
        "calibration": value(calibration),
        "information": value(information),
        "combined": value(calibration * information),
        "bin_counts": scores.bin_counts[assessor].tolist(),
    }


def _pooled_answers(
    answers: Answers, pool: DecisionMaker, equal: DecisionMaker, means: Floats
) -> dict[str, PooledAnswer]:
    pooled, equally = answers.reported(np.stack([pool.quantiles, equal.quantiles])).tolist()
    ranges, weights = answers.in_unit(np.column_stack(pool.ends)).tolist(), pool.weights.tolist()
    return {
        question.id: PooledAnswer(
            kind="seed" if question.is_seed else "target",
            realization=question.realization,
            quantiles=whole(pooled[k]),
            mean=value(means[k]),
            equal_weight_quantiles=whole(equally[k]),
            range=whole(ranges[k]),
            weights={
                name: share for name, share in zip(answers.experts, weights[k], strict=True) if share > 0
            },
        )
        for k, question in enumerate(answers.questions)
    }
