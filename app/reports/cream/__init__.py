"""The sections of a CREAM result."""

from collections.abc import Iterator

from app.analysis import CreamResult
from app.reports.content import Block, Section, Table, probability, words
from app.study import Study


def cream_sections(result: CreamResult, study: Study) -> list[Section]:
    def heps() -> Iterator[Block]:
        rows = [[words(name, task.title), probability(task.hep)] for name, task in result.tasks.items()]
        yield Table("hep", "HEP per task", ["Task", "HEP"], rows)

    return [Section("result", "Human error probability", heps)]
