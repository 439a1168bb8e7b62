"""From the context influence index (CII) to a human error probability."""

import numpy as np

from app.methods.arrays import Floats, floats

LOWEST_HEP = 5e-5


def hep(cii: Floats, *, lowest: float = LOWEST_HEP) -> Floats:
    """HEP₀·exp(μ·CII) with HEP₀ = √lowest and μ = ½·ln(lowest), which is lowest^((1 + CII)/2).

    CII = 1 gives `lowest` and CII = −1 gives 1. A CII beyond these is taken as the end.
    """
    return floats(np.power(lowest, (1 + np.clip(cii, -1, 1)) / 2))
