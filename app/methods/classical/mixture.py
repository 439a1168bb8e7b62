"""Weighted mixtures of the experts' piecewise-linear distributions."""

import numpy as np
from scipy.special import exprel

from app.methods.arrays import Floats, floats, normalise
from app.methods.classical.assessments import Assessments, with_ends


def expert_cdfs(data: Assessments, question: int) -> tuple[Floats, Floats]:
    """Every knot of the question, and the CDF there of each expert who answered it."""
    answers = data.answers[data.answered[:, question], question]
    edges = with_ends(answers, floats(data.lower[question]), floats(data.upper[question]))
    knots = np.unique(edges)
    levels = np.concatenate([[0.0], data.levels, [1.0]])
    return knots, floats([np.interp(knots, own, levels) for own in edges])


def invert(knots: Floats, cdfs: Floats, levels: Floats) -> Floats:
    """The exact quantiles of CDFs (pools, knots) that are linear between the knots."""
    above = np.clip((cdfs[:, :, None] < levels).sum(axis=1), 1, len(knots) - 1)
    low, high = np.take_along_axis(cdfs, above - 1, axis=1), np.take_along_axis(cdfs, above, axis=1)
    return floats(knots[above] - (high - levels) / (high - low) * (knots[above] - knots[above - 1]))


def pooled_quantiles(data: Assessments, weights: Floats, per_question: Floats) -> Floats:
    """Quantiles (pools, questions, percentiles); NaN where nobody with weight answered.

    An expert's weight in a pool is `weights` (pools, experts) times `per_question` (experts, questions),
    renormalised over those who answered the question.
    """
    quantiles = np.full((len(weights), *data.answers.shape[1:]), np.nan)
    for question, answered in enumerate(data.answered.T):
        if answered.any():
            knots, cdfs = expert_cdfs(data, question)
            shares = normalise(weights[:, answered] * per_question[answered, question])
            quantiles[:, question] = invert(knots, shares @ cdfs, data.levels)
    return quantiles


def clipped_means(
    edges: Floats, probabilities: Floats, *, is_log: bool, lower: float, upper: float
) -> Floats:
    """The exact mean of min(max(X, lower), upper) for each row of bin edges.

    X is uniform, or log-uniform, inside each bin. The bounds are in the question's own unit, and may be infinite.
    """
    low, high = (np.log(b) if b > 0 else -np.inf for b in (lower, upper)) if is_log else (lower, upper)
    left, right = edges[..., :-1], edges[..., 1:]
    start, end = np.clip(left, low, high), np.clip(right, low, high)
    below = np.clip((low - left) / (right - left), 0, 1)
    above = np.clip((right - high) / (right - left), 0, 1)
    if is_log:
        start, end, inside = np.exp(start), np.exp(end), np.exp(end) * exprel(start - end)
    else:
        inside = (start + end) / 2
    return floats((below * start + above * end + (1 - below - above) * inside) @ probabilities)
