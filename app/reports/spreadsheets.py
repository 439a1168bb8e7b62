"""Tables as CSV and XLSX, at full precision."""

from collections.abc import Iterable, Iterator, Mapping

from app import display
from app.formats.sheets import Rows, Value, sheet_names, write_csv, write_xlsx
from app.reports import inputs, sections
from app.reports.content import Block, Cell, Section, Table, words
from app.reports.provenance import provenance_table, settings_table
from app.reports.report import Run


def table_csv(table: Table) -> bytes:
    return write_csv(_rows(table))


def table_xlsx(table: Table) -> bytes:
    return write_xlsx({table.title: _rows(table)})


def tables_xlsx(tables: Iterable[Table]) -> bytes:
    """A sheet for each table, after one that gives their full titles and captions."""
    tables = list(tables)
    first, *names = sheet_names(["Contents", *(table.title for table in tables)])
    contents = [[name, table.title, table.caption] for name, table in zip(names, tables, strict=True)]
    sheets: dict[str, Rows] = {first: [["Sheet", "Table", "About"], *contents]}
    return write_xlsx(sheets | dict(zip(names, map(_rows, tables), strict=True)))


def run_xlsx(run: Run, names: Mapping[str, str] | None = None) -> bytes:
    """Every table of a run as one workbook. `names`, by id, are added to the panel."""
    return tables_xlsx(run_tables(run, names).values())


def run_tables(run: Run, names: Mapping[str, str] | None = None) -> dict[str, Table]:
    """Every table of a run by a name fit for a file: the answer, its notices, the rest, and then the input."""
    answer, *others = sections(run.result, run.study)
    notices = [list(map(words, (one.level, one.code, one.message))) for one in run.result.notices]
    given = [inputs.panel(run, names or {}), *inputs.questions(run), inputs.reasons(run)]
    return {
        **_section_tables([answer]),
        "notices": Table("notices", "Notices", ["Level", "Code", "Message"], notices),
        **_section_tables([*others, *run.extras]),
        **{f"input-{table.key}": table for table in _tables(given) if table.rows},
        "settings": settings_table(run.result),
        "provenance": provenance_table(run.result),
    }


def _tables(blocks: Iterable[Block]) -> Iterator[Table]:
    return (block for block in blocks if isinstance(block, Table))


def _section_tables(shown: Iterable[Section]) -> dict[str, Table]:
    """The like tables of a group of sections, such as one for each task, become one long table."""
    alike: dict[str, list[tuple[Section, Table]]] = {}
    for section in shown:
        for table in _tables(section.blocks()):
            alike.setdefault(f"{section.key.partition('.')[0]}-{table.key}", []).append((section, table))
    return {
        name: parts[0][1] if len(parts) == 1 and "." not in parts[0][0].key else _joined(parts)
        for name, parts in alike.items()
    }


def _joined(parts: list[tuple[Section, Table]]) -> Table:
    """Columns are matched by their headings, since a part may lack some."""

    def headings(table: Table) -> list[tuple[str, int]]:
        return [(column, table.columns[:c].count(column)) for c, column in enumerate(table.columns)]

    columns = list(dict.fromkeys(heading for _, table in parts for heading in headings(table)))
    rows, blank = [], words("")
    for section, table in parts:
        place, where = {heading: c for c, heading in enumerate(headings(table))}, words(section.title)
        picks = [place.get(heading) for heading in columns]
        rows += [[where, *(blank if c is None else row[c] for c in picks)] for row in table.rows]
    section, first = parts[0]
    group = section.key.partition(".")[0].replace("-", " ")
    titles, captions = {table.title for _, table in parts}, {table.caption for _, table in parts}
    title = first.title if len(titles) == 1 else first.key.replace("-", " ").capitalize()
    names = [group.capitalize(), *(column for column, _ in columns)]
    return Table(first.key, f"By {group}: {title}", names, rows, first.caption if len(captions) == 1 else "")


def _adds_something(cell: Cell) -> bool:
    """Whether the note says more than the number does."""
    if not cell.note or cell.tone is not None:
        return False
    return not isinstance(cell.value, float | int) or cell.note != display.one_in(cell.value)


def _rows(table: Table) -> Rows:
    """The values, with a further column for any column's small print."""
    noted = [any(_adds_something(row[c]) for row in table.rows) for c in range(len(table.columns))]

    def flat(cells: Iterable[Cell]) -> list[Value]:
        values: list[Value] = []
        for cell, has_notes in zip(cells, noted, strict=True):
            values += (cell.value, cell.note) if has_notes else (cell.value,)
        return values

    return [flat(words(column, f"{column} (note)") for column in table.columns), *map(flat, table.rows)]
