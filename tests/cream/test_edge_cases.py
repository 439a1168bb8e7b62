import pytest

from app.analysis import analyze
from app.analysis.cream.comparison import compare_methods
from app.analysis.cream.sensitivity import sensitivity
from app.analysis.cream.what_if import Scenario, what_if
from app.errors import InputError
from app.reports import cream
from app.reports.content import Table
from tests.cream.studies import HEP_METHODS, METHODS, NEUTRAL_HEP, changed, heps, notices, row, study_of

A, B, C = row(1, C4=-2), row(-1, C2=2.5), row(2, C6=0)
STUDIES = {
    "one expert": study_of([A], [B], [C]),
    "one task": study_of([A, B, C]),
    "identical experts": study_of([A, A, A], [B, B, B], [C, C, C], weights=[5, 3, 2]),
    "identical tasks": study_of([A, B], [A, B], [A, B]),
    "all very poor": study_of(*[[row(-3)] * 3] * 3),
    "all very good": study_of(*[[row(3)] * 3] * 3),
    "all neutral": study_of(*[[row(0)] * 3] * 3),
    "an unrated CPC": study_of(*[[row(x, C4=None), row(1, C4=None, C2=x)] for x in (-1, 0, 2)]),
    "nothing judged": study_of([row(None), row(None)]),
    "an unrated task": study_of([A, B], [None, None], [C, None]),
    "a task rated without weight": study_of([A, B], [None, C], weights=[1, 0]),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", STUDIES)
def test_an_edge_case_gives_a_result_or_a_reason_in_every_view(case, method):
    study = STUDIES[case]
    result = analyze(study, method)
    for name, task in result.tasks.items():
        assert (task.control_mode if method == "basic" else task.hep) or name in notices(result)["no-result"]
    moved = what_if(study, result, Scenario(task="T1", shifts={"C1": 1}, ratings={"C4": 0}))
    assert "T1" in sensitivity(study, result).tasks
    for section in (
        *cream.cream_sections(result, study),
        *cream.comparison_sections(compare_methods(study, result)),
        *cream.scenario_sections(result, [moved]),
        cream.what_if_section(result, moved),
    ):
        blocks = list(section.blocks())
        assert blocks
        for table in (block for block in blocks if isinstance(block, Table)):
            assert all(len(cells) == len(table.columns) for cells in table.rows)
            assert not [cell for cells in table.rows for cell in cells if cell.value != cell.value]


@pytest.mark.parametrize("method", HEP_METHODS)
@pytest.mark.parametrize(
    ("case", "hep"), [("all very poor", 1), ("all very good", 5e-5), ("all neutral", NEUTRAL_HEP)]
)
def test_uniform_ratings_give_the_ends_and_the_middle_of_the_range(method, case, hep):
    assert heps(analyze(STUDIES[case], method)) == pytest.approx([hep] * 3, rel=1e-12)


@pytest.mark.parametrize("method", HEP_METHODS)
def test_identical_experts_keep_their_stated_weights(method):
    weights = analyze(STUDIES["identical experts"], method).expert_weights
    assert list(weights.values()) == pytest.approx([0.5, 0.3, 0.2])


@pytest.mark.parametrize("method", ["two-tuple-er", "bipolar"])
def test_the_effect_scale_is_refused_by_methods_that_need_seven_terms(method):
    with pytest.raises(InputError, match="Use effect-er or basic"):
        analyze(study_of([row(1)], scale="effect"), method)


def test_a_study_without_ratings_or_tasks_is_refused_with_the_reason():
    with pytest.raises(InputError, match="No expert has submitted"):
        analyze(study_of([None]), "basic")
    with pytest.raises(InputError, match="no tasks"):
        analyze(changed(STUDIES["one task"], lambda study: study.pop("cream")), "basic")


@pytest.mark.parametrize(
    ("setting", "given", "cause"),
    [
        ("cpc_weights", "1,2,3", "nine numbers"),
        ("cpc_weights", "0,0,0,0,0,0,0,0,0", "not all 0"),
        ("expert_weights", "1,2", "each of the 3 experts"),
        ("expert_weights", "1,-2,1", "0 or more"),
        ("expert_weights", "best", "no “best”"),
        ("rho", "1.5", "at most 1"),
        ("threshold", "0", "above 0"),
        ("lowest_hep", "1", "below 1"),
        ("objective", "gini", "gini-critic"),
        ("alpha", "0", "no such setting"),
    ],
)
def test_a_bad_setting_is_refused_by_name(setting, given, cause):
    with pytest.raises(InputError, match=f"setting {setting}: .*{cause}"):
        analyze(STUDIES["one task"], "bipolar", {setting: given})


@pytest.mark.parametrize(
    ("cream_part", "cause"),
    [
        ({"scale": "effect"}, "task T1, expert E1, C4: -2 is not on the effect scale"),
        ({"ahp": {"E1": [[1] * 8 + [3]] + [[1] * 9] * 8}}, "C1 against C9"),
        ({"g1": {"E1": {"order": ["C1"] * 9, "ratios": [1] * 8}}}, "each of C1 to C9 once"),
        ({"importance": {"X": [1] * 9}}, "“X” is not in the list of experts"),
        ({"cpc_weights": [0] * 9}, "all nine are 0"),
    ],
)
def test_bad_answers_are_refused_with_their_place(cream_part, cause):
    with pytest.raises(InputError, match=cause):
        study_of([A], **cream_part)
