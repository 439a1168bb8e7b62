"""What analysts have added to a run, for its reports and exports."""

from collections.abc import Iterator
from dataclasses import replace

from sqlalchemy.orm import Session

from app.analysis.classical.robustness import Robustness
from app.reports import report
from app.reports.classical.cross_validation import cross_validation_sections
from app.reports.classical.robustness import robustness_sections
from app.reports.content import Block, Paragraph, Section
from app.reports.pseudonyms import scrubber
from app.runs import explorations, scenarios
from app.runs.models import Exploration, Run
from app.runs.service import contents


def extra_sections(db: Session, run: Run, shown: report.Run) -> list[Section]:
    """Saved scenarios, and finished robustness and cross-validation. No key is one of the run's own.

    The experts have the ids that they have in `shown`. The sections need no database when they are shown.
    """
    if run.family == "cream":
        saved = scenarios.scenarios_of(db, run)
        return scenarios.sections_of(run, saved) if saved else []
    finished = (one for one in explorations.explorations_of(db, run) if one.state == "done")
    return [section for exploration in finished for section in _explored(exploration, shown)]


def _renamed(found: Robustness, new: dict[str, str]) -> Robustness:
    rows = [row.model_copy(update={"left_out": [new[one] for one in row.left_out]}) for row in found.rows]
    targets = {
        name: shift.model_copy(update={"without": {new[one]: x for one, x in shift.without.items()}})
        for name, shift in found.targets.items()
    }
    return found.model_copy(update={"rows": rows, "targets": targets})


def _explored(exploration: Exploration, shown: report.Run) -> Iterator[Section]:
    """Without the parts on single questions, which the table of all targets sums up."""
    found = explorations.outcome(exploration)
    new = dict(zip(contents(exploration.run).document.expert_ids, shown.study.expert_ids, strict=True))
    scrub = scrubber({old: one for old, one in new.items() if old != one})
    if isinstance(found, Robustness):
        first, *others = robustness_sections(
            _renamed(found, new) if found.leave_out == "experts" else found, shown.study
        )
    else:
        first, *others = cross_validation_sections(found)
    key, title = f"{exploration.kind}-{exploration.id}", explorations.title(exploration)
    notices = explorations.own_notices(exploration)

    def lead() -> Iterator[Block]:
        yield from first.blocks()
        yield from (Paragraph(scrub(notice.message)) for notice in notices)

    yield Section(key, title, lead)
    for section in (section for section in others if "." not in section.key):
        yield replace(section, key=f"{key}-{section.key}", title=f"{title}. {section.title}")
