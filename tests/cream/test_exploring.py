"""Each shortcut is set against a whole run on a study that was changed by hand."""

import math

import pytest

from app.analysis import analyze
from app.analysis.cream.comparison import compare_methods
from app.analysis.cream.reruns import expert_omissions, threshold_trials
from app.analysis.cream.sensitivity import task_sensitivity
from app.analysis.cream.what_if import Scenario, what_if
from app.errors import InputError
from tests.cream.studies import (
    HEP_METHODS,
    METHODS,
    changed,
    close_to,
    heps,
    notices,
    random_study,
    row,
    study_of,
)

STUDY = random_study(
    4, 4, weights=[4, 3, 2, 1], importance={"E1": [1, 2, 3, 4, 1, 2, 3, 4, 2], "E2": [2] * 9}
)


def held(result, **other):
    fixed = {key: getattr(result, key) for key in ("cpc_weights", "expert_weights")} | other
    return {key: list(weights.values()) for key, weights in fixed.items() if weights}


def rerated(cpc, change):
    def edit(content):
        for ratings in content["cream"]["ratings"]["T2"].values():
            ratings[cpc] = change(ratings[cpc])

    return changed(STUDY, edit)


def assert_same(estimate, task):
    assert estimate.hep == close_to(task.hep)
    assert estimate.control_mode == task.control_mode


@pytest.mark.parametrize("method", METHODS)
def test_a_what_if_is_a_run_on_moved_ratings_with_the_weights_held(method):
    result, fingerprint = analyze(STUDY, method), STUDY.fingerprint()
    for scenario, study in (
        (Scenario(task="T2", shifts={"C4": 1.5}), rerated(3, lambda x: min(3, x + 1.5))),
        (Scenario(task="T2", ratings={"C1": -2}), rerated(0, lambda _: -2)),
    ):
        found = what_if(STUDY, result, scenario)
        assert_same(found.before, result.tasks["T2"])
        assert_same(found.after, analyze(study, method, held(result)).tasks["T2"])
    assert STUDY.fingerprint() == fingerprint


@pytest.mark.parametrize("method", HEP_METHODS)
def test_what_to_fix_first_ranks_the_what_ifs_of_one_term(method):
    result = analyze(STUDY, method)
    priorities = result.tasks["T2"].priorities
    moved = [what_if(STUDY, result, Scenario(task="T2", shifts={p.cpc: 1})) for p in priorities]
    assert [p.change for p in priorities] == pytest.approx(sorted(one.after.change for one in moved))
    assert [p.hep for p in priorities] == pytest.approx([one.after.hep for one in moved])
    assert [p.crosses_neutral for p in priorities] == [bool(one.neutral_jumps) for one in moved]


def test_a_what_if_says_when_the_neutral_jump_turns_a_gain_into_a_loss():
    study = study_of([row(3, C4=-0.1)])
    found = what_if(study, analyze(study, "two-tuple-er"), Scenario(task="T1", shifts={"C4": 0.1}))
    assert found.after.change > 0 > found.change_without_jump
    assert found.neutral_jumps == ["C4"]
    assert list(notices(found)) == ["against-direction", "neutral-jump"]
    assert what_if(study, analyze(study, "bipolar"), found.scenario).notices == []


def test_a_what_if_says_when_a_dependency_rule_turns_a_gain_into_a_loss():
    study = study_of([row(3, C9=0)])  # C9 counts as 3, until it is rated 1
    result = analyze(study, "two-tuple-er")
    found = what_if(study, result, Scenario(task="T1", shifts={"C9": 1}))
    assert (found.rule_changes, list(notices(found))) == (["C9"], ["against-direction", "rules-changed"])
    assert result.tasks["T1"].priorities[-1].changes_rules


