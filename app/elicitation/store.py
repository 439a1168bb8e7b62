"""A study document into the database: the way back from `snapshot`."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import insert
from sqlalchemy.orm import Session

from app.db import now
from app.elicitation.drafts import Entry, sheet_columns
from app.elicitation.forms import RANKING, Form, questionnaire_form, task_form, weighing_form
from app.elicitation.items.base import REASON
from app.elicitation.items.comparison import PAIRS
from app.elicitation.models import Answer, Sheet
from app.studies import guidance
from app.studies.models import Member, Question, Questionnaire, Study, Task
from app.study import Study as Document
from app.study.cpcs import CPCS
from app.study.cream import Cream

# One expert's answers to one form: the form, the expert, and by item the value and the reason.
_Filled = tuple[Form, str, dict[str, tuple[Any, str]]]


def store_study(db: Session, document: Document) -> Study:
    """A new study whose answers count as submitted. It is closed if it has any, else a draft."""
    study = Study(**document.model_dump(include={"title", "description", "credit", "made_up", "skipped"}))
    study.psf = document.psf.model_dump(mode="json", exclude_defaults=True) if document.psf else None
    study.title = study.title or "Untitled study"
    db.add(study)
    db.flush()
    db.add_all(Member(study_id=study.id, role="expert", code=e.id, weight=e.weight) for e in document.experts)
    if document.cream:
        _store_tasks(db, study, document.cream)
    _store_questionnaires(db, study, document)
    db.flush()
    db.expire(study)
    if filled := list(_filled_forms(study, document)):
        _store_answers(db, study, filled)
        study.state = "closed"
    return study


def _store_tasks(db: Session, study: Study, cream: Cream) -> None:
    study.scale, study.cpc_weights = cream.scale, cream.cpc_weights
    study.asks_ahp, study.asks_g1 = bool(cream.ahp), bool(cream.g1)
    study.asks_importance = bool(cream.importance) or not (cream.ratings or cream.cpc_weights)
    wording = {cpc: parts.model_dump() for cpc, parts in cream.guidance.items()}
    study.guidance_set = min(guidance.SETS, key=lambda name: len(str(guidance.own_wording(wording, name))))
    study.guidance = guidance.own_wording(wording, study.guidance_set)
    for position, task in enumerate(cream.tasks, 1):
        db.add(Task(study_id=study.id, code=task.id, position=position, **task.model_dump(exclude={"id"})))


def _store_questionnaires(db: Session, study: Study, document: Document) -> None:
    for position, given in enumerate(document.questionnaires, 1):
        texts = given.model_dump(include={"title", "introduction", "percentiles"})
        db.add(questionnaire := Questionnaire(study_id=study.id, code=given.id, position=position, **texts))
        db.flush()
        db.add_all(
            Question(
                study_id=study.id,
                questionnaire_id=questionnaire.id,
                code=question.id,
                position=place,
                kind="seed" if question.is_seed else "target",
                **question.model_dump(exclude={"id", "kind"}),
            )
            for place, question in enumerate(given.questions, 1)
        )


def _filled_forms(study: Study, document: Document) -> Iterator[_Filled]:
    if document.cream:
        yield from _filled_cream(study, document.cream)
    for questionnaire, given in zip(study.questionnaires, document.questionnaires, strict=True):
        form = questionnaire_form(questionnaire)
        for expert in given.answers | given.reasons:
            values, reasons = given.answers.get(expert, {}), given.reasons.get(expert, {})
            yield (
                form,
                expert,
                {q.key: (values.get(q.code), reasons.get(q.code, "")) for q in questionnaire.questions},
            )


def _filled_cream(study: Study, cream: Cream) -> Iterator[_Filled]:
    for task in study.tasks:
        form = task_form(study, task)
        for expert, ratings in cream.ratings.get(task.code, {}).items():
            reasons = cream.reasons.get(task.code, {}).get(expert, [""] * 9)
            yield form, expert, dict(zip(CPCS, zip(ratings, reasons, strict=True), strict=True))
    importance, ahp, g1 = (weighing_form(study, key) for key in ("importance", "ahp", "g1"))
    for expert, nine in cream.importance.items():
        yield importance, expert, {cpc: (value, "") for cpc, value in zip(CPCS, nine, strict=True)}
    for expert, matrix in cream.ahp.items():
        # A file may round a reciprocal. Such a cell is kept beside the 36 comparisons, so that results stay the same.
        cells = {
            (i, j) for i in range(9) for j in range(9) if matrix[i][j] != (1 / matrix[j][i] if i != j else 1)
        }
        yield (
            ahp,
            expert,
            {CPCS[i] + CPCS[j]: (matrix[i][j], "") for i, j in sorted({*PAIRS.values(), *cells})},
        )
    for expert, ranking in cream.g1.items():
        yield g1, expert, {RANKING: (ranking.model_dump(), "")}


def _store_answers(db: Session, study: Study, filled: list[_Filled]) -> None:
    experts, moment = {expert.code: expert for expert in study.experts}, now()
    sheets = [
        sheet_columns(study, experts[expert], form, study.round) | {"submitted_at": moment}
        for form, expert, _ in filled
    ]
    connection = db.connection()
    ids = connection.scalars(insert(Sheet).returning(Sheet.id, sort_by_parameter_order=True), sheets).all()
    for sheet_id, (form, _, given) in zip(ids, filled, strict=True):
        if rows := [row | {"sheet_id": sheet_id, "study_id": study.id} for row in _answer_rows(form, given)]:
            connection.execute(insert(Answer), rows)


def _answer_rows(form: Form, given: dict[str, tuple[Any, str]]) -> Iterator[dict[str, Any]]:
    items = {item.key: item for item in form.items}
    for key, (value, reason) in given.items():
        item = items.get(key) or form.items[0]
        typed = item.as_typed(value) | ({REASON: reason} if reason else {})
        yield Entry(item, typed).columns() | {"item": key, "value": value, "is_complete": key in items}
