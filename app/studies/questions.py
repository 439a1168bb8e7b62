"""Percentile questionnaires and their questions. Once a question has an answer, its meaning is frozen."""

import re

from sqlalchemy.orm import Session

from app.errors import refusal
from app.forms import Fields
from app.numerals import NumberError, parse_number
from app.studies.models import Question, Questionnaire, Study
from app.studies.parts import has_answers, next_position, read_code
from app.study.percentiles import Quantity, percentiles_fault

# The bounds are frozen too: they decided which answers were accepted.
FROZEN = ("kind", "scale", "unit", "lower", "upper")
_IS_FROZEN = "Experts have answered, so this cannot change any more. Add a new {} instead."


def _read_percentiles(fields: Fields) -> list[float]:
    text = fields.line("percentiles", missing="Give the percentiles, such as 5, 50, 95.").replace("%", "")
    try:
        percentiles = [
            parse_number(word) for word in re.split(r"[; ]+" if ";" in text else r"[, ]+", text) if word
        ]
    except NumberError as error:
        fields.refuse("percentiles", str(error))
        return []
    if fault := percentiles_fault(percentiles):
        fields.refuse("percentiles", fault)
    return percentiles


def save_questionnaire(db: Session, study: Study, old: Questionnaire | None, fields: Fields) -> Questionnaire:
    code = read_code(fields, "P", [other.code for other in study.questionnaires], old.code if old else None)
    title, introduction = (
        fields.line("title", missing="Give the questionnaire a title."),
        fields.text("introduction"),
    )
    percentiles = old.percentiles if old and "percentiles" not in fields.form else _read_percentiles(fields)
    if old and percentiles != old.percentiles and has_answers(db, old):
        fields.refuse("percentiles", _IS_FROZEN.format("questionnaire"))
    fields.check()
    saved = old or Questionnaire(study_id=study.id, position=next_position(study.questionnaires))
    saved.code, saved.title, saved.introduction, saved.percentiles = code, title, introduction, percentiles
    saved.bounds_first = fields.flag("bounds_first")
    db.add(saved)
    db.flush()
    return saved


def delete_questionnaire(db: Session, questionnaire: Questionnaire) -> None:
    if has_answers(db, questionnaire):
        raise refusal("Experts have begun to answer this questionnaire, so it cannot be deleted.")
    db.delete(questionnaire)


def _read_quantity(fields: Fields) -> Quantity:
    scale = fields.choice("scale", ("linear", "log"), missing="Choose a linear or a log scale.")
    bare = Quantity(scale="log" if scale == "log" else "linear", unit=fields.line("unit"))
    bounds = {name: fields.number(name, in_percent=bare.in_percent) for name in ("lower", "upper")}
    if bare.is_probability:
        for name, limit in (("lower", 0.0), ("upper", 1.0)):
            bounds[name] = bound = limit if bounds[name] is None else bounds[name]
            if bound is not None and not 0 <= bound <= 1:
                fields.refuse(name, "A probability lies between 0 and 1. Give a bound in that range.")
    quantity = bare.model_copy(update=bounds)
    for name, cause in quantity.bound_faults():
        fields.refuse(name, cause)
    return quantity


def _read_meaning(db: Session, old: Question | None, fields: Fields) -> tuple[str, Quantity]:
    """A frozen question's form leaves these fields out."""
    if old and "scale" not in fields.form:
        return old.kind, old.quantity
    kind = fields.choice("kind", ("seed", "target"), missing="Say whether this is a target or a seed.")
    quantity = _read_quantity(fields)
    if old and has_answers(db, old):
        for name in FROZEN:
            if getattr(old, name) != (kind if name == "kind" else getattr(quantity, name)):
                fields.refuse(name, _IS_FROZEN.format("question"))
    return kind, quantity


def _read_realization(fields: Fields, kind: str, quantity: Quantity) -> float | None:
    realization = fields.number("realization", in_percent=quantity.in_percent)
    if realization is not None and kind == "target":
        fields.refuse(
            "realization", "A target has no realization. Empty this field, or make the question a seed."
        )
    if realization is not None and (fault := quantity.fault(realization)):
        fields.refuse("realization", fault)
    return realization


def save_question(
    db: Session, study: Study, questionnaire: Questionnaire, old: Question | None, fields: Fields
) -> Question:
    text, guidance = fields.text("text", missing="Write the question."), fields.text("guidance")
    kind, quantity = _read_meaning(db, old, fields)
    realization, source = _read_realization(fields, kind, quantity), fields.text("source")
    taken = [other.code for other in questionnaire.questions]
    code = read_code(fields, "S" if kind == "seed" else "Q", taken, old.code if old else None)
    fields.check()
    position = next_position(questionnaire.questions)
    saved = old or Question(study_id=study.id, questionnaire_id=questionnaire.id, position=position)
    saved.code, saved.text, saved.guidance, saved.kind = code, text, guidance, kind
    saved.scale, saved.unit, saved.lower, saved.upper = (
        quantity.scale,
        quantity.unit,
        quantity.lower,
        quantity.upper,
    )
    saved.realization, saved.source = realization, source
    db.add(saved)
    return saved


def delete_question(db: Session, question: Question) -> None:
    if has_answers(db, question):
        raise refusal("Experts have answered this question, so it cannot be deleted.")
    db.delete(question)
