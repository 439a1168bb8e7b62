"""A nominal HEP times the multipliers of performance shaping factors."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from app.methods.arrays import Floats, floats, normalise, ratio

# So many levels worse than nominal call for the correction of SPAR-H.
CORRECTED_FROM = 3


def part_hep(nominal: ArrayLike, multiplier: ArrayLike, *, corrected: bool) -> Floats:
    """min(1, N·M), or with the correction N·M / (N·(M − 1) + 1). N is in [0, 1] and M is 0 or more."""
    product = floats(nominal) * floats(multiplier)
    if corrected:
        return floats(np.nan_to_num(ratio(product, product + (1 - floats(nominal)))))
    return np.minimum(product, 1)


def either(parts: Iterable[Floats]) -> Floats:
    """1 − Π(1 − p), in a form that keeps the digits of a small p."""
    total = floats(0)
    for part in parts:
        total = total + part * (1 - total)
    return total


def factor_shares(multipliers: ArrayLike) -> Floats:
    """|ln m| / Σ|ln m|: each factor's part in the whole push up and down. This is ours and in no paper."""
    sizes = np.abs(np.log(np.maximum(floats(multipliers), np.finfo(float).tiny)))
    return floats(np.nan_to_num(normalise(sizes)))
