"""A study in the database as a study document. Only submitted answers enter it."""

from collections import defaultdict
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.elicitation.forms import RANKING
from app.elicitation.items.comparison import as_matrix
from app.elicitation.models import Answer, Sheet
from app.studies.guidance import standard_guidance
from app.studies.models import Question, Questionnaire, Study
from app.study import Study as Document
from app.study import load_study
from app.study.cpcs import CPCS
from app.study.document import FORMAT, VERSION

# By form, expert and item: the value and the reason.
_Given = dict[str, dict[str, dict[str, tuple[Any, str]]]]


def snapshot(db: Session, study: Study, *, round_: int | None = None) -> Document:
    """Of the current round, unless another is named. Experts appear under their pseudonyms."""
    given = _submitted(db, study, round_ or study.round)
    return load_study(
        {
            "format": FORMAT,
            "version": VERSION,
            **{
                name: getattr(study, name)
                for name in ("title", "description", "credit", "made_up", "skipped", "psf")
            },
            "experts": [{"id": expert.code, "weight": expert.weight} for expert in study.experts],
            "cream": _cream(study, given) if study.tasks else None,
            "questionnaires": [
                _questionnaire(q, given[f"questionnaire-{q.id}"]) for q in study.questionnaires
            ],
        }
    )


def _submitted(db: Session, study: Study, round_: int) -> _Given:
    codes = {expert.id: expert.code or "" for expert in study.experts}
    rows = db.connection().execute(
        select(Sheet.form, Sheet.member_id, Answer.item, Answer.value, Answer.reason)
        .join(Answer)
        .where(Sheet.study_id == study.id, Sheet.round == round_, Sheet.submitted_at.is_not(None))
        .order_by(Sheet.member_id)
    )
    given: _Given = defaultdict(lambda: defaultdict(dict))
    for form, member_id, item, value, reason in rows:
        if member_id in codes:
            given[form][codes[member_id]][item] = (value, reason)
    return given


def _nines(by_expert: dict[str, dict[str, tuple[Any, str]]], column: int) -> dict[str, list[Any]]:
    return {expert: [items[cpc][column] for cpc in CPCS] for expert, items in by_expert.items()}


def _cream(study: Study, given: _Given) -> dict[str, Any]:
    rated = {task.code: given[f"task-{task.id}"] for task in study.tasks if given[f"task-{task.id}"]}
    reasons = {
        task: {expert: nine for expert, nine in _nines(by_expert, 1).items() if any(nine)}
        for task, by_expert in rated.items()
    }
    return {
        "scale": study.scale,
        "tasks": [
            {"id": task.code}
            | {name: getattr(task, name) for name in ("title", "description", "steps", "context")}
            for task in study.tasks
        ],
        "ratings": {task: _nines(by_expert, 0) for task, by_expert in rated.items()},
        "reasons": {task: by_expert for task, by_expert in reasons.items() if by_expert},
        "cpc_weights": study.cpc_weights,
        "importance": _nines(given["importance"], 0),
        "ahp": {
            e: as_matrix({key: value for key, (value, _) in items.items()})
            for e, items in given["ahp"].items()
        },
        "g1": {expert: items[RANKING][0] for expert, items in given["g1"].items()},
        "guidance": {
            cpc: parts | study.guidance.get(cpc, {})
            for cpc, parts in standard_guidance(study.guidance_set).items()
        },
    }


def _question(question: Question) -> dict[str, Any]:
    names = ("text", "guidance", "unit", "scale", "lower", "upper", "realization", "source")
    is_waiting = question.kind == "seed" and question.realization is None
    return {"id": question.code, "kind": "seed" if is_waiting else None} | {
        n: getattr(question, n) for n in names
    }


def _questionnaire(
    questionnaire: Questionnaire, given: dict[str, dict[str, tuple[Any, str]]]
) -> dict[str, Any]:
    def column(items: dict[str, tuple[Any, str]], k: int) -> dict[str, Any]:
        return {
            q.code: items[q.key][k] for q in questionnaire.questions if q.key in items and items[q.key][k]
        }

    return {
        "id": questionnaire.code,
        **{name: getattr(questionnaire, name) for name in ("title", "introduction", "percentiles")},
        "questions": [_question(question) for question in questionnaire.questions],
        "answers": {expert: column(items, 0) for expert, items in given.items()},
        "reasons": {expert: reasons for expert, items in given.items() if (reasons := column(items, 1))},
    }
