import json

import pytest
from typer.testing import CliRunner

from app.analysis import analyze
from app.analysis.cream.what_if import Scenario, what_if
from app.cli import cli
from app.formats.study_file import write_study_file
from tests.cream.studies import METHODS, random_study

STUDY = random_study(3, 3)


@pytest.fixture
def run(tmp_path):
    path = tmp_path / "study.json"
    path.write_bytes(write_study_file(STUDY))
    return lambda command, *options: CliRunner().invoke(cli, [command, str(path), *options])


def test_compare_gives_each_methods_hep_under_the_given_settings(run):
    found = json.loads(run("compare", "--set", "expert_weights=deviation", "--json").stdout)
    for method in METHODS:
        expected = analyze(STUDY, method, {"expert_weights": "deviation"}).tasks["T2"]
        assert found["methods"][method]["tasks"]["T2"]["hep"] == expected.hep
    assert {"method", "settings", "notices"} <= found.keys()


def test_what_if_reads_named_scenarios_of_shifts_and_terms(run):
    text = "Plan: A: c6+0,5, C1−1,C4 = Slightly good"
    (found,) = json.loads(run("what-if", "--task", "T2", "--scenario", text, "--json").stdout)["scenarios"]
    scenario = Scenario(task="T2", name="Plan: A", shifts={"C6": 0.5, "C1": -1}, ratings={"C4": 1})
    assert found == what_if(STUDY, analyze(STUDY), scenario).model_dump(mode="json")


def test_what_if_without_a_task_tries_every_task(run):
    found = json.loads(run("what-if", "--scenario", "C6+1", "--scenario", "C6=-3", "--json").stdout)
    assert [one["scenario"]["task"] for one in found["scenarios"]] == ["T1", "T1", "T2", "T2", "T3", "T3"]


def test_sensitivity_keeps_to_the_chosen_task(run):
    found = json.loads(run("sensitivity", "--task", "T3", "--method", "bipolar", "--json").stdout)
    assert found["tasks"]["T3"]["hep"] == analyze(STUDY, "bipolar").tasks["T3"].hep
    assert {
        task for part in (found, *found["omissions"], *found["thresholds"]) for task in part["tasks"]
    } == {"T3"}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["compare"], "From two-tuple-er to bipolar"),
        (["what-if", "--task", "T1", "--scenario", "C6=very good"], "The HEP falls by"),
        (["what-if", "--scenario", "More time: C6+1"], "More time"),
        (["sensitivity"], "Without E2"),
    ],
)
def test_tables_go_to_standard_output_and_notices_to_standard_error(run, command, words):
    done = run(*command)
    assert (done.exit_code, words in done.stdout, "equal weights stand in" in done.stderr) == (0, True, True)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["compare", "--method", "classical"], "no CREAM method"),
        (["sensitivity", "--task", "T9"], "Choose T1, T2 or T3"),
        (["sensitivity", "--task", "T9", "--json"], "Choose T1, T2 or T3"),
        (["what-if", "--scenario", "C6"], "as in C6+1"),
        (["what-if", "--scenario", "C6=great"], "“great” cannot be read"),
        (["what-if", "--scenario", "C6=4"], "from −3 to 3"),
        (["what-if", "--scenario", "C0+1"], "no such CPC"),
        (["what-if", "--scenario", "C6+1, C6+2"], "changed twice"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(run, command, cause):
    done = run(*command)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
