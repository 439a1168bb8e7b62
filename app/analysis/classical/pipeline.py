"""Runs the classical model from end to end."""

from typing import Any

import numpy as np

from app import display
from app.analysis.classical.answers import Answers, bounds, in_unit, reported
from app.analysis.classical.notices import classical_notices
from app.analysis.classical.result import (
    AlphaTrial,
    ClassicalResult,
    ExpertPerformance,
    PooledAnswer,
    PoolPerformance,
)
from app.analysis.classical.settings import ClassicalSettings
from app.analysis.result import Notice, in_order, value, whole
from app.analysis.stated import stated_weights
from app.errors import refusal
from app.methods.arrays import Floats, floats, normalise, weighted_mean
from app.methods.classical.assessments import with_ends
from app.methods.classical.decision_maker import (
    DecisionMaker,
    decision_maker,
    performance_weights,
    reaches,
    search_alpha,
)
from app.methods.classical.mixture import clipped_means
from app.methods.classical.scores import Scores, effective_seeds, score
from app.study import Study


def analyze_classical(
    study: Study, settings: ClassicalSettings, questionnaire: str | None
) -> ClassicalResult:
    answers = Answers.of(study, questionnaire, overshoot=settings.overshoot)
    data, power = answers.data, settings.power
    scores = score(data.answers, data, power=power)
    took_part = data.answered.any(axis=1)
    equal = decision_maker(data, floats(took_part), power=power)
    alpha, trials, pool, weights = None, [], equal, floats(took_part)
    notices: list[Notice] = []
    if settings.by_performance:
        alpha, trials = _choose_alpha(answers, scores, settings)
        cut, information = performance_weights(scores, floats([alpha]), by_item=settings.weights == "item")
        pool = decision_maker(data, cut[0], information, power=power)
        weights = (
            cut[0] * information[:, 0]
            if settings.weights == "global"
            else weighted_mean(pool.weights, axis=0)
        )
    elif settings.weights == "user":
        weights[took_part], notices = stated_weights(
            study, [answers.experts[e] for e in np.flatnonzero(took_part)]
        )
        pool = decision_maker(data, weights, power=power)
    shares = np.nan_to_num(normalise(weights))
    result = ClassicalResult(
        method="classical",
        title=study.title,
        input_fingerprint=study.fingerprint(),
        settings=settings,
        notices=[],
        questionnaire=answers.questionnaire.id,
        percentiles=answers.questionnaire.percentiles,
        effective_seeds=effective_seeds(data),
        experts={
            expert: ExpertPerformance(
                **_performance(scores, e), weight=shares[e], answered=data.answered[e].sum()
            )
            for e, expert in enumerate(answers.experts)
        },
        decision_maker=PoolPerformance(**_performance(pool.scores), alpha=alpha),
        equal_weight=PoolPerformance(**_performance(equal.scores)),
        alpha_trials=trials,
        questions={q.id: _pooled_answer(answers, k, pool, equal) for k, q in enumerate(answers.questions)},
    )
    notices += classical_notices(result, answers)
    return result.model_copy(update={"notices": in_order(notices, study)})


def seed_weights(study: Study, questionnaire: str | None, experts: list[str]) -> Floats:
    """Calibration × information of these experts, for weighing their other judgments."""
    answers = Answers.of(study, questionnaire)
    if not effective_seeds(answers.data):
        raise refusal(
            "No seed question with a realization has been answered.", place="setting expert_weights"
        )
    scores = score(answers.data.answers, answers.data)
    combined = np.nan_to_num(scores.calibration * scores.information)
    return floats([combined[answers.experts.index(expert)] for expert in experts])


def _choose_alpha(
    answers: Answers, scores: Scores, settings: ClassicalSettings
) -> tuple[float, list[AlphaTrial]]:
    if not effective_seeds(answers.data):
        raise refusal(
            f"{settings.weights.capitalize()} weights need seed questions, and no seed with a realization has "
            "been answered. Add realizations, or choose equal or user weights.",
            place="setting weights",
        )
    if settings.alpha != "optimal" and not reaches(scores.calibration, settings.alpha).any():
        best = int(np.nanargmax(scores.calibration))
        raise refusal(
            f"No expert's calibration reaches α = {settings.alpha:g}. The best is {answers.experts[best]}, with "
            f"{display.number(scores.calibration[best])}. Give a lower α, or “optimal”.",
            place="setting alpha",
        )
    search = search_alpha(answers.data, scores, by_item=settings.weights == "item", power=settings.power)
    trials = [
        AlphaTrial(
            alpha=alpha,
            experts=reaches(scores.calibration, alpha).sum(),
            calibration=search.calibration[a],
            information=search.information[a],
            combined=search.combined[a],
        )
        for a, alpha in enumerate(search.alphas)
        if not np.isnan(search.calibration[a])
    ]
    return (search.best if settings.alpha == "optimal" else settings.alpha), trials


def _performance(scores: Scores, assessor: int = 0) -> dict[str, Any]:
    calibration, information = scores.calibration[assessor], scores.information[assessor]
    return {
        "calibration": value(calibration),
        "information": value(information),
        "combined": value(calibration * information),
        "bin_counts": scores.bin_counts[assessor].tolist(),
    }


def _pooled_answer(answers: Answers, k: int, pool: DecisionMaker, equal: DecisionMaker) -> PooledAnswer:
    data, question = answers.data, answers.questions[k]
    members = np.flatnonzero(pool.weights[k] > 0)
    edges = with_ends(data.answers[members, k], floats(data.lower[k]), floats(data.upper[k]))
    lower, upper = bounds(question)
    means = clipped_means(
        edges, data.bin_probabilities, is_log=question.scale == "log", lower=lower, upper=upper
    )
    return PooledAnswer(
        kind="seed" if question.is_seed else "target",
        realization=question.realization,
        quantiles=whole(reported(pool.quantiles[k], question)),
        mean=float(means @ pool.weights[k, members]) if len(members) else None,
        equal_weight_quantiles=whole(reported(equal.quantiles[k], question)),
        range=whole(in_unit(floats([data.lower[k], data.upper[k]]), question)),
        weights={answers.experts[e]: pool.weights[k, e] for e in members},
    )