def test_a_rating_fills_cannot_judge_and_a_shift_leaves_it():
    study = study_of([row(1, C4=None)])
    result = analyze(study, "effect-er")
    assert what_if(study, result, Scenario(task="T1", ratings={"C4": 1})).after.hep_range is None
    assert (
        what_if(study, result, Scenario(task="T1", shifts={"C4": 1})).after.hep_range
        == result.tasks["T1"].hep_range
    )


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (Scenario(task="T9"), "no “T9”"),
        (Scenario(task="T2"), "task T2: No expert"),
        (Scenario(task="T1", shifts={"C10": 1}), "C10: There is no such CPC"),
        (Scenario(task="T1", ratings={"C1": 2}), "C1: A rating is a whole number from −1 to 1"),
        (Scenario(task="T1", shifts={"C1": 0.5}), "C1: A shift is a whole number"),
        (Scenario(task="T1", shifts={"C1": 1}, ratings={"C1": 1}), "Keep one"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_place(scenario, cause):
    study = study_of([row(1)], [None], scale="effect")
    with pytest.raises(InputError, match=cause):
        what_if(study, analyze(study), scenario)


@pytest.mark.parametrize("method", METHODS)
def test_a_curve_gives_every_expert_each_term_in_turn(method):
    result = analyze(STUDY, method)
    curve = task_sensitivity(STUDY, result, "T2").curves["C6"]
    assert [point.rating for point in curve] == list(range(-3, 4))
    for point in curve:
        assert_same(point, analyze(rerated(5, lambda _, x=point.rating: x), method, held(result)).tasks["T2"])


@pytest.mark.parametrize("method", HEP_METHODS)
@pytest.mark.parametrize("kind", ["cpc_weights", "expert_weights"])
def test_scaled_and_swapped_weights_are_runs_with_those_weights(method, kind):
    result = analyze(STUDY, method)
    trials, weights = getattr(task_sensitivity(STUDY, result, "T2"), kind), getattr(result, kind)
    scaled, swapped = trials.scaled[3], trials.swapped[0]
    a, b = swapped.names
    for trial, other in (
        (scaled, {scaled.name: weights[scaled.name] * scaled.factor}),
        (swapped, {a: weights[b], b: weights[a]}),
    ):
        assert_same(trial, analyze(STUDY, method, held(result, **{kind: weights | other})).tasks["T2"])
    sizes = [abs(math.log1p(swap.change)) for swap in trials.swapped]
    assert sizes == pytest.approx(sorted(sizes, reverse=True))


def test_of_a_large_panel_only_the_heaviest_and_lightest_experts_are_varied():
    study = random_study(1, 12, weights=list(range(1, 13)))
    scaled = task_sensitivity(study, analyze(study, "effect-er"), "T1").expert_weights.scaled
    assert {trial.name for trial in scaled} == {f"E{e}" for e in (1, 2, 3, 4, 8, 9, 10, 11, 12)}


@pytest.mark.parametrize("method", METHODS)
def test_leaving_an_expert_out_is_the_study_without_them(method):
    def drop_first(content):
        del content["experts"][0], content["cream"]["importance"]["E1"]
        for by_expert in content["cream"]["ratings"].values():
            del by_expert["E1"]

    omission = expert_omissions(STUDY, analyze(STUDY, method))[0]
    for name, task in analyze(changed(STUDY, drop_first), method).tasks.items():
        assert_same(omission.tasks[name], task)


def test_leaving_out_the_only_expert_with_weight_gives_a_reason():
    result = analyze(STUDY, "bipolar", {"expert_weights": "1,0,0,0"})
    first, second, *_ = expert_omissions(STUDY, result)
    assert (first.tasks, first.reason) == ({}, "None of the other experts has any weight.")
    assert second.reason is None


def test_a_threshold_trial_is_a_run_with_that_threshold():
    trials = threshold_trials(STUDY, analyze(STUDY, "bipolar"))
    assert [trial.threshold for trial in trials] == [1e-2, 1e-3, 1e-4, 5e-5, 1e-5, 1e-6]
    for trial in trials:
        run = analyze(STUDY, "bipolar", {"threshold": trial.threshold})
        assert ([task.hep for task in trial.tasks.values()], trial.steps) == (
            heps(run),
            len(run.working.steps) - 1,
        )
    assert threshold_trials(STUDY, analyze(STUDY, "effect-er")) == []


@pytest.mark.parametrize("method", METHODS)
def test_the_factors_lead_from_the_baseline_to_each_method(method):
    comparison = compare_methods(STUDY, analyze(STUDY, method))
    assert comparison.baseline == ("two-tuple-er" if method == "basic" else method)
    start = comparison.methods[comparison.baseline].tasks
    for other in HEP_METHODS:
        for name, task in analyze(STUDY, other).tasks.items():
            found = comparison.methods[other].tasks[name]
            assert found.hep == task.hep
            assert start[name].hep * math.prod(step.factor for step in found.steps) == pytest.approx(task.hep)


def test_weights_fixed_in_the_result_are_shared_so_they_explain_no_difference():
    result = analyze(STUDY, "two-tuple-er", {"cpc_weights": list(range(1, 10)), "expert_weights": "equal"})
    comparison = compare_methods(STUDY, result)
    factors = {step.stage: step.factor for step in comparison.methods["bipolar"].tasks["T1"].steps}
    assert comparison.shared_settings == ["cpc_weights", "expert_weights"]
    assert (factors["cpc_weights"], factors["expert_weights"]) == pytest.approx((1, 1))
    assert factors["pooling"] != pytest.approx(1)


def test_a_method_that_does_not_apply_gives_its_reason():
    study = study_of([row(1)], scale="effect")
    methods = compare_methods(study, analyze(study)).methods
    assert [name for name, method in methods.items() if "seven terms" in (method.reason or "")] == list(
        METHODS[:2]
    )
