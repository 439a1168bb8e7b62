"""A study that elicits nominal HEPs and PSF multipliers, ready for its seeds and experts."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from app.analysis.psf.railway import FACTORS, ROLES
from app.errors import refusal
from app.study import Study
from app.study.percentiles import Question, Questionnaire
from app.study.psf import ERROR_TYPES, Factor, Level, Psf, Role

SEED_SLOTS = 9

PROBABILITY: dict[str, Any] = {"scale": "log", "unit": "probability", "upper": 1}
MULTIPLIER: dict[str, Any] = {"scale": "log", "unit": "times"}
_ERRORS = {
    "diagnosis": (
        "misjudges the situation or decides on the wrong response",
        "Count overlooking a sign, misreading it and drawing the wrong conclusion. Leave out slips in "
        "carrying out a right decision.",
    ),
    "action": (
        "knows what to do but carries it out wrongly",
        "Count a missed step, the wrong control, the wrong order and bad timing. Leave out wrong decisions.",
    ),
}
_RANGE = (
    "Give a low value, a middle value and a high value. You should be surprised, about 1 time in 20 each, to "
    "find the truth below the low value or above the high one."
)
_NOMINAL_INTRODUCTION = (
    "These questions ask how often people make errors in ordinary conditions: nothing makes the job "
    f"especially hard or easy. Think of a single occasion on which the job is done. {_RANGE}"
)
_MULTIPLIER_INTRODUCTION = (
    "These questions ask how one condition changes the chance of an error, with all else ordinary. 1 means no "
    f"change, 3 means three times as likely, and 0.5 means half as likely. {_RANGE}"
)


def psf_template(
    roles: Sequence[Role] = ROLES,
    factors: Sequence[Factor] = FACTORS,
    *,
    title: str = "Nominal HEPs and PSF multipliers",
) -> Study:
    """Two questionnaires, each with blank seed slots: their text, realization and source are for the admin to give.

    Raises InputError where the roles or factors do not fit together.
    """
    if not roles or not factors or not all(factor.levels for factor in factors):
        raise refusal("Give at least one role and one PSF, and each PSF a level other than nominal.")
    heps, hep_ids = _among_seeds(
        "H", [hep_wording(role, part) for role in roles for part in ERROR_TYPES], PROBABILITY
    )
    multipliers, multiplier_ids = _among_seeds(
        "M", [multiplier_wording(factor, level) for factor in factors for level in factor.levels], MULTIPLIER
    )
    nominal = Questionnaire(
        id="nominal", title="Error probabilities", introduction=_NOMINAL_INTRODUCTION, questions=heps
    )
    multiplier = Questionnaire(
        id="multipliers",
        title="Effects of conditions",
        introduction=_MULTIPLIER_INTRODUCTION,
        questions=multipliers,
    )
    psf = Psf(
        nominal_questionnaire=nominal.id,
        multiplier_questionnaire=multiplier.id,
        roles=[
            role.model_copy(update={"questions": {part: next(hep_ids) for part in ERROR_TYPES}})
            for role in roles
        ],
        factors=[_linked(factor, multiplier_ids) for factor in factors],
    )
    return Study(title=title, experts=[], questionnaires=[nominal, multiplier], psf=psf)


def _linked(factor: Factor, ids: Iterator[str]) -> Factor:
    levels = [level.model_copy(update={"question": next(ids)}) for level in factor.levels]
    return factor.model_copy(update={"levels": levels})


def hep_wording(role: Role, part: str) -> dict[str, str]:
    error, scope = _ERRORS[part]
    name = role.id[0].upper() + role.id[1:]
    return {
        "text": f"{name}, {part}: how likely is it that the person {error}?",
        "guidance": f"{name}: {role.description} {scope}" if role.description else scope,
    }


def multiplier_wording(factor: Factor, level: Level) -> dict[str, str]:
    return {
        "text": f"{factor.id}, {level.id}: by what factor does this multiply the chance of an error?",
        "guidance": f"{factor.description} {level.description} Compare with ordinary conditions.".strip(),
    }


def _among_seeds(
    prefix: str, targets: list[dict[str, str]], quantity: dict[str, Any]
) -> tuple[list[Question], Iterator[str]]:
    """The questions, and the targets' ids. Neither its id nor its place gives a seed away."""
    total, waiting = len(targets) + SEED_SLOTS, iter(targets)
    slots = set(np.random.default_rng(0).permutation(total)[:SEED_SLOTS].tolist())
    wordings: list[dict[str, Any]] = [{"kind": "seed"} if n in slots else next(waiting) for n in range(total)]
    questions = [Question(id=f"{prefix}{n}", **quantity, **wording) for n, wording in enumerate(wordings, 1)]
    return questions, (question.id for question in questions if not question.is_seed)
