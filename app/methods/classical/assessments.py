"""A questionnaire's answers on the scale where they are scored."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Bools, Floats, floats

# Two scores, or a realization and a percentile, that are this close (relatively) are equal.
TIE = 1e-9


@dataclass(frozen=True)
class Assessments:
    """Values of log questions are natural logarithms."""

    levels: Floats  # (percentiles,) increasing, inside (0, 1)
    answers: Floats  # (experts, questions, percentiles); NaN where not given
    realizations: Floats  # (questions,); NaN for a target
    is_log: Bools  # (questions,)
    lower: Floats  # (questions,) the ends of the intrinsic range
    upper: Floats

    @property
    def answered(self) -> Bools:
        return ~np.isnan(self.answers[..., 0])

    @property
    def is_seed(self) -> Bools:
        return ~np.isnan(self.realizations)

    @property
    def bin_probabilities(self) -> Floats:
        return floats(np.diff(self.levels, prepend=0.0, append=1.0))

    def only(self, questions: Bools) -> "Assessments":
        """The same assessments for some of the questions."""
        per_question = (self.realizations, self.is_log, self.lower, self.upper)
        realizations, is_log, lower, upper = (values[questions] for values in per_question)
        return Assessments(
            self.levels, self.answers[:, questions], realizations, is_log.astype(bool), lower, upper
        )


def assess(
    levels: Floats, answers: Floats, realizations: Floats, is_log: Bools, *, overshoot: float = 0.1
) -> Assessments:
    """Take logarithms where needed and find each question's intrinsic range.

    The range runs from the lowest to the highest of all answers and the realization, widened on each side
    by `overshoot` × its length. An answer with a missing percentile counts as not given.
    """
    answers = np.where(np.isnan(answers).any(axis=-1, keepdims=True), np.nan, answers)
    answers = np.log(answers, out=answers, where=is_log[:, None])
    realizations = np.log(realizations, out=realizations.copy(), where=is_log)
    lowest = np.fmin(np.fmin.reduce(answers[..., 0], axis=0), realizations)
    highest = np.fmax(np.fmax.reduce(answers[..., -1], axis=0), realizations)
    margin = overshoot * (highest - lowest)
    return Assessments(levels, answers, realizations, is_log, lowest - margin, highest + margin)


def with_ends(quantiles: Floats, lower: Floats, upper: Floats) -> Floats:
    """Quantiles (..., percentiles) between the ends of their range: the edges of the bins."""
    shape = (*quantiles.shape[:-1], 1)
    ends = [np.broadcast_to(end[..., None], shape) for end in (lower, upper)]
    return floats(np.concatenate([ends[0], quantiles, ends[1]], axis=-1))
