import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.analysis import analyze
from app.methods.arrays import normalise
from app.methods.cream.evidential import combine
from tests.cream.studies import HEP_METHODS, METHODS, changed, close_to, heps, study_of

few = settings(max_examples=40)
seeds = st.integers(0, 2**32 - 1)


def draw_ratings(rng, *, gaps=0.0):
    """Whole terms and halves are as likely as the rest, since neutral points and ties lie there."""
    shape = (rng.integers(1, 6), rng.integers(1, 6), 9)
    steps = rng.choice([1, 2, 10], shape)
    ratings = (rng.uniform(-3, 3, shape) * steps).round() / steps
    return np.where(rng.random(shape) < gaps, None, ratings)


def draw_study(rng):
    ratings = draw_ratings(rng, gaps=rng.choice([0, 0.1, 0.7])).tolist()
    for rows in ratings[1:]:
        if rng.random() < 0.3:
            rows[rng.integers(len(rows))] = None
    experts = [f"E{e + 1}" for e in range(len(ratings[0]))]
    upper = {expert: np.triu(rng.uniform(-2, 2, (9, 9)), 1) for expert in experts}
    return study_of(
        *ratings,
        weights=rng.uniform(0.1, 1, len(experts)).tolist(),
        importance={expert: rng.integers(0, 5, 9).tolist() for expert in experts},
        ahp={expert: np.exp(logs - logs.T).tolist() for expert, logs in upper.items()},
        g1={
            expert: {
                "order": [f"C{c + 1}" for c in rng.permutation(9)],
                "ratios": rng.uniform(1, 1.8, 8).tolist(),
            }
            for expert in experts
        },
    )


@pytest.mark.parametrize("method", HEP_METHODS)
@few
@given(seeds)
def test_a_better_rating_never_raises_the_hep(method, seed):
    rng = np.random.default_rng(seed)
    before = draw_ratings(rng).astype(float)
    after = before.copy()
    for task in after:
        at = rng.integers(len(task)), rng.integers(9)
        task[at] = min(3, task[at] + rng.choice([0.1, 0.5, 1, 4]))
    if method == "two-tuple-er":  # away from the neutral point, where its beliefs jump
        after = np.where((before == 0) | (after == 0), before, after)
    fixed = {
        "cpc_weights": rng.uniform(0, 1, 9).tolist(),
        "expert_weights": rng.uniform(0, 1, before.shape[1]).tolist(),
        "adjustment": "none",
    }
    was, now = (np.array(heps(analyze(study_of(*x.tolist()), method, fixed))) for x in (before, after))
    assert (now <= was * (1 + 1e-12)).all()


@pytest.mark.parametrize("method", METHODS)
@few
@given(seeds)
def test_the_order_of_experts_and_tasks_changes_nothing(method, seed):
    rng = np.random.default_rng(seed)
    study = draw_study(rng)
    shuffled = changed(study, lambda s: (rng.shuffle(s["experts"]), rng.shuffle(s["cream"]["tasks"])))
    first, second = analyze(study, method), analyze(shuffled, method)
    assert second.expert_weights == close_to(first.expert_weights)
    assert second.cpc_weights == close_to(first.cpc_weights)
    assert {notice.code for notice in second.notices} == {notice.code for notice in first.notices}
    for name, task in first.tasks.items():
        assert second.tasks[name].hep == close_to(task.hep)
        assert second.tasks[name].control_mode == task.control_mode


STAGES = {
    "adjustment": ["ratings", "effects", "none"],
    "subjective": ["importance", "ahp", "g1", "stated", "equal"],
    "objective": ["entropy", "critic", "gini-critic", "none"],
    "combine": ["linear", "geometric"],
    "expert_weights": ["deviation", "grey", "stated", "equal"],
    "formula": ["corrected", "printed"],
    "rho": [0, 0.3, 1],
    "eta": [0, 0.5, 1],
    "lowest_hep": [5e-5, 1e-7, 0.01],
}


@pytest.mark.parametrize("method", HEP_METHODS)
@settings(max_examples=80)
@given(seeds)
def test_under_any_settings_weights_sum_to_one_and_the_hep_stays_in_range(method, seed):
    rng = np.random.default_rng(seed)
    result = analyze(
        draw_study(rng), method, {key: one[rng.integers(len(one))] for key, one in STAGES.items()}
    )
    for found in (result, *result.working.steps):
        for weights in (found.cpc_weights, found.expert_weights):
            assert sum(weights.values()) == pytest.approx(1)
            assert min(weights.values()) >= 0
    for task in result.tasks.values():
        for outcome in (one for one in (task, *task.experts.values()) if one.hep is not None):
            low, high = outcome.hep_range or (outcome.hep, outcome.hep)
            assert result.settings.lowest_hep <= low <= outcome.hep <= high <= 1


def recursive(beliefs, weights):
    """Yang and Xu's algorithm, one source at a time."""
    mass, by_weight, by_gap = np.zeros(3), 1.0, 0.0
    for belief, w in zip(beliefs, weights, strict=True):
        new, new_by_weight, new_by_gap = w * belief, 1 - w, w * (1 - belief.sum())
        k = 1 / (1 - (mass.sum() * new.sum() - mass @ new))
        mass = k * (mass * new + (by_weight + by_gap) * new + mass * (new_by_weight + new_by_gap))
        by_gap = k * (by_gap * new_by_gap + by_weight * new_by_gap + by_gap * new_by_weight)
        by_weight = k * by_weight * new_by_weight
    return mass / (1 - by_weight)


@given(seeds, st.integers(1, 160))
def test_recursive_and_analytic_evidential_reasoning_agree(seed, sources):
    rng = np.random.default_rng(seed)
    beliefs = rng.dirichlet([0.4] * 3, sources) * rng.choice([0, 0.6, 1, 1], (sources, 1))
    weights = normalise(rng.uniform(0.01, 1, sources))
    assert combine(beliefs, weights) == pytest.approx(recursive(beliefs, weights), abs=1e-12)
