"""The forms that a study puts before its experts. Each is answered and submitted as a whole."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cachetools import LRUCache, cached
from sqlalchemy.orm import Session

from app.db import NotFoundError
from app.elicitation.items.base import Item
from app.elicitation.items.comparison import comparison_items, consistency_advice
from app.elicitation.items.percentiles import PercentileItem
from app.elicitation.items.ranking import RankingItem
from app.elicitation.items.terms import SCALES, TermItem
from app.i18n import _, language
from app.lazy import lazy
from app.studies.guidance import guidance_for
from app.studies.models import Question, Questionnaire, Study, Task
from app.studies.parts import part_of
from app.study.cpcs import CPC_NAMES

ITEMS_PER_PAGE = 12
RANKING = "ranking"  # the key of the G1 form's only item
WEIGHINGS = ("importance", "ahp", "g1")


@dataclass(frozen=True)
class Form:
    key: str
    title: str
    instruction: str
    list_items: Callable[[], Iterable[Item]]
    task: Task | None = None
    questionnaire_id: int | None = None
    introduction: str = ""
    task_id: int | None = None

    @lazy
    def items(self) -> list[Item]:
        return list(self.list_items())

    def advice(self, values: Mapping[str, Any]) -> list[tuple[str, str]]:
        """On a complete form as a whole: messages, each with the key of the item that it is about, if any."""
        return list(consistency_advice(values)) if self.key == "ahp" else []


def _cpc_items(study: Study, scale: str) -> Iterator[Item]:
    for cpc, guidance in guidance_for(study).items():
        yield TermItem(cpc, _(CPC_NAMES[cpc]), SCALES[scale], guidance, is_rating=scale != "importance")


def task_form(study: Study, task: Task) -> Form:
    instruction = (
        _("Think of this task as it is really done, and rate each of nine conditions under which it is done.")
        if study.scale == "seven-term"
        else _(
            "Think of this task as it is really done. What does each of nine conditions do to people's reliability?"
        )
    )
    return Form(
        f"task-{task.id}",
        task.title or task.code,
        instruction,
        lambda: _cpc_items(study, study.scale),
        task,
        task_id=task.id,
    )


def question_item(questionnaire: Questionnaire, question: Question) -> PercentileItem:
    """Nothing of a question's kind, id, realization or source gets past here."""
    percentiles = tuple(map(float, questionnaire.percentiles))
    return PercentileItem(
        question.key,
        question.text,
        question.id,
        question.guidance,
        question.quantity,
        percentiles,
        questionnaire.bounds_first,
    )


def questionnaire_form(questionnaire: Questionnaire) -> Form:
    return Form(
        f"questionnaire-{questionnaire.id}",
        questionnaire.title or questionnaire.code,
        _(
            "Nobody expects you to know these exactly. Give a range that is as wide as your uncertainty. "
            "You can write 0.001, 1e-3, 0.1% or 1 in 1000."
        ),
        lambda: (question_item(questionnaire, question) for question in questionnaire.questions),
        questionnaire_id=questionnaire.id,
        introduction=questionnaire.introduction,
    )


def weighing_form(study: Study, key: str) -> Form:
    if key == "importance":
        instruction = _(
            "Across all the tasks, how much does each condition matter for whether people make errors?"
        )
        return Form(key, _("How important is each condition?"), instruction, lambda: _cpc_items(study, key))
    if key == "ahp":
        instruction = _(
            "In each pair, which condition matters more for whether people make errors, and by how much?"
        )
        return Form(key, _("Compare the conditions in pairs"), instruction, comparison_items)
    instruction = _(
        "First put the nine conditions in order, from the one that matters most for errors to the one that matters "
        "least. Then say how much more each matters than the next."
    )
    ranking = RankingItem(RANKING, _("Your order"))
    return Form(key, _("Put the conditions in order"), instruction, lambda: [ranking])


def forms_of(study: Study) -> list[Form]:
    """In the order in which they are asked."""
    weighings = [key for key in WEIGHINGS if study.tasks and getattr(study, f"asks_{key}")]
    return [
        *(task_form(study, task) for task in study.tasks),
        *(weighing_form(study, key) for key in weighings),
        *(questionnaire_form(questionnaire) for questionnaire in study.questionnaires),
    ]


def _numbered(key: str, kind: str) -> int | None:
    number = key.removeprefix(f"{kind}-")
    return (
        int(number) if number != key and number.isascii() and number.isdigit() and len(number) < 10 else None
    )


def find_form(db: Session, study: Study, key: str) -> Form:
    if task_id := _numbered(key, "task"):
        return task_form(study, part_of(db, study, Task, task_id))
    if questionnaire_id := _numbered(key, "questionnaire"):
        return questionnaire_form(part_of(db, study, Questionnaire, questionnaire_id))
    if key in WEIGHINGS and getattr(study, f"asks_{key}"):
        return weighing_form(study, key)
    raise NotFoundError


def _version(_db: Session, study: Study, form_key: str) -> Hashable:
    return study.id, study.created_at, study.revision, language.get(), form_key


def _size(kept: tuple[Form, dict[str, Item]]) -> int:
    return len(kept[1]) + 1


@cached(LRUCache(20_000, getsizeof=_size), key=_version, condition=threading.Condition())
def _for_saving(db: Session, study: Study, form_key: str) -> tuple[Form, dict[str, Item]]:
    """Kept until the design changes, so it holds nothing that belongs to a session."""
    form = find_form(db, study, form_key)
    bare = Form(form.key, "", "", list, questionnaire_id=form.questionnaire_id, task_id=form.task_id)
    return bare, {item.key: item for item in form.items}


def find_item(db: Session, study: Study, form_key: str, item_key: str) -> tuple[Form, Item]:
    """What a save needs: one item, and its form without wording or other items."""
    form, items = _for_saving(db, study, form_key)
    if item_key not in items:
        raise NotFoundError
    return form, items[item_key]
