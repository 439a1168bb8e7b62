"""Made-up files, and short ways to read them."""

import io

import pytest
import xlsxwriter

from app.errors import InputError
from app.formats import File, ReadOptions, import_files
from app.study import Study

ANSWERS = """expert,question,5%,50%,95%,realization,scale
01,Q1,0.001,0.01,0.1,0.02,log
01,Q2,1,2.5,4,,linear
B,Q1,0.002,0.03,0.2,0.02,log
B,Q2,2,3,5,,linear
"""
RATINGS = "task,expert,C1,C2,C3,C4,C5,C6,C7,C8,C9\nT1,A,1,2,3,0,-1,-2,-3,0.5,1.7\n"
DTT = """* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1    Ann B    1      log rate 1 LOG  1.00000E-0003  1.00000E-0002  1.00000E-0001
    1    Ann B    2           depth uni -1.00000E+0003  2.00000E+0000  3.00000E+0000 Depth in metres
    2       02    1      log rate 1 LOG -9.99500E+0002 -9.99500E+0002 -9.99500E+0002
    2       02    2           depth UNI  1.00000E+0000 -9.99600E+0002  4.00000E+0000
"""
RLS = """    1          depth -9.99500E+0002 UNI
    2     log rate 1  2.00000E-0002 LOG Cost in €
"""


def full_study():
    """Every kind of field, with text that a spreadsheet would like to alter."""
    question = {"scale": "log", "unit": "probability", "upper": 1, "guidance": "Per demand.\nAt night."}
    return Study.model_validate(
        {
            "title": "=1+1 신호 调度",
            "description": "Made up.",
            "credit": "Nobody",
            "made_up": True,
            "skipped": ["expert B, question Z — a.csv, row 9: no number."],
            "experts": [{"id": "01", "weight": 0.1 + 0.2}, {"id": "-B", "weight": 0}, {"id": "김철수"}],
            "questionnaires": [
                {
                    "id": "hep",
                    "title": "Error probabilities",
                    "introduction": "Think of a usual shift.",
                    "questions": [
                        question
                        | {
                            "id": "Seed 1",
                            "text": "Misreads a signal",
                            "realization": 0.0123456,
                            "source": "Logbook 7",
                        },
                        question | {"id": "Seed 2", "text": "Skips a check", "kind": "seed"},
                        {
                            "id": "1.10",
                            "text": "Share of late trains",
                            "scale": "linear",
                            "unit": "%",
                            "lower": 0,
                        },
                    ],
                    "answers": {
                        "01": {"Seed 1": [1e-7, 1 / 3, 0.5], "1.10": [1.234, 5, 20]},
                        "-B": {"1.10": [0, None, 9]},
                    },
                    "reasons": {"01": {"Seed 1": '@once, "twice"', "Seed 2": "Never saw one"}},
                },
                {
                    "id": "times",
                    "percentiles": [2.5, 25, 75, 97.5],
                    "questions": [{"id": "1.10", "text": "Minutes to clear", "scale": "linear"}],
                    "answers": {"김철수": {"1.10": [-1, 2, 3, 1e22]}},
                },
            ],
            "cream": {
                "tasks": [
                    {
                        "id": "T1",
                        "title": "Set a route",
                        "description": "By hand",
                        "steps": ["Look", "Act"],
                        "context": "Night",
                    }
                ],
                "ratings": {"T1": {"01": [1, 2, 3, 0, -1, -2, -3, 1 / 3, None]}},
                "reasons": {"T1": {"01": ["New rota", *[""] * 8]}},
                "importance": {"-B": [0, 1, 2, 3, 4, 2.5, None, 1, 1]},
                "cpc_weights": [1, 2, 3, 4, 5, 6, 7, 8, 9],
                "guidance": {"C6": {"consider": "Time to act", "poor": "Always rushed", "good": "Ample"}},
            },
        }
    )


def as_files(files):
    """Files, or texts that become table1.csv, table2.csv and so on."""
    return [
        file
        if isinstance(file, File)
        else File(f"table{n}.csv", file.encode() if isinstance(file, str) else file)
        for n, file in enumerate(files, 1)
    ]


def imported(*files, current=None, **options):
    return import_files(current, as_files(files), ReadOptions.of(options))


def read(*files, **options):
    return imported(*files, **options).study


def problems(*files, **options):
    with pytest.raises(InputError) as refused:
        imported(*files, **options)
    return list(refused.value.problems)


def problem(*files, **options):
    (only,) = problems(*files, **options)
    return only


def pair(dtt=DTT, rls=RLS, encoding="windows-1252"):
    return File("a.dtt", dtt.encode(encoding)), File("a.rls", rls.encode(encoding))


def workbook(sheets, finish=None):
    """A cell may be (value, number format). `finish` is given the book before it is closed."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(r, c, value, book.add_format({"num_format": code}))
        if finish:
            finish(book)
    return File("book.xlsx", out.getvalue())
