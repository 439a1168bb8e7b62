"""From ratings and final weights to the HEP. Runs, what-ifs and sensitivities all come this way."""

from dataclasses import dataclass

import numpy as np

from app.analysis.cream.settings import CreamSettings
from app.methods.arrays import Bools, Floats, floats, normalise, weighted_mean
from app.methods.cream import evidential
from app.methods.cream.adjustment import adjust
from app.methods.cream.hep import hep
from app.methods.cream.ratings import TOP, effect


@dataclass(frozen=True)
class Judgment:
    """A CII, with the beliefs behind it where evidential reasoning made it. NaN where there is none."""

    cii: Floats
    beliefs: Floats | None = None


def adjusted(ratings: Floats, settings: CreamSettings) -> Floats:
    if settings.adjustment == "none":
        return ratings
    return adjust(ratings, np.sign(ratings) if settings.adjustment == "ratings" else effect(ratings))


def counted(ratings: Floats, settings: CreamSettings) -> Floats:
    """What weighing and pooling read: adjusted ratings, or their effects set at the ends of the same scale."""
    values = adjusted(ratings, settings)
    return TOP * effect(values) if settings.on_effects else values


def beliefs_in(values: Floats, settings: CreamSettings) -> Floats:
    return evidential.effect_beliefs(values) if settings.on_effects else evidential.graded_beliefs(values)


def _by_evidence(beliefs: Floats, weights: Floats) -> Judgment:
    """With no belief in any grade there is nothing to say, and no CII."""
    combined = evidential.combine(beliefs, weights)
    cii = np.where(combined.sum(axis=-1) > 0, evidential.context_index(combined), np.nan)
    return Judgment(cii, combined)


def own_judgments(values: Floats, cpc_weights: Floats, settings: CreamSettings) -> Judgment:
    """Pool over the CPCs, for each expert."""
    if settings.pooling == "count":
        return Judgment(np.full(values.shape[:-1], np.nan))
    if settings.pooling == "mean":
        return Judgment(weighted_mean(values, cpc_weights) / TOP)
    return _by_evidence(beliefs_in(values, settings), cpc_weights)


def pooled_judgment(own: Judgment, rated: Bools, expert_weights: Floats) -> Judgment:
    """Pool over the experts who rated the task."""
    if own.beliefs is None:
        return Judgment(weighted_mean(own.cii, expert_weights))
    return _by_evidence(own.beliefs, normalise(expert_weights * rated))


@dataclass(frozen=True)
class Model:
    """Settings with their final weights: all that turns ratings into HEPs."""

    settings: CreamSettings
    cpc_weights: Floats
    expert_weights: Floats

    def judge(self, ratings: Floats, rated: Bools) -> tuple[Judgment, Judgment]:
        """Each expert's judgment and the pooled one, for ratings of shape (..., experts, 9)."""
        own = own_judgments(counted(ratings, self.settings), self.cpc_weights, self.settings)
        return own, pooled_judgment(own, rated, self.expert_weights)

    def hep_at(self, cii: Floats) -> Floats:
        return hep(cii, lowest=self.settings.lowest_hep)

    def hep(self, ratings: Floats, rated: Bools) -> Floats:
        return self.hep_at(self.judge(ratings, rated)[1].cii)

    def crosses_neutral(self, before: Floats, after: Floats) -> Bools:
        """Whether a rating moves onto or off exactly 0, where graded beliefs jump; over (experts, 9)."""
        moved = (adjusted(before, self.settings) == 0) != (adjusted(after, self.settings) == 0)
        return np.asarray(moved.any(axis=(-2, -1)) & (self.settings.pooling == "graded-er"))


def shifted(ratings: Floats, shifts: Floats, *, top: float) -> Floats:
    """Every expert's ratings moved by `shifts` (9,), within the scale. Rounding lets −0.3 + 0.3 land on 0."""
    return floats(np.where(shifts == 0, ratings, np.clip((ratings + shifts).round(12), -top, top)))
