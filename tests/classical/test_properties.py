"""What must hold for any study."""

from copy import deepcopy
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2, entropy, gmean

from app.analysis import analyze
from app.analysis.classical.cross_validation import cross_validate
from app.analysis.classical.robustness import robustness
from app.errors import InputError
from app.methods.classical import batch, mixture
from app.study import load_study
from tests.classical.studies import contents, made_up, real, weighings, without


def run(content, given):
    return analyze(load_study(content), "classical", given)


def assert_same_pool(result, other, convert=lambda name, value: value):
    fields = {"calibration", "information", "alpha"}
    assert other.decision_maker.model_dump(include=fields) == pytest.approx(
        result.decision_maker.model_dump(include=fields)
    )
    for name, pooled in result.questions.items():
        twin = other.questions[name]
        assert (twin.quantiles is None) == (pooled.quantiles is None)
        if pooled.quantiles:
            expected = [convert(name, value) for value in (*pooled.quantiles, pooled.mean)]
            assert [*twin.quantiles, twin.mean] == pytest.approx(
                expected, rel=1e-7, abs=1e-9 * max(map(abs, expected))
            )


def assert_rows_equal_plain_runs(content, found, given):
    for row in found.rows:
        try:
            plain = analyze(without(content, row.left_out), "classical", given)
        except InputError:
            assert row.calibration is None
            continue
        for score in ("calibration", "information", "alpha"):
            expected = getattr(plain.decision_maker, score)
            assert getattr(row, score) == (expected and pytest.approx(expected, rel=1e-8, abs=0)), (
                row.left_out
            )
        for name, shift in found.targets.items() if len(row.left_out) < 2 else ():
            quantiles = shift.without[row.left_out[0]] if row.left_out else shift.quantiles
            expected = plain.questions[name].quantiles
            assert quantiles == (expected and pytest.approx(expected, rel=1e-8)), (name, row.left_out)


@settings(max_examples=80)
@given(contents, weighings, st.sampled_from(["seeds", "experts"]))
def test_leaving_out_equals_a_plain_run_on_the_reduced_study(content, given, leave_out):
    found = robustness(load_study(content), leave_out, min(2, len(content["experts"]) - 1), given)
    assert_rows_equal_plain_runs(content, found, given)


@pytest.mark.parametrize("leave_out", ["seeds", "experts"])
@pytest.mark.parametrize(
    "name", ["stromboli.dtt", "Hemophilia.dtt", "p6r.dtt", "San Diego.dtt", "ATCEP Error.dtt"]
)
def test_leaving_out_equals_a_plain_run_on_real_studies_with_ties_and_gaps(name, leave_out):
    assert_rows_equal_plain_runs(real(name).to_json(), robustness(real(name), leave_out, 1), {})


@pytest.mark.parametrize("leave_out", ["seeds", "experts"])
def test_tiny_chunks_and_a_fixed_alpha_give_the_plain_runs_too(leave_out, monkeypatch):
    content = made_up(3, gaps=0.2)
    given = {"alpha": max(expert.calibration for expert in run(content, {}).experts.values())}
    with monkeypatch.context() as patch:
        patch.setattr(batch, "_CHUNK", 400)
        patch.setattr(mixture, "_BLOCK", 40)
        found = robustness(load_study(content), leave_out, 2, given)
    assert any(row.calibration is None for row in found.rows)
    assert_rows_equal_plain_runs(content, found, given)


def plainly_tested(content, training, weights):
    """The scores, on the other seeds, of the weights that a plain run on the training seeds gives."""
    (questionnaire,) = content["questionnaires"]
    tests = [q for q in questionnaire["questions"] if q["realization"] and q["id"] not in training]
    trained = analyze(without(content, [q["id"] for q in tests]), "classical", {"weights": weights})
    stated = {name: expert.weight for name, expert in trained.experts.items()}
    others = [q["id"] for q in questionnaire["questions"] if q not in tests]
    tested = without(content | {"experts": [{"id": e, "weight": w} for e, w in stated.items()]}, others)
    pool = analyze(tested, "classical", {"weights": "user"})
    counts = pool.decision_maker.bin_counts
    calibration = chi2.sf(2 * pool.effective_seeds * entropy(counts, [0.05, 0.45, 0.45, 0.05]), 3)
    return calibration, pool.decision_maker.information, calibration * pool.decision_maker.information


