"""Calibration and information (Cooke 1991), for experts and decision makers alike."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc, rel_entr

from app.methods.arrays import Bools, Floats, Ints, floats, normalise, weighted_mean
from app.methods.classical.assessments import TIE, Assessments


@dataclass(frozen=True)
class Scores:
    """The first axis is the assessor. One who answered no seed has NaN scores."""

    calibration: Floats
    information: Floats  # mean over the seeds answered
    question_information: Floats  # (assessors, questions)
    bin_counts: Ints  # (assessors, bins)


def information(quantiles: Floats, data: Assessments) -> Floats:
    """ln(range) + Σ p·ln(p / bin width), relative to the uniform distribution on each question's range."""
    lower, upper = data.ends
    edges, span = pairwise([lower, *np.moveaxis(quantiles, -1, 0), upper]), upper - lower
    bins = zip(data.bin_probabilities, edges, strict=True)
    return floats(np.maximum(sum(p * np.log(p * span / (right - left)) for p, (left, right) in bins), 0))


def calibration(counts: Ints | Floats, probabilities: Floats, *, n: float | Floats) -> Floats:
    """The χ² survival function, with bins − 1 degrees of freedom, at 2·n·Σ s·ln(s/p)."""
    divergence = np.maximum(rel_entr(normalise(counts), probabilities).sum(axis=-1), 0)
    return floats(chdtrc(len(probabilities) - 1, 2 * n * divergence))


def tie_floor(data: Assessments) -> Floats:
    """Just under each realization. A percentile is below the realization only if it is below this."""
    lower, upper = data.ends
    size = np.where(data.is_log, 1.0, np.abs(data.realizations))
    # A relative tolerance vanishes at 0, where a pooled percentile still carries the noise of its range.
    return floats(data.realizations - TIE * size - 16 * np.finfo(float).eps * (upper - lower))


def hits(quantiles: Floats, data: Assessments) -> Bools:
    """The bin of each realization, shape (..., questions, bins). One equal to a percentile is in the lower."""
    bins = (quantiles < tie_floor(data)[:, None]).sum(axis=-1)
    scored = ~np.isnan(quantiles[..., 0]) & data.is_seed
    return np.asarray((bins[..., None] == np.arange(len(data.levels) + 1)) & scored[..., None])


def effective_seeds(data: Assessments) -> int:
    """N: the fewest seeds answered, among the experts who answered any."""
    answered = (data.answered & data.is_seed).sum(axis=1)
    return int(answered[answered > 0].min()) if answered.any() else 0


def score(quantiles: Floats, data: Assessments, *, power: float = 1.0) -> Scores:
    """Score assessors' quantiles, shape (assessors, questions, percentiles), with the ranges and N of `data`."""
    per_question = information(quantiles, data)
    counts = hits(quantiles, data).sum(axis=-2)
    return Scores(
        calibration=calibration(counts, data.bin_probabilities, n=effective_seeds(data) * power),
        information=weighted_mean(per_question, data.is_seed),
        question_information=per_question,
        bin_counts=counts,
    )
