"""What analysts have added to a run, for its reports and exports."""

from collections.abc import Iterator
from dataclasses import replace

from sqlalchemy.orm import Session

from app.reports.content import Block, Paragraph, Section
from app.runs import explorations, scenarios
from app.runs.models import Exploration, Run


def extra_sections(db: Session, run: Run) -> list[Section]:
    """Saved scenarios, and finished robustness and cross-validation. No key is one of the run's own.

    The sections need no database when they are shown.
    """
    if run.family == "cream":
        saved = scenarios.scenarios_of(db, run)
        return scenarios.sections_of(run, saved) if saved else []
    finished = (one for one in explorations.explorations_of(db, run) if one.state == "done")
    return [section for exploration in finished for section in _explored(exploration)]


def _explored(exploration: Exploration) -> Iterator[Section]:
    """Without the parts on single questions, which the table of all targets sums up."""
    first, *others = explorations.sections_of(exploration)
    key, title = f"{exploration.kind}-{exploration.id}", explorations.title(exploration)
    notices = explorations.own_notices(exploration)

    def lead() -> Iterator[Block]:
        yield from first.blocks()
        yield from (Paragraph(notice.message) for notice in notices)

    yield Section(key, title, lead)
    for section in (section for section in others if "." not in section.key):
        yield replace(section, key=f"{key}-{section.key}", title=f"{title}. {section.title}")
