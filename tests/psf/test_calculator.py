"""Nominal HEP × PSF multipliers."""

import csv
from math import log

import pytest

from app.analysis import analyze
from app.analysis.psf.calculator import ScenarioResult, calculate
from app.analysis.psf.published import published_values
from app.analysis.psf.values import PsfValues, analyze_values, study_values
from app.errors import InputError
from app.reports.psf import saved_scenario_sections, scenario_sections, values_sections
from app.study import load_study
from app.study.psf import Scenario
from tests.classical.showing import shown, table, values
from tests.classical.studies import codes
from tests.psf.studies import answered
from tests.reference import reference_path

THREE_WORSE = {"Workload": "poor", "Complexity": "high", "Environment": "poor"}


def hep(levels=None, source=None, **more):
    scenario = Scenario(
        **{"role": "train operator", "error_type": "diagnosis", "levels": levels or {}} | more
    )
    return calculate(source or published_values(), scenario)


@pytest.mark.parametrize(("name", "part"), [("nominal-hep", "nominal"), ("psf-multipliers", "multipliers")])
def test_the_shipped_values_are_the_published_ones(name, part):
    _, *rows = csv.reader(reference_path(f"railway-{name}.csv").read_text().splitlines())
    shipped = getattr(published_values(), part)
    found = {(a, b): [own.mean, *own.quantiles] for a, inner in shipped.items() for b, own in inner.items()}
    assert found == {(a, b): [*map(float, numbers)] for a, b, *numbers in rows}


def test_with_every_level_nominal_the_result_is_the_published_row():
    result = hep({"Workload": "nominal"})
    assert (result.hep, result.factors) == (0.0123, {})
    assert result.quantiles == pytest.approx([0.001, 0.01, 0.02], rel=0.05)
    assert {"published-values", "independent"} <= set(codes(result))
    assert "Yang" in result.credit


def test_the_hep_is_the_nominal_times_the_multipliers():
    levels = {"Workload": "poor", "Work Process": "good"}
    assert hep(levels).hep == pytest.approx(0.0123 * 14.45 * 0.322)
    assert hep(levels, point="median").hep == pytest.approx(0.01 * 6.441 * 0.263)


def test_both_parts_combine_as_independent_errors():
    assert hep(error_type="both").hep == pytest.approx(1 - (1 - 0.0123) * (1 - 0.00615))


def test_three_worse_levels_bring_the_correction_unless_it_is_off():
    product = 14.45 * 4.654 * 11.576
    assert hep(THREE_WORSE).hep == pytest.approx(0.0123 * product / (0.0123 * (product - 1) + 1))
    uncorrected = hep(THREE_WORSE, correction=False)
    assert (uncorrected.hep, uncorrected.quantiles[-1]) == (1, 1)
    assert "capped" in codes(uncorrected)


def test_better_levels_do_not_count_toward_the_correction():
    result = hep({"Workload": "poor", "Complexity": "high", "Work Process": "good"})
    assert result.hep == pytest.approx(0.0123 * 14.45 * 4.654 * 0.322)


def test_a_factors_share_is_its_part_of_the_logarithms():
    effect = hep({"Workload": "poor", "Work Process": "good"}).factors["Work Process"]
    assert effect.share == pytest.approx(-log(0.322) / (log(14.45) - log(0.322)))
    assert effect.hep_if_nominal == pytest.approx(0.0123 * 14.45)
    assert hep(THREE_WORSE).factors["Environment"].hep_if_nominal == pytest.approx(0.0123 * 14.45 * 4.654)


def test_the_range_is_seeded_and_does_not_depend_on_the_order_of_the_levels():
    assert hep(THREE_WORSE).quantiles == hep(dict(reversed(THREE_WORSE.items()))).quantiles
    assert calculate(published_values(), hep().scenario, seed=1).quantiles != hep().quantiles


def test_a_published_mean_above_its_95th_percentile_is_flagged():
    assert {"mean-above-percentile", "point-outside-range"} <= set(codes(hep(role="maintenance worker")))
    assert "mean-above-percentile" not in codes(hep(role="maintenance worker", point="median"))


@pytest.mark.parametrize("method", ["classical", "r-expert"])
def test_a_studys_runs_give_the_values_and_their_warnings(method):
    source = analyze_values(load_study(answered()), method)
    result = hep(
        {"Workload": "poor"}, PsfValues.model_validate_json(source.model_dump_json()), point="median"
    )
    assert result.hep == pytest.approx(4e-3)
    assert codes(result).count("made-up") == 1
    assert ScenarioResult.model_validate_json(result.model_dump_json()) == result


def test_factors_are_sampled_independently():
    source = analyze_values(load_study(answered()))
    result = hep({"Workload": "poor", "Complexity": "high"}, source)
    assert result.sample_mean == pytest.approx(result.hep, rel=0.02)
    assert result.quantiles[1] == pytest.approx(16e-3, rel=0.02)


def test_multipliers_out_of_order_or_on_the_wrong_side_of_one_are_flagged():
    changes = {("Workload", "very poor"): 2, ("Work Process", "good"): 1.5, ("Environment", "poor"): 0.5}
    notices = analyze_values(load_study(answered(changes))).notices
    assert {(n.code, n.message.split(":")[0]) for n in notices if n.code.startswith("multiplier")} == {
        ("multipliers-out-of-order", "Workload"),
        ("multiplier-wrong-side", "Work Process"),
        ("multiplier-wrong-side", "Environment"),
    }
    assert codes(published_values()) == ["published-values"]


def test_a_value_without_a_result_is_refused_only_where_it_is_needed():
    content = answered()
    for own in content["questionnaires"][1]["answers"].values():
        del own[content["psf"]["factors"][0]["levels"][0]["question"]]
    source = analyze_values(load_study(content))
    assert hep({"Workload": "very poor"}, source, point="median").hep == pytest.approx(4e-3)
    with pytest.raises(InputError, match="factor Workload: there is no multiplier for “poor”"):
        hep({"Workload": "poor"}, source)


def test_runs_of_the_wrong_questionnaire_are_refused():
    study = load_study(answered())
    run = study, analyze(study, questionnaire="nominal")
    with pytest.raises(InputError, match="Choose a run of multipliers"):
        study_values(study.psf, run, run)


def test_the_sections_show_the_hep_the_shares_and_the_values():
    result = hep(THREE_WORSE | {"Work Process": "good"}, error_type="both", id="Night shift")
    found = scenario_sections(result)
    assert values(table(found, "result", "hep"))[0][1:5] == [result.hep, *result.quantiles]
    assert sum(row[3] for row in values(table(found, "factors", "factors"))) == pytest.approx(1)
    assert "× 0.322" in shown(found)
    assert "Night shift" in shown(saved_scenario_sections([result])[:1])
    assert "Workload, very poor" in shown(values_sections(published_values()))
