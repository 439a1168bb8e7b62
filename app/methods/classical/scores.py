"""Calibration and information (Cooke 1991), for experts and decision makers alike."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, rel_entr

from app.methods.arrays import Floats, Ints, floats, normalise, ratio, weighted_mean
from app.methods.classical.assessments import TIE, Assessments, with_ends


@dataclass(frozen=True)
class Scores:
    """The first axis is the assessor. One who answered no seed has NaN scores."""

    calibration: Floats
    information: Floats  # mean over the seeds answered
    question_information: Floats  # (assessors, questions)
    bin_counts: Ints  # (assessors, bins)


def information(edges: Floats, probabilities: Floats) -> Floats:
    """ln(range) + Σ p·ln(p / bin width), relative to the uniform distribution on the range."""
    widths = np.diff(edges, axis=-1)
    shares = ratio(widths, edges[..., -1:] - edges[..., :1])
    return floats(np.maximum(rel_entr(probabilities, shares).sum(axis=-1), 0))


def calibration(counts: Ints, probabilities: Floats, *, n: float) -> Floats:
    """The χ² survival function, with bins − 1 degrees of freedom, at 2·n·Σ s·ln(s/p)."""
    divergence = np.maximum(rel_entr(normalise(counts), probabilities).sum(axis=-1), 0)
    return floats(chdtrc(len(probabilities) - 1, 2 * n * divergence))


def bin_counts(quantiles: Floats, data: Assessments) -> Ints:
    """How many realizations fell in each bin. One that equals a percentile is in the lower bin."""
    truth = data.realizations[:, None]
    size = np.where(data.is_log[:, None], 1.0, np.maximum(np.abs(truth), np.abs(quantiles)))
    # A relative tolerance vanishes at 0, where a pooled percentile still carries the noise of its range.
    noise = 4 * np.finfo(float).eps * (data.upper - data.lower)[:, None]
    bins = (truth - quantiles > TIE * size + noise).sum(axis=-1)
    scored = ~np.isnan(quantiles[..., 0]) & data.is_seed
    in_bin = (bins[..., None] == np.arange(len(data.levels) + 1)) & scored[..., None]
    return np.asarray(in_bin.sum(axis=-2), dtype=np.int64)


def effective_seeds(data: Assessments) -> int:
    """N: the fewest seeds answered, among the experts who answered any."""
    answered = (data.answered & data.is_seed).sum(axis=1)
    return int(answered[answered > 0].min()) if answered.any() else 0


def score(quantiles: Floats, data: Assessments, *, power: float = 1.0) -> Scores:
    """Score assessors' quantiles, shape (assessors, questions, percentiles), with the ranges and N of `data`."""
    per_question = information(with_ends(quantiles, data.lower, data.upper), data.bin_probabilities)
    counts = bin_counts(quantiles, data)
    return Scores(
        calibration=calibration(counts, data.bin_probabilities, n=effective_seeds(data) * power),
        information=weighted_mean(per_question, data.is_seed),
        question_information=per_question,
        bin_counts=counts,
    )
