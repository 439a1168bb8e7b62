import json

import pytest
from typer.testing import CliRunner

from app.analysis import analyze, load_result
from app.cli import cli
from benchmarks import validation
from tests.cream.studies import reference_study
from tests.reference import reference_json, reference_path

CASES = range(12)


def assert_matches(found, case):
    looped = case["method"] != "effect-er" and "expert_weights" not in case["settings"]
    tolerance = {"rel": 1e-3 if looped else 1e-6, "abs": 0}
    assert [task["hep"] for task in found["tasks"].values()] == pytest.approx(case["hep"], **tolerance)
    for key in ("cpc_weights", "expert_weights"):
        assert list(found[key].values()) == pytest.approx(case[key], **tolerance)


def test_no_reference_case_is_passed_over():
    assert len(reference_json("expected-cream.json")) == len(CASES)


@pytest.mark.parametrize("n", CASES)
def test_a_reference_case_matches_and_survives_storage(n):
    case = reference_json("expected-cream.json")[n]
    result = analyze(reference_study(case["file"].removesuffix(".json")), case["method"], case["settings"])
    assert_matches(result.model_dump(), case)
    assert load_result(json.loads(result.model_dump_json())) == result


@pytest.mark.parametrize("n", CASES)
def test_a_reference_case_matches_on_the_command_line(n):
    case = reference_json("expected-cream.json")[n]
    settings = [f"--set={key}={value}" for key, value in case["settings"].items()]
    command = ["analyze", str(reference_path(case["file"])), "--method", case["method"], *settings, "--json"]
    assert_matches(json.loads(CliRunner().invoke(cli, command).stdout), case)


@pytest.mark.parametrize("paper", ["two-tuple-er", "bipolar", "effect-er"])
def test_printed_values_reproduce_unless_a_reason_says_why_not(paper):
    checks = validation.checks()[paper]
    assert [check.item for check in checks if not check.agrees] == [
        check.item for check in checks if check.why_not
    ]


def test_the_validation_page_is_current():
    assert validation.PAGE.read_text(encoding="utf-8") == validation.page()


def test_the_bipolar_papers_table_10_lies_beyond_every_expert():
    weights = "0.1125,0.0918,0.0979,0.0629,0.1319,0.1307,0.1114,0.157,0.104"
    task = analyze(reference_study("bipolar"), "bipolar", {"cpc_weights": weights}).tasks["T1"]
    assert max(own.hep for own in task.experts.values()) < 7.0477e-4
