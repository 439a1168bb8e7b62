"""Files laid over a study that exists."""

import json

import pytest

from app import analysis
from app.formats import Change, File, InvalidAnswer, export_study
from app.formats.study_file import write_study_file
from app.study import Study
from tests.formats.samples import ANSWERS, RATINGS, full_study, imported, pair, problem, problems, read

SHORT = "expert,question,5%,50%,95%\n"


def test_an_import_says_what_it_adds_and_changes_and_leaves_the_current_study_alone():
    current = read(ANSWERS)
    result = imported(
        SHORT + "01,Q2,1,2.5,4\nB,Q2,2,3,6\nC,Q2,7,8,9", "question,text\nQ1,How often?", current=current
    )
    assert result.changes == [
        Change("added", "experts", ("C",), None, None, {"id": "C"}),
        Change("changed", "questionnaires.questions", ("main", "Q1"), "text", None, "How often?"),
        Change("changed", "questionnaires.answers", ("main", "B", "Q2"), None, [2, 3, 5], [2, 3, 6]),
        Change("added", "questionnaires.answers", ("main", "C", "Q2"), None, None, [7, 8, 9]),
    ]
    assert result.changes[1].label == "question main / Q1, text"
    assert {t.label: (t.added, t.changed, t.unchanged) for t in result.tallies} == {
        "experts": (1, 0, 2),
        "questionnaires": (0, 0, 1),
        "questions": (0, 1, 1),
        "answers": (1, 1, 3),
    }
    assert current == read(ANSWERS)


@pytest.mark.parametrize(
    "files",
    [
        [ANSWERS + "C,Q2,3,2,1", RATINGS],
        pair(),
        *(export_study(full_study(), name).files for name in ("a.json", "a.xlsx")),
    ],
    ids=["tables", "excalibur", "json", "xlsx"],
)
def test_importing_twice_changes_nothing(files):
    once = read(*files, skip_invalid=True)
    twice = imported(*files, current=once, skip_invalid=True)
    assert (twice.study, twice.changes) == (once, [])


def test_a_study_file_is_merged_by_id_and_removes_nothing():
    study = read(File("s.json", write_study_file(full_study())), current=read(ANSWERS, RATINGS))
    assert study.expert_ids == ["01", "B", "A", "-B", "김철수"]
    assert [one.id for one in study.questionnaires] == ["main", "hep", "times"]
    assert list(study.cream.ratings["T1"]) == ["A", "01"]


def test_an_empty_cell_keeps_what_is_there_and_cannot_judge_replaces_it():
    current = read(ANSWERS, RATINGS)
    study = read(SHORT + "B,Q2,,,", RATINGS.replace("A,1,2,", "A,,cannot judge,"), current=current)
    assert study.questionnaires == current.questionnaires
    assert study.cream.ratings["T1"]["A"][:3] == [1, None, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("question,scale\nQ2,log", "the scale cannot change from “linear” to “log”"),
        ("question,unit\nQ2,hours", "the unit cannot change from “none” to “hours”"),
        ("question,realization\nQ2,3", "the kind cannot change from “target” to “seed”"),
        ("expert,question,10%,50%,90%\nC,Q2,1,2,3", "asks for the percentiles 5, 50 and 95"),
        ("questionnaire,percentiles\nmain,10; 50; 90", "the percentiles cannot change"),
        ("setting,value\nrating scale,effect", "the scale cannot change from “seven-term” to “effect”"),
    ],
)
def test_the_meaning_of_what_has_answers_cannot_change(text, cause):
    assert cause in problem(text, current=read(ANSWERS, RATINGS)).cause


def test_a_study_file_cannot_change_it_either():
    current = read(ANSWERS.replace("5%,50%,95%", "10%,50%,90%"))
    assert (
        "percentiles cannot change"
        in problem(File("s.json", write_study_file(read(ANSWERS))), current=current).cause
    )


def test_a_question_without_answers_may_change_and_a_seed_may_get_its_realization_later():
    current = read("question,scale,kind\nQ1,log,seed\nQ2,log,", SHORT + "A,Q1,1,2,3")
    first, second = (
        read("question,scale,realization\nQ1,,2\nQ2,linear,5", current=current).questionnaire().questions
    )
    assert (first.realization, second.scale, second.realization) == (2, "linear", 5)


