"""Real studies against an independent implementation, and r-expert against R's own output."""

import math
from pathlib import Path

import pytest
from scipy.stats import chi2, entropy

from app.analysis import analyze
from app.formats import read_study
from tests.classical.studies import real
from tests.reference import reference_json, reference_path


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


def denoised(expected, study, result, name):
    """The reference's percentiles, less its own rounding noise, which can swamp a value at or near 0.

    Where everyone in the pool gave the same value, that is the pool's, exactly. It stands in if the
    reference misses it by no more than the last bit of the question's range.
    """
    pooled = result.questions[name]
    given = zip(*(study.questionnaire().answer(expert, name) for expert in pooled.weights), strict=True)
    noise = math.ulp(pooled.range[1] - pooled.range[0])
    return [
        own[0] if len(set(own)) == 1 and abs(own[0] - value) <= noise else value
        for value, own in zip(expected, given, strict=True)
    ]


@pytest.mark.parametrize("position", range(18))
def test_a_real_study_matches_the_reference(position):
    cases = reference_json("expected-classical.json")
    assert len(cases) == 18
    case = cases[position]
    study = real(Path(case["files"][0]).name)
    for run in case["runs"]:
        result = analyze(study, "classical", run["settings"])
        assert result.experts.keys() == case["experts"].keys()
        for name, expected in case["experts"].items():
            assert result.experts[name].model_dump(include=set(expected)) == close(expected), name
        assert result.decision_maker.calibration == close(run["calibration"])
        assert result.decision_maker.information == close(run["information"])
        for name, expected in run["quantiles"].items():
            assert result.questions[name].quantiles == (
                expected and close(denoised(expected, study, result, name))
            ), name


def test_r_expert_matches_the_package():
    cases = reference_json("expected-r-expert.json")
    assert cases
    for case in cases:
        result = analyze(read_study(reference_path(case["file"])), "r-expert", case["settings"])
        for name, expected in case["questions"].items():
            assert result.questions[name].quantiles == close(expected["quantiles"])
            assert result.questions[name].mean == close(expected["mean"])


def test_chi_squared_is_exact_near_zero():
    pool = analyze(real("TdC.DTT")).decision_maker
    statistic = 2 * sum(pool.bin_counts) * entropy(pool.bin_counts, [0.05, 0.45, 0.45, 0.05])
    assert statistic < 0.2
    assert pool.calibration == pytest.approx(chi2.sf(statistic, 3), rel=1e-12)


@pytest.mark.parametrize("name", ["p6r.dtt", "Hemophilia.dtt"])
def test_no_cut_falls_between_experts_whose_calibration_is_equal(name):
    result = analyze(real(name))
    scores = [float(f"{expert.calibration:.10g}") for expert in result.experts.values()]
    distinct = sorted(set(scores))
    assert len(distinct) < len(scores)
    assert [trial.experts for trial in result.alpha_trials] == [sum(s >= a for s in scores) for a in distinct]


def test_a_pool_of_one_expert_scores_as_that_expert_on_a_log_scale():
    result = analyze(real("stromboli.dtt"))
    best = max(result.experts.values(), key=lambda expert: expert.calibration)
    alone = result.alpha_trials[-1]
    assert alone.experts == 1
    assert (alone.calibration, alone.information) == pytest.approx(
        (best.calibration, best.information), rel=1e-12
    )


def test_an_answer_of_minus_1000_is_pooled():
    study = real("ICE_2018.dtt")
    answers = study.questionnaire().answers
    given = [(e, q) for e, own in answers.items() for q, values in own.items() if -1000 in values]
    result = analyze(study, settings={"weights": "equal"})
    assert given
    assert all(expert in result.questions[question].weights for expert, question in given)


def test_a_euro_sign_in_windows_1252_is_kept():
    assert "€" in real("PHAC 2009 final.dtt").model_dump_json()


def test_an_alpha_above_the_pools_own_calibration_is_ruled_out():
    result = analyze(real("Hemophilia.dtt"))
    highest = result.alpha_trials[-1]
    assert highest.calibration < highest.alpha
    assert highest.combined == 0
    assert result.decision_maker.alpha < highest.alpha
