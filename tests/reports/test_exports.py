import csv
import io
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from app.errors import InputError
from app.reports import sections
from app.reports.content import Cell, Chart, Table, probability, words
from app.reports.exports import chart_png, chart_svg, samples_csv
from app.reports.spreadsheets import run_tables, run_xlsx, table_csv, table_xlsx
from tests.reports.studies import hostile_content, run_of, study_content

TABLE = Table(
    "t",
    "HEP: a/b",
    ["Task", "HEP", "Lowest"],
    [[words("=T1", "관제"), probability(0.1 + 0.2), Cell(1e-5, "small", "E2")]],
)
HEADER = ["Task", "Task (note)", "HEP", "Lowest", "Lowest (note)"]


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_a_table_is_exported_unrounded_with_the_notes_that_add_something():
    assert csv_rows(table_csv(TABLE)) == [HEADER, ["'=T1", "관제", "0.30000000000000004", "1e-05", "E2"]]
    sheet = openpyxl.load_workbook(io.BytesIO(table_xlsx(TABLE)))["HEP a b"]
    assert list(sheet.values) == [tuple(HEADER), ("=T1", "관제", 0.1 + 0.2, 1e-5, "E2")]


def test_the_workbook_leads_with_its_contents_the_answer_and_the_notices():
    run = run_of(hostile_content(), "two-tuple-er")
    book = openpyxl.load_workbook(io.BytesIO(run_xlsx(run)))
    header, *rows = book.worksheets[1].values
    assert [row[header.index("HEP")] for row in rows] == [task.hep for task in run.result.tasks.values()]
    assert book.sheetnames[2] == "Notices"
    assert [row[0] for row in book["Contents"].values][1:] == book.sheetnames[1:]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize("method", ["two-tuple-er", "classical"])
def test_no_row_or_number_of_any_section_is_missing_from_the_tables(method):
    run = run_of(study_content(), method)
    blocks = [block for section in sections(run.result, run.study) for block in section.blocks()]
    shown = [row for block in blocks if isinstance(block, Table) for row in block.rows]
    own = ("input-", "notices", "settings", "provenance")
    exported = [
        row for name, one in run_tables(run).items() if not name.startswith(own) for row in one.rows[1:]
    ]
    assert len(exported) == len(shown)
    assert sorted(x for row in exported for x in row if isinstance(x, float)) == sorted(
        cell.value for row in shown for cell in row if isinstance(cell.value, float)
    )


def test_samples_follow_the_pooled_distribution_and_repeat():
    run = run_of(study_content(seeds=0), "classical", weights="equal")
    content = samples_csv(run)
    header, *rows = csv_rows(content)
    draws = np.array(rows, dtype=float)
    assert (header, len(rows)) == (["Q1", "Q2"], 10_000)
    below = (draws[:, [1]] <= run.result.questions["Q2"].quantiles).mean(axis=0)
    assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.02)  # four standard errors at the median
    assert content == samples_csv(run) != samples_csv(run, seed=1)


def test_cream_has_no_samples():
    with pytest.raises(InputError, match="no distribution"):
        samples_csv(run_of(study_content(), "basic"))


def test_a_chart_keeps_its_labels_as_text_and_tells_no_time():
    run = run_of(hostile_content(), "bipolar")
    chart = next(block for block in sections(run.result, run.study)[0].blocks() if isinstance(block, Chart))
    svg, png = ElementTree.fromstring(chart_svg(chart)), chart_png(chart)
    text = "".join(svg.itertext())
    assert all(label in text for label in ("切换调度集中控制模式", "김철수", "<script>", "$x^$"))
    assert not [element for element in svg.iter() if element.tag.endswith(("script", "date"))]
    assert png.startswith(b"\x89PNG")
    assert b"tEXt" not in png
