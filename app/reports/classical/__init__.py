"""The sections of a result of the classical model."""

from collections.abc import Iterator

from app.analysis import ClassicalResult
from app.reports.content import Block, Section, Table, figure, words
from app.study import Study


def classical_sections(result: ClassicalResult, study: Study) -> list[Section]:
    def means() -> Iterator[Block]:
        rows = [[words(name), figure(pooled.mean)] for name, pooled in result.questions.items()]
        yield Table("targets", "Pooled answers", ["Question", "Mean"], rows)

    return [Section("result", "Pooled answers", means)]
