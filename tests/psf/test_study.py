"""The template, the psf part of a study file, and the commands."""

import json

import pytest
from typer.testing import CliRunner

from app.analysis.psf.template import psf_template
from app.cli import cli
from app.errors import InputError
from app.study import load_study
from app.study.psf import Factor, Level, Role
from tests.psf.studies import answered


def hepwise(*arguments):
    return CliRunner().invoke(cli, [str(argument) for argument in arguments])


def test_the_template_has_its_targets_and_nine_empty_seed_slots_each():
    study = psf_template()
    assert load_study(study.to_json()) == study
    for questionnaire, targets in zip(study.questionnaires, (8, 14), strict=True):
        seeds = [question for question in questionnaire.questions if question.is_seed]
        assert (len(seeds), len(questionnaire.questions)) == (9, 9 + targets)
        assert {seed.realization for seed in seeds} == {None}
        assert len({(q.scale, q.unit, q.upper, q.id[0]) for q in questionnaire.questions}) == 1
    heps, multipliers = (questionnaire.questions[0] for questionnaire in study.questionnaires)
    assert (heps.decades, multipliers.decades) == ([1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1], [])


def test_another_industry_gets_questions_for_its_own_roles_and_levels():
    fatigue = Factor(id="Fatigue", levels=[Level(id="tired", side="worse"), Level(id="fresh", side="better")])
    study = psf_template([Role(id="pilot")], [fatigue])
    texts = {q.id: q.text for questionnaire in study.questionnaires for q in questionnaire.questions}
    assert texts[study.psf.roles[0].questions["action"]].startswith("Pilot, action")
    assert texts[study.psf.factors[0].levels[1].question].startswith("Fatigue, fresh")
    with pytest.raises(InputError, match="the id “pilot” is used 2 times"):
        psf_template([Role(id="pilot")] * 2, [fatigue])


def first_seed(content):
    return next(q["id"] for q in content["questionnaires"][0]["questions"] if "realization" in q)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c: c["psf"].update(nominal_questionnaire="x"), "psf, nominal_questionnaire: there is no “x”"),
        (
            lambda c: c["psf"].pop("multiplier_questionnaire"),
            "multiplier_questionnaire: name the questionnaire",
        ),
        (
            lambda c: c["psf"]["roles"][0]["questions"].update(action="x"),
            "train operator, action: .* no question “x”",
        ),
        (
            lambda c: c["psf"]["roles"][0]["questions"].update(action=first_seed(c)),
            "is a seed. Choose a target",
        ),
        (lambda c: [q.pop("upper") for q in c["questionnaires"][0]["questions"]], "must be a probability"),
        (
            lambda c: [q.update(scale="linear") for q in c["questionnaires"][1]["questions"]],
            "could be negative",
        ),
        (
            lambda c: c["psf"]["factors"][0]["levels"][0].update(id="Nominal"),
            "factor Workload: .* Do not list it",
        ),
        (
            lambda c: c["psf"].update(scenarios=[{"id": "A", "role": "x"}]),
            "scenario A, role: there is no “x”",
        ),
    ],
)
def test_a_psf_part_that_does_not_fit_its_study_is_refused(spoil, message):
    content = answered()
    spoil(content)
    with pytest.raises(InputError, match=message):
        load_study(content)


def test_hep_uses_the_published_values_and_forgives_letter_case():
    done = hepwise(
        "hep", "--role", "Track Worker", "--error-type", "action", "--psf", "workload=Poor", "--json"
    )
    assert json.loads(done.stdout)["hep"] == pytest.approx(0.0035 * 14.45)
    assert "Yang" in hepwise("hep").stdout


def test_hep_calculates_a_studys_saved_scenarios(tmp_path):
    content = answered()
    content["psf"]["scenarios"] = [
        {"id": "Rush hour", "role": "track worker", "error_type": "action", "point": "median"}
    ]
    (path := tmp_path / "study.json").write_text(json.dumps(content))
    assert "Rush hour" in hepwise("hep", path).stdout
    assert json.loads(hepwise("hep", path, "--json").stdout)["scenarios"][0]["hep"] == pytest.approx(1e-3)
    assert json.loads(hepwise("hep", path, "--published", "--json").stdout)["scenarios"][0]["hep"] == 0.001
    assert "setting alpha" in hepwise("hep", path, "--set", "alpha=1").stderr


def test_psf_template_prints_a_study_file():
    assert load_study(json.loads(hepwise("psf-template").stdout)) == psf_template()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--role", "pilot"], "role: there is no “pilot”. Choose train operator"),
        (["--psf", "Workload=poor"], "--role: Name a role"),
        (["--role", "track worker", "--psf", "Workload"], "Write PSF=LEVEL"),
        (["--role", "track worker", "--psf", "Mood=poor"], "factor: there is no “Mood”"),
        (["--role", "track worker", "--psf", "Workload=good"], "Choose nominal, poor or very poor"),
        (["--role", "track worker", "--psf", "Workload=poor", "--psf", "workload=nominal"], "given twice"),
        (["--role", "track worker", "--samples", "1"], "samples: Give a number from 100"),
        (["--role", ""], "role: an id has"),
        (["--set", "alpha=0"], "apply to a study's answers"),
    ],
)
def test_a_bad_scenario_exits_with_2_and_says_why(arguments, message):
    done = hepwise("hep", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
