"""What the pages of one run share."""

from collections.abc import Callable, Sequence

from fastapi import Response

from app.analysis.result import Notice
from app.reports.content import Section
from app.runs.models import Run
from app.runs.options import METHOD_NAMES
from app.web.board import Board
from app.web.visit import StudyVisit


def address_of(visit: StudyVisit, run: Run) -> str:
    return f"{visit.home}/runs/{run.id}"


def run_page(visit: StudyVisit, run: Run, template: str, /, **context: object) -> Response:
    about = {"run": run, "address": address_of(visit, run), "method_name": METHOD_NAMES[run.method]}
    return visit.render(template, status=200, **about, **context)


def run_board(
    visit: StudyVisit,
    run: Run,
    path: str,
    sections: Callable[[], Sequence[Section]],
    notices: Callable[[], Sequence[Notice]] = tuple,
    *,
    version: str = "",
) -> Board:
    """`version` tells apart the contents that this path can have for one run."""
    return Board(address_of(visit, run) + path, f"Run {run.id}", sections, notices, stamp=run.stamp + version)
