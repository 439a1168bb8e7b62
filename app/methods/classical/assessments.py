"""A questionnaire's answers on the scale where they are scored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import Bools, Floats

# Two scores, or a realization and a percentile, that are this close (relatively) are equal.
TIE = 1e-9


@dataclass(frozen=True)
class Assessments:
    """Values of log questions are natural logarithms."""

    levels: Floats  # (percentiles,) increasing, inside (0, 1)
    answers: Floats  # (experts, questions, percentiles); NaN where not given
    realizations: Floats  # (questions,); NaN for a target
    is_log: Bools  # (questions,)
    overshoot: float

    @cached_property
    def ends(self) -> tuple[Floats, Floats]:
        """Each question's intrinsic range.

        It runs from the lowest to the highest of all answers and the realization, widened on each side by
        `overshoot` × its length.
        """
        lowest = np.fmin(np.fmin.reduce(self.answers[..., 0], axis=0), self.realizations)
        highest = np.fmax(np.fmax.reduce(self.answers[..., -1], axis=0), self.realizations)
        margin = self.overshoot * (highest - lowest)
        return lowest - margin, highest + margin

    @cached_property
    def answered(self) -> Bools:
        return ~np.isnan(self.answers[..., 0])

    @property
    def took_part(self) -> Bools:
        return np.asarray(self.answered.any(axis=1))

    @cached_property
    def is_seed(self) -> Bools:
        return ~np.isnan(self.realizations)

    @cached_property
    def edge_levels(self) -> Floats:
        """The CDF at the edges of the bins."""
        return np.concatenate([[0.0], self.levels, [1.0]])

    @cached_property
    def bin_probabilities(self) -> Floats:
        return self.edge_levels[1:] - self.edge_levels[:-1]

    @cached_property
    def seeds(self) -> "Assessments":
        return self.only(self.is_seed)

    def only(self, questions: Bools) -> "Assessments":
        """The same assessments for some of the questions."""
        answers, realizations = self.answers[:, questions], self.realizations[questions]
        return Assessments(self.levels, answers, realizations, self.is_log[questions], self.overshoot)

    def among(self, experts: Bools) -> "Assessments":
        """As if the other experts had answered nothing. The ranges shrink with them."""
        return replace(self, answers=np.where(experts[:, None, None], self.answers, np.nan))


def assess(
    levels: Floats, answers: Floats, realizations: Floats, is_log: Bools, *, overshoot: float = 0.1
) -> Assessments:
    """Take logarithms where needed. An answer with a missing percentile counts as not given."""
    answers = np.where(np.isnan(answers).any(axis=-1, keepdims=True), np.nan, answers)
    answers = np.log(answers, out=answers, where=is_log[:, None])
    realizations = np.log(realizations, out=realizations.copy(), where=is_log)
    return Assessments(levels, answers, realizations, is_log, overshoot)


def with_ends(quantiles: Floats, lower: Floats, upper: Floats) -> Floats:
    """Quantiles (..., percentiles) between the ends of their range: the edges of the bins."""
    edges = np.empty((*quantiles.shape[:-1], quantiles.shape[-1] + 2))
    edges[..., 0], edges[..., 1:-1], edges[..., -1] = lower, quantiles, upper
    return edges
