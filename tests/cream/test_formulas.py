import math

import numpy as np
import pytest

from app.analysis import analyze
from app.methods.arrays import floats, normalise, weighted_mean
from app.methods.cream import objective, subjective
from app.methods.cream.adjustment import adjust
from app.methods.cream.control_modes import control_mode
from app.methods.cream.hep import hep
from app.methods.cream.ratings import disagreement, effect, term
from app.study.cpcs import in_words, two_tuple
from tests.cream.studies import NEUTRAL_HEP, heps, row, study_of


@pytest.mark.parametrize(
    ("rating", "expected"), [(0.5, 1), (-0.5, 0), (2.5, 3), (-2.5, -2), (0.49, 0), (-3, -3)]
)
def test_a_half_belongs_to_the_term_above(rating, expected):
    assert term(floats(rating)) == expected
    assert effect(floats(rating)) == np.sign(expected)
    assert two_tuple(rating) == pytest.approx((expected, rating - expected))


def test_a_rating_reads_as_its_term_and_shift():
    assert [in_words(x) for x in (1.7, -3, None)] == ["good −0.3", "very poor", "cannot judge"]


def test_the_hep_spans_exactly_its_range():
    assert hep(floats([1, -1])).tolist() == [5e-5, 1]
    assert hep(floats(0.4)) == pytest.approx(math.sqrt(5e-5) * math.exp(math.log(5e-5) / 2 * 0.4))
    assert hep(floats(0), lowest=1e-6) == pytest.approx(1e-3)


def test_a_mean_passes_over_what_is_missing():
    assert weighted_mean(floats([1, None, 3]), [0.1, 0.6, 0.3]) == pytest.approx((0.1 + 0.9) / 0.4)


@pytest.mark.parametrize(
    ("given", "moved"),
    [
        (row(C1=2, C8=0.4), {"C9": 0.4}),
        (row(C1=-2, C8=-1), {"C9": -1}),
        (row(C1=2, C8=-1), {}),
        (row(C1=2, C8=2, C9=0.1), {}),
        (row(C1=2, C8=2, C9=None), {}),
        (row(C1=2, C8=None), {}),
        (row(C2=3, C3=2, C4=-1), {"C5": 2}),
        (row(C1=1, C3=2, C6=3, C7=2), {"C2": 1}),  # C5 must not read the adjusted C2
        (row(C1=1, C3=2, C6=3), {}),
        (row(C2=-1, C3=-2, C4=-3, C7=-2), {"C5": -1, "C6": -1}),
        (row(C2=-1, C3=-2, C7=-2), {"C5": -1}),
    ],
)
def test_a_neutral_cpc_takes_its_mildest_agreeing_source(given, moved):
    expected = [moved.get(f"C{c + 1}", x) for c, x in enumerate(given)]
    np.testing.assert_array_equal(adjust(floats(given), np.sign(floats(given))), floats(expected))


def test_each_index_has_its_control_mode():
    modes = [control_mode(max(index, 0), max(-index, 0)).name for index in range(-7, 10)]
    assert modes == ["strategic"] * 4 + ["tactical"] * 5 + ["opportunistic"] * 4 + ["scrambled"] * 4


def test_basic_never_counts_c5_or_c7_as_improved():
    good, poor = analyze(study_of([row(3)], [row(-3)]), "basic").tasks.values()
    assert (good.improved, good.control_mode, good.mode_interval, good.hep) == (
        7,
        "strategic",
        [5e-5, 0.01],
        None,
    )
    assert (poor.reduced, poor.control_mode) == (9, "scrambled")


def test_basic_takes_the_effect_of_the_weighted_mean():
    task = analyze(study_of([row(C4=-3), row(C4=1)], weights=[1, 2]), "basic").tasks["T1"]
    assert task.effects[3] == 0  # (−3 + 2) / 3
    assert [own.effects[3] for own in task.experts.values()] == [-1, 1]


def test_consistent_comparisons_give_back_their_weights():
    weights = normalise(np.arange(1, 10))
    matrix = weights[:, None] / weights
    assert subjective.ahp_weights(matrix[None], floats([1])) == pytest.approx(weights)
    assert subjective.consistency_ratio(matrix) == pytest.approx(0, abs=1e-12)


def test_the_comparison_to_look_at_again_is_the_odd_one():
    matrix = np.ones((9, 9))
    matrix[2, 6], matrix[6, 2] = 9, 1 / 9
    assert subjective.least_consistent(matrix)[0][:2] == (2, 6)


def test_g1_weighs_each_cpc_its_ratio_times_the_next():
    weights = subjective.g1_weights(np.arange(9)[::-1], floats([1.8, 1.2, 1, 1, 1, 1, 1, 1]))
    assert weights == pytest.approx(normalise([1] * 7 + [1.2, 1.2 * 1.8]))


def test_objective_weights_equal_their_plain_definitions():
    means, equal = np.random.default_rng(1).uniform(-3, 3, (6, 9)), np.full(9, 1 / 9)
    r, p = np.corrcoef(means.T), (means + 3) / (means + 3).sum(axis=0)
    y = (means.max(axis=0) - means) / np.ptp(means, axis=0)
    gini = np.abs(y[:, None] - y).sum(axis=(0, 1)) / (2 * 6 * y.sum(axis=0))
    for found, scores in (
        (objective.entropy_weights, 1 + (p * np.log(p)).sum(axis=0) / np.log(6)),
        (objective.critic_weights, means.std(axis=0, ddof=1) * (1 - r).sum(axis=0)),
        (objective.gini_critic_weights, gini * (1 - np.abs(r)).sum(axis=0)),
    ):
        assert found(means, equal) == pytest.approx(normalise(scores))


def test_disagreement_is_the_weighted_standard_deviation():
    assert disagreement(floats([[[-1], [3], [None]]]), floats([0.3, 0.1, 0.6])) == pytest.approx(math.sqrt(3))


def test_cannot_judge_gives_a_range_from_the_unassigned_belief():
    settings = {"cpc_weights": row(C3=1, C4=1)}
    task = analyze(study_of([row(C3=3, C4=None)]), "effect-er", settings).tasks["T1"]
    # The masses are ½·1 for improved and ½·1 − ½·½ unassigned.
    assert (task.beliefs.improved, task.beliefs.unassigned) == pytest.approx((2 / 3, 1 / 3))
    assert task.hep_range == pytest.approx([5e-5, 5e-5 ** (2 / 3)])


def test_bipolar_leaves_out_what_was_not_judged():
    result = analyze(study_of([row(1.5, C4=None)]), "bipolar")
    assert heps(result) == pytest.approx([NEUTRAL_HEP * 5e-5**0.25])
    assert result.tasks["T1"].hep_range is None
