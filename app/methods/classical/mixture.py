"""Weighted mixtures of the experts' piecewise-linear distributions."""

from collections.abc import Iterator

import numpy as np
from scipy.special import exprel

from app.methods.arrays import Floats, floats, ratio
from app.methods.classical.assessments import Assessments, with_ends

# Numbers in one working array: small enough to stay in the processor's cache.
_BLOCK = 2**17
_TINY = np.finfo(float).tiny


def chunks(length: int, size: int) -> Iterator[slice]:
    step = max(size, 1)
    return (slice(start, start + step) for start in range(0, length, step))


def expert_cdfs(data: Assessments) -> tuple[Floats, Floats]:
    """All knots (questions, knots), and each expert's CDF there (questions, experts, knots); 0 if not given."""
    experts, questions, percentiles = data.answers.shape
    lower, upper = data.ends
    answers = data.answers.swapaxes(0, 1)
    knots = np.sort(with_ends(np.fmin(answers.reshape(questions, -1), upper[:, None]), lower, upper))
    edges = with_ends(answers, lower[:, None], upper[:, None])
    bins = np.zeros((questions, experts, knots.shape[1]), dtype=np.int8)
    for p in range(percentiles):
        bins += knots[:, None] >= answers[..., p, None]
    at = bins + (percentiles + 1) * np.arange(questions * experts).reshape(questions, experts, 1)
    slopes = data.bin_probabilities / (edges[..., 1:] - edges[..., :-1])
    # Counted from the bin's own left edge, so that the CDF at an expert's percentile is exactly its level.
    cdfs = (knots[:, None] - edges[..., :-1].take(at)) * slopes.take(at) + data.edge_levels.take(bins)
    cdfs[~data.answered.T] = 0
    return knots, cdfs


def _in_blocks(data: Assessments, pools: int = 1) -> Iterator[tuple[slice, Floats, Floats]]:
    """`expert_cdfs`, a few questions at a time."""
    experts, questions, percentiles = data.answers.shape
    for block in chunks(questions, _BLOCK // (max(experts, pools) * (experts * percentiles + 2))):
        yield block, *expert_cdfs(data.only(block))


def invert(knots: Floats, cdfs: Floats, levels: Floats) -> Floats:
    """Exact quantiles (questions, levels, pools) of CDFs (questions, knots, pools) that are linear between knots."""
    questions, size, pools = cdfs.shape
    wanted = levels[:, None]
    first = np.arange(questions)[:, None, None] * (size * pools) + np.arange(pools)
    at, span = np.repeat(first, len(levels), axis=1), size - 1
    while half := span // 2:  # every search bisects in step, for the last knot below its level
        at += (cdfs.take(at + half * pools) < wanted) * (half * pools)
        span -= half
    low, high, knot = cdfs.take(at), cdfs.take(at + pools), at // pools
    left, right = knots.take(knot), knots.take(knot + 1)
    return floats(right - np.maximum(high - wanted, 0) / np.maximum(high - low, _TINY) * (right - left))


def pooled_quantiles(data: Assessments, weights: Floats, per_question: Floats) -> Floats:
    """Quantiles (pools, questions, percentiles); NaN where nobody with weight answered.

    An expert's weight in a pool is `weights` (pools, experts) times `per_question` (experts, questions),
    renormalised over those who answered the question.
    """
    quantiles = np.empty((*data.answers.shape[1:], len(weights)))
    factors, by_expert = (per_question * data.answered).T, np.ascontiguousarray(weights.T)
    for block, knots, cdfs in _in_blocks(data, len(weights)):
        for pools in chunks(len(weights), _BLOCK // knots.size):
            shares = factors[block, :, None] * by_expert[:, pools]
            shares = ratio(shares, shares.sum(axis=1, keepdims=True))
            quantiles[block, :, pools] = invert(knots, cdfs.swapaxes(1, 2) @ shares, data.levels)
    return quantiles.transpose(2, 0, 1)


def discrepancy(data: Assessments) -> Floats:
    """∫ f·ln(f/g) of each answer f to the equal-weight mixture g, shape (experts, questions); NaN if not given."""
    found = np.empty(data.answered.shape)
    panel = np.maximum(data.answered.sum(axis=0), 1)
    for block, _, cdfs in _in_blocks(data):
        masses = np.maximum(np.diff(cdfs), 1e-300)
        pool = masses.sum(axis=1, keepdims=True) / panel[block, None, None]
        found[:, block] = np.vecdot(masses, np.log(masses / pool)).T
    return np.where(data.answered, np.maximum(found, 0), np.nan)


def clipped_means(data: Assessments, lower: Floats, upper: Floats) -> Floats:
    """The exact mean of min(max(X, lower), upper) for each answer, shape (experts, questions).

    X is uniform, or log-uniform, inside each bin. Bounds and means are in each question's own unit, and a
    bound may be infinite.
    """
    with np.errstate(divide="ignore"):
        low, high = (np.where(data.is_log, np.log(np.maximum(b, 0)), b)[:, None] for b in (lower, upper))
    edges = with_ends(data.answers, *data.ends)
    left, right = edges[..., :-1], edges[..., 1:]
    start, end = np.clip(left, low, high), np.clip(right, low, high)
    below = np.clip((low - left) / (right - left), 0, 1)
    above = np.clip((right - high) / (right - left), 0, 1)
    inside, log = (start + end) / 2, data.is_log
    inside[:, log] = np.exp(end[:, log]) * exprel(start[:, log] - end[:, log])
    start[:, log], end[:, log] = np.exp(start[:, log]), np.exp(end[:, log])
    return floats((below * start + above * end + (1 - below - above) * inside) @ data.bin_probabilities)
