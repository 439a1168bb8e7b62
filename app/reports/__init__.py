"""Tables, charts and documents from a result."""

from app.analysis import CreamResult, Result
from app.reports.classical import classical_sections
from app.reports.content import Section
from app.reports.cream import cream_sections
from app.study import Study

__all__ = ["sections"]


def sections(result: Result, study: Study) -> list[Section]:
    """All that there is to show of a result, the answer first. `study` is the input that gave it."""
    if isinstance(result, CreamResult):
        return cream_sections(result, study)
    return classical_sections(result, study)
