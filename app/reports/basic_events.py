"""The HEPs of a run as basic events for fault-tree tools."""

from collections.abc import Iterator
from dataclasses import dataclass

from app import display
from app.analysis import ClassicalResult, CreamResult
from app.analysis.classical.answers import bounds
from app.analysis.classical.samples import pooled_distribution
from app.errors import refusal
from app.formats.openpsa import BasicEvent, write_openpsa
from app.reports.histogram import histogram
from app.reports.report import Run
from app.study import Study
from app.study.percentiles import Question, Questionnaire


@dataclass(frozen=True)
class BasicEvents:
    events: list[BasicEvent]
    notes: list[str]  # what is left out, and what was assumed


def basic_events(run: Run) -> BasicEvents:
    """A task's HEP is a point value, and a target's is its pooled distribution. Only probabilities are taken."""
    if isinstance(run.result, CreamResult):
        return _of_tasks(run.result)
    return _of_targets(run.study, run.result)


def run_openpsa(run: Run) -> bytes:
    """The file carries the notes and the run's warnings too. Raises InputError if there is no probability."""
    found, result = basic_events(run), run.result
    if not found.events:
        raise refusal(" ".join(["This run has no probability to export.", *found.notes]))
    warnings = [notice.message for notice in result.notices if notice.level == "warning"]
    attributes = {
        "program": f"Hepwise {result.program_version}",
        "method": result.method,
        "input-fingerprint": result.input_fingerprint,
        "credit": run.study.credit,
        **{f"warning-{n}": text for n, text in enumerate(warnings, 1)},
        **{f"note-{n}": text for n, text in enumerate(found.notes, 1)},
    }
    return write_openpsa(found.events, label=run.study.title, attributes=attributes)


def _of_tasks(result: CreamResult) -> BasicEvents:
    events = []
    for name, task in result.tasks.items():
        if task.hep is not None:
            ends = dict(zip(("range-from", "range-to"), task.hep_range or (), strict=False))
            events.append(
                BasicEvent(name, task.title, task.hep, {"control-mode": task.control_mode or "", **ends})
            )
    notes = []
    if result.settings.pooling == "count":
        notes.append("Basic CREAM gives an interval for each task, not a probability. Run another method.")
    elif empty := [name for name, task in result.tasks.items() if task.hep is None]:
        notes.append(f"Left out, having no HEP: {display.listing(empty)}.")
    if events:
        notes.append("CREAM gives no distribution, so each HEP is a point value.")
    return BasicEvents(events, notes)


def _answers(questionnaire: Questionnaire, question: Question) -> Iterator[float]:
    for expert in questionnaire.answers:
        yield from questionnaire.answer(expert, question.id) or ()


def _is_probability(questionnaire: Questionnaire, question: Question) -> bool:
    """EXCALIBUR files state no units, so there the scale and the answers must tell."""
    plausible = question.is_probability or (not question.unit and question.scale == "log")
    return plausible and all(0 <= value <= 1 for value in _answers(questionnaire, question))


def _of_targets(study: Study, result: ClassicalResult) -> BasicEvents:
    questionnaire = study.questionnaire(result.questionnaire)
    events, others, empty, assumed, held = [], [], [], [], []
    for question in (q for q in questionnaire.questions if not q.is_seed):
        if (distribution := pooled_distribution(study, result, question)) is None:
            empty.append(question.id)
        elif not _is_probability(questionnaire, question):
            others.append(question.id)
        else:
            lower, upper = bounds(question)
            lowest, *_, highest = distribution.quantiles([0, 1])
            assumed += [question.id] * (not question.is_probability)
            held += [question.id] * bool(max(lower, lowest) < 0 or min(upper, highest) > 1)
            shape = histogram(distribution, result.percentiles, max(lower, 0), min(upper, 1))
            stated = zip(result.percentiles, result.questions[question.id].quantiles or (), strict=True)
            attributes = {f"p{percentile:g}".replace(".", "_"): value for percentile, value in stated}
            events.append(BasicEvent(question.id, question.text, shape, attributes))
    notes = {
        "Left out: {}. Only a target with the unit “probability” and answers from 0 to 1 is taken.": others,
        "Left out, having no result: {}.": empty,
        "Taken for probabilities, having no unit, a log scale and no answer above 1: {}.": assumed,
        "For {} the pooled distribution is held within 0 to 1, so its mean differs from the run's.": held,
    }
    said = [text.format(display.listing(ids)) for text, ids in notes.items() if ids]
    if seeds := sum(question.is_seed for question in questionnaire.questions):
        said.append(f"Left out, serving only to score the experts: {display.count(seeds, 'seed question')}.")
    return BasicEvents(events, said)
