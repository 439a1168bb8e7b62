"""Evidential reasoning over the grades reduced, not significant and improved (the last axis)."""

import numpy as np

from app.methods.arrays import Floats, floats, ratio
from app.methods.cream.ratings import TOP


def graded_beliefs(ratings: Floats) -> Floats:
    """Improved (x + 3)/6 and reduced the rest; exactly 0 is wholly not significant (Sun et al. 2020)."""
    neutral = ratings == 0
    improved = (ratings + TOP) / (2 * TOP)
    grades = [(1 - improved) * ~neutral, neutral, improved * ~neutral]
    return floats(np.nan_to_num(np.stack(grades, axis=-1)))


def effect_beliefs(effects: Floats) -> Floats:
    """Full belief in the grade of the sign."""
    return floats(np.stack([effects < 0, effects == 0, effects > 0], axis=-1))


def combine(beliefs: Floats, weights: Floats) -> Floats:
    """Yang and Xu's algorithm in closed form, over the sources on the last axis but one.

    With r = 1 − w·Σβ for each source, a grade's mass is Π(w·β + r) − Πr and the unassigned mass is
    Πr − Π(1 − w). Weights sum to 1. What the three grades lack of 1 is the unassigned belief.
    """
    mass = weights[..., None] * beliefs
    rest = 1 - mass.sum(axis=-1)
    all_rest = rest.prod(axis=-1)
    assigned = (mass + rest[..., None]).prod(axis=-2) - all_rest[..., None]
    left = np.maximum(all_rest - (1 - weights).prod(axis=-1), 0)
    return ratio(assigned, (assigned.sum(axis=-1) + left)[..., None])


def unassigned(beliefs: Floats) -> Floats:
    """The belief that "cannot judge" left in no grade."""
    left = 1 - beliefs.sum(axis=-1)
    return floats(np.where(left < 1e-12, 0.0, left))


def context_index(beliefs: Floats) -> Floats:
    """CII = belief(improved) − belief(reduced)."""
    return floats(beliefs[..., 2] - beliefs[..., 0])