def test_among_several_questionnaires_a_question_finds_its_own_or_the_person_is_asked():
    found = read(SHORT + "-B,Seed 2,0.1,0.2,0.3", current=full_study())
    assert found.questionnaire("hep").answer("-B", "Seed 2") == [0.1, 0.2, 0.3]
    asked = problem(SHORT + "01,1.10,1,2,3", current=full_study())
    assert (asked.option, [choice.value for choice in asked.choices]) == ("into", ["hep", "times"])
    chosen = read(SHORT + "01,1.10,1,2,3", current=full_study(), into="hep")
    assert chosen.questionnaire("hep").answer("01", "1.10") == [1, 2, 3]
    assert problem(*pair(), current=full_study()).option == "into"
    added = read(*pair(), current=full_study(), into="old")
    assert (added.title, added.questionnaires[2].id) == (full_study().title, "old")


def test_skipping_is_a_choice_which_the_run_reports_until_the_answer_is_mended():
    text = ANSWERS + "C,Q1,x,y,0.5\nC,Q2,1,2,3"
    assert all(isinstance(found, InvalidAnswer) for found in problems(text))
    study = read(text, skip_invalid=True)
    assert study.questionnaire().answers["C"] == {"Q2": [1, 2, 3]}
    notices = {n.code: n.message for n in analysis.analyze(study, settings={"weights": "equal"}).notices}
    assert "1 invalid answer. expert C, question Q1 — table1.csv, row 6" in notices["answers-skipped"]
    assert read(SHORT + "C,Q1,0.1,0.2,0.5", current=study).skipped == []


def test_a_table_of_one_experts_answers_needs_no_expert_column_and_changes_nothing_else():
    current = read(ANSWERS)
    study = read("question,5%,50%,95%\nQ2,7,8,9", current=current, answers_of="B")
    assert study.questionnaire().answer("B", "Q2") == [7, 8, 9]
    for text in (SHORT + "01,Q2,7,8,9", "question,realization\nQ1,0.5", "expert,weight\nB,9"):
        assert "is no answer of expert B" in problem(text, current=current, answers_of="B").cause


@pytest.mark.parametrize(("noun", "most"), [("expert", 500), ("task", 500), ("question", 2000)])
def test_a_study_may_reach_a_limit_but_not_pass_it(noun, most):
    full = read("\n".join([noun, *(f"x{n}" for n in range(most))]), scale="log")
    found = problem(f"{noun}\nx0\none more", current=full, scale="log")
    assert str(found) == f"table1.csv, row 3: a study holds at most {most:,} {noun}s. Split it into several."


def test_the_limits_hold_for_a_study_file_and_for_the_size_of_an_upload():
    content = {"format": "hepwise-study", "version": 1, "experts": [{"id": str(n)} for n in range(501)]}
    assert "at most 500 experts" in problem(json.dumps(content)).cause
    assert "more than the 20 MB" in problem(bytes(11 * 2**20), bytes(10 * 2**20)).cause


def test_an_option_that_is_not_offered_is_refused():
    assert problem(ANSWERS, decimal="dot").place == "decimal"


def test_a_scenario_is_replaced_whole_and_a_workbook_says_that_it_holds_none():
    def with_scenarios(*scenarios):
        factors = [{"id": name, "levels": [{"id": "bad", "side": "worse"}]} for name in ("time", "stress")]
        return Study(
            experts=[{"id": "A"}],
            psf={"roles": [{"id": "driver"}], "factors": factors, "scenarios": scenarios},
        )

    kept, new = {"id": "Other", "role": "driver"}, {"role": "driver", "levels": {"stress": "bad"}}
    current = with_scenarios({"role": "driver", "levels": {"time": "bad"}, "correction": False}, kept)
    assert read(File("s.json", write_study_file(with_scenarios(new))), current=current) == with_scenarios(
        new, kept
    )
    assert export_study(current, "s.xlsx").lost == ["the PSF model"]
