import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from app.errors import InputError
from app.formats.sheets import Sheet, sheet_names, unmarked, write_csv, write_xlsx

HOSTILE = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "{=A1}", "http://example.org", "<r>x</r>", "01"]
NUMBERS = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=20)


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def workbook(sheets):
    return openpyxl.load_workbook(io.BytesIO(write_xlsx(sheets)))


def test_csv_has_the_mark_and_line_ends_that_excel_expects():
    content = write_csv([["관제사", "a,b"], [-1.5, None], [2.0, float("nan")]])
    assert content == '\ufeff관제사,"a,b"\r\n-1.5,\r\n2,\r\n'.encode()


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@A", "\t=1", " =1", "01", "1E5", "1.10", "3-4"])
def test_csv_marks_text_that_excel_would_run_or_alter(text):
    assert csv_rows(write_csv([[text]])) == [["'" + text]]


@pytest.mark.parametrize("text", ["1", "1.5", "5%", "$DM", "a=b", "'t Hooft"])
def test_csv_leaves_other_text_alone(text):
    assert csv_rows(write_csv([[text]])) == [[text]]


@given(st.text("'=-01a\n\t\",", min_size=1))
def test_the_mark_can_be_taken_off_again(text):
    assert unmarked(csv_rows(write_csv([[text]]))[0][0]) == text


@given(NUMBERS)
def test_numbers_keep_every_digit(numbers):
    numbers = [*numbers, 0.1 + 0.2]
    assert [float(text) for text in csv_rows(write_csv([numbers]))[0]] == numbers
    book = CalamineWorkbook.from_filelike(io.BytesIO(write_xlsx({"n": [numbers]})))
    assert book.get_sheet_by_index(0).to_python() == [numbers]


def test_text_stays_text_in_a_workbook():
    cells = workbook({"t": [["head"], HOSTILE]})["t"][2]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (t, "s", None) for t in HOSTILE
    ]


def test_sheet_names_become_legal_and_distinct():
    wanted = ["a/b", "A:B", "'", "History", "x" * 40, "x" * 41, "😀" * 20]
    names = ["a b", "A B (2)", "Sheet", "History (2)", "x" * 31, "x" * 27 + " (2)", "😀" * 15]
    assert sheet_names(wanted) == names
    assert workbook({name: [[1]] for name in wanted}).sheetnames == names


def test_a_sheet_can_have_drop_downs_widths_and_notes():
    choices = {0: ["poor", "good"], 1: ["a, b", "c"]}
    sheet = Sheet([["a", "b", "c"]], widths={0: 30}, choices=choices, notes={(0, 1): "Why"}, text_columns=[2])
    book = workbook({"s": sheet})
    rules = [rule.formula1 for rule in book["s"].data_validations.dataValidation]
    assert rules == ['"poor,good"', "'Choices'!$A$1:$A$2"]
    assert list(book["Choices"].values) == [("a, b",), ("c",)]
    assert book["s"]["B1"].comment.text == "Why"
    assert book["s"].column_dimensions["A"].width == pytest.approx(30, abs=1)
    assert book["s"].column_dimensions["C"].number_format == "@"


def test_a_workbook_tells_no_author_or_time():
    properties = workbook({"s": [[1]]}).properties
    assert not properties.creator
    assert properties.created.year == properties.modified.year == 1980


def test_a_large_workbook_is_as_exact_and_as_timeless_as_a_small_one():
    rows = [HOSTILE, *([r + 0.1 + 0.2] * 10 for r in range(10_001))]
    content = write_xlsx({"big": rows})
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python() == rows
    assert {part.date_time[0] for part in zipfile.ZipFile(io.BytesIO(content)).infolist()} == {1980}


def test_what_a_sheet_cannot_hold_is_refused_not_cut():
    with pytest.raises(InputError, match="wide: This is more than a sheet can hold"):
        write_xlsx({"wide": [[1] * 16_385]})
