import pytest

from app import analysis
from app.errors import InputError
from app.formats import export_study, import_files, read_study
from app.formats.options import ReadOptions
from app.study import Study
from tests.formats.samples import DTT, RLS, full_study, pair, problem, problems, read
from tests.reference import reference_json, reference_path


def test_a_pair_is_read_by_id_with_its_marks_for_no_value():
    study = read(*pair())
    one = study.questionnaire()
    assert (study.title, study.expert_ids, one.percentiles) == ("a", ["Ann B", "02"], [5, 50, 95])
    assert [(q.id, q.scale, q.realization, q.text) for q in one.questions] == [
        ("log rate 1", "log", 0.02, "Cost in €"),
        ("depth", "linear", None, "Depth in metres"),
    ]
    assert one.answers == {
        "Ann B": {"log rate 1": [0.001, 0.01, 0.1], "depth": [-1000, 2, 3]},
        "02": {"depth": [1, None, 4]},
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\r\n", "\r", "\n\n"])
def test_a_pair_saved_another_way_reads_the_same(encoding, end):
    assert read(*pair(DTT.replace("\n", end) + "\x1a", RLS.replace("\n", end), encoding)) == read(*pair())


@pytest.mark.parametrize(
    ("dtt", "rls", "message"),
    [
        ("", RLS, "a.dtt, line 1: expected a header"),
        (DTT.replace("NQ=   3", "NQ=   4"), RLS, "NQ= says 4 percentiles, but QU= lists 3"),
        (DTT.replace("5  50", "50  5"), RLS, "line 1: Percentiles must rise"),
        (DTT.splitlines()[0], RLS, "no answers after the header"),
        (DTT.replace("  4.00000E+0000", ""), RLS, "a.dtt, line 5: expected"),
        (DTT.replace("4.00000E+0000", "4.00000E+0000 5.00000E+0000"), RLS, "line 5: there are more values"),
        (DTT + DTT.splitlines()[1], RLS, "line 6: expert Ann B answers question “log rate 1” a second time"),
        (DTT.replace("depth UNI", "depth LOG"), RLS, "line 5: question “depth” is log here"),
        (DTT, RLS.replace("rate 1", "rate 2"), "a.rls, line 2: question “log rate 2” has a realization, but"),
        (DTT, RLS.replace(" 2.0", "-2.0"), "a.rls, line 2: −0.02 cannot be used on a log scale"),
        (DTT, RLS + RLS.splitlines()[0], "a.rls, line 3: question “depth” stands here a second time"),
    ],
    ids=range(11),
)
def test_a_faulty_line_is_refused_by_file_and_line(dtt, rls, message):
    assert message in str(problem(*pair(dtt, rls)))


def test_every_invalid_answer_is_named_at_once_and_can_be_skipped():
    files = pair(DTT.replace("1.00000E-0002", "5.00000E-0001").replace("4.00000E+0000", "1.00000E+0000"))
    assert [found.place for found in problems(*files)] == ["a.dtt, line 2", "a.dtt, line 5"]
    study = read(*files, skip_invalid=True)
    assert study.questionnaire().answers == {"Ann B": {"depth": [-1000, 2, 3]}, "02": {}}
    assert len(study.skipped) == 2


def test_the_other_half_is_found_beside_a_file_in_any_letter_case(tmp_path):
    (tmp_path / "a.dtt").write_text(DTT)
    with pytest.raises(InputError, match=r"there is no a\.rls beside it"):
        read_study(tmp_path / "a.dtt")
    (tmp_path / "A.RLS").write_text(RLS, encoding="utf-8")
    assert read_study(tmp_path / "a.dtt") == read_study(tmp_path / "A.RLS") == read(*pair())


def test_one_half_alone_is_not_enough():
    assert "come in twos" in problem(pair()[0]).cause


def scores(study):
    return analysis.analyze(study, "classical").model_dump(include={"experts", "decision_maker"})


@pytest.mark.parametrize("n", range(18))
def test_a_real_study_survives_every_format_with_the_same_scores(n):
    real = [
        case for case in reference_json("expected-classical.json") if case["files"][0].startswith("excalibur")
    ]
    assert len(real) == 18
    study = first = read_study(*map(reference_path, real[n]["files"]))
    for suffix in (".json", ".xlsx", ".dtt"):
        study = import_files(None, export_study(study, first.title + suffix).files).study
    after = scores(study)
    assert after == scores(first)
    for name, expected in real[n]["experts"].items():
        assert after["experts"][name]["calibration"] == pytest.approx(expected["calibration"], rel=1e-6)


def test_written_files_keep_excaliburs_columns_and_every_digit():
    exported = export_study(full_study(), "out.dtt", questionnaire="hep")
    dtt, rls = (file.content.decode("windows-1252").split("\r\n") for file in exported.files)
    assert dtt[:2] == [
        "* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95",
        "    1       01    1         Seed 1 LOG  1.00000E-0007  3.333333333333333E-0001  5.00000E-0001 ",
    ]
    assert len(dtt) == 1 + 3 * 3 + 1
    assert rls[1] == "    2         Seed 2 -9.99500E+0002 LOG Skips a check"
    assert exported.notes == ["Expert “김철수” is written as E3."]
    assert {"questionnaire times", "the CREAM part", "“unit” of 3 questions", "2 reasons"} <= {*exported.lost}
    assert not any("answer" in loss or "realization" in loss for loss in exported.lost)


def test_ids_that_do_not_fit_or_would_mislead_anduryl_are_replaced_without_a_clash():
    questions = [{"id": name, "scale": "log"} for name in ("A very long question id", "Q1")]
    study = Study(experts=[{"id": "Junior"}], questionnaires=[{"id": "main", "questions": questions}])
    copy = read(*export_study(study, "out.dtt").files)
    assert (copy.expert_ids, [q.id for q in copy.questionnaire().questions]) == (["E1"], ["Q2", "Q1"])


def test_no_break_spaces_count_as_spaces():
    assert read(*pair(DTT.replace(" ", "\xa0"), RLS.replace(" ", "\xa0"))) == read(*pair())


def test_an_empty_file_of_realizations_is_pointed_out():
    assert import_files(None, pair(rls="")).notes == ["a.rls: the file is empty, so no question is a seed."]


def test_the_usual_code_page_is_named_where_another_would_fit_too():
    files = pair(DTT.replace("€", "米"), RLS.replace("€", "米"), "gbk")
    assert any("read as windows-1252, which gives “Ã×”" in note for note in import_files(None, files).notes)
    assert (
        import_files(None, files, ReadOptions(encoding="gbk")).study.questionnaire().questions[0].text
        == "Cost in 米"
    )