@pytest.mark.parametrize(("seed", "gaps", "coarse"), [(1, 0, False), (2, 0, True), (4, 0.1, True)])
def test_cross_validation_equals_plain_runs_on_each_split(seed, gaps, coarse):
    content = made_up(seed, seeds=5, gaps=gaps, coarse=coarse)
    rows = cross_validate(load_study(content)).rows
    assert [row.size for row in rows] == [1, 2, 3, 4]
    for row in rows:
        splits = list(combinations([f"Q{k}" for k in range(5)], row.size))
        weighed = np.array([plainly_tested(content, training, "global") for training in splits])
        equal = np.array([plainly_tested(content, training, "equal") for training in splits])
        assert list(row.performance.model_dump().values()) == pytest.approx(weighed.mean(axis=0))
        assert list(row.equal.model_dump().values()) == pytest.approx(equal.mean(axis=0))
        assert row.ratio == pytest.approx(gmean(weighed[:, 2] / equal[:, 2]))


def shuffled(content, random):
    other = deepcopy(content)
    random.shuffle(other["experts"])
    random.shuffle(other["questionnaires"][0]["questions"])
    return other


@settings(max_examples=50)
@given(contents, weighings, st.integers(0, 99))
def test_the_order_of_experts_and_questions_changes_nothing(content, given, seed):
    assert_same_pool(run(content, given), run(shuffled(content, np.random.default_rng(seed)), given))


def test_a_sampled_cross_validation_depends_on_its_seed_and_not_on_the_order():
    content = made_up(seeds=8)
    other = shuffled(content, np.random.default_rng(1))
    ratio = cross_validate(load_study(content), sample=10).ratio
    assert cross_validate(load_study(other), sample=10).ratio == pytest.approx(ratio)
    assert cross_validate(load_study(content), sample=10, seed=1).ratio != pytest.approx(ratio)


@settings(max_examples=80)
@given(contents, weighings, st.sampled_from([1e-12, 0.3048, 1, 7e9]), st.sampled_from([0, -5, -6.5, 273.15]))
def test_a_change_of_unit_changes_nothing_but_the_unit(content, given, factor, shift):
    other = deepcopy(content)
    (questionnaire,) = other["questionnaires"]
    is_log = {question["id"]: question["scale"] == "log" for question in questionnaire["questions"]}

    def convert(name, value):
        return factor * (value if is_log[name] else value + shift)

    for question in questionnaire["questions"]:
        question["realization"] = question["realization"] and convert(question["id"], question["realization"])
    for own in questionnaire["answers"].values():
        own.update({name: [convert(name, value) for value in values] for name, values in own.items()})
    assert_same_pool(run(content, given), run(other, given), convert)
    scores = [
        [row.calibration for row in robustness(load_study(c), "seeds", 1, given).rows]
        for c in (content, other)
    ]
    assert scores[1] == pytest.approx(scores[0])


@settings(max_examples=50)
@given(contents, weighings)
def test_a_duplicate_of_every_expert_changes_nothing(content, given):
    other = deepcopy(content)
    other["experts"] += [expert | {"id": expert["id"] + "'"} for expert in content["experts"]]
    answers = other["questionnaires"][0]["answers"]
    answers |= {name + "'": own for name, own in answers.items()}
    assert_same_pool(run(content, given), run(other, given))


@settings(max_examples=40)
@given(contents, weighings)
def test_a_pool_of_one_expert_is_that_expert(content, given):
    study = without(content, [expert["id"] for expert in content["experts"][1:]])
    result = analyze(study, "classical", given)
    expert = result.experts["E0"]
    assert (expert.weight, expert.discrepancy) == (1, pytest.approx(0))
    assert result.decision_maker.calibration == pytest.approx(expert.calibration, rel=1e-12)
    assert result.decision_maker.information == pytest.approx(expert.information, rel=1e-12)
    for name, pooled in result.questions.items():
        assert pooled.quantiles == pytest.approx(study.questionnaire().answer("E0", name), rel=1e-14)
