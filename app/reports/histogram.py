"""A pooled distribution as a histogram, for tools that know no mixture of log-uniform pieces."""

from collections.abc import Sequence

import numpy as np
from scipy.special import exprel

from app.formats.openpsa import Histogram
from app.methods.arrays import Floats, floats
from app.methods.classical.distribution import Distribution

_PERCENTILES = (0, 0.1, 0.5, 1, 2.5, *range(5, 100, 5), 97.5, 99, 99.5, 99.9, 100)
_SLIVER = 1e-12  # the relative width of a bin that stands for a single value


def histogram(
    distribution: Distribution, percentiles: Sequence[float], lower: float, upper: float
) -> Histogram:
    """The distribution clipped to its bounds, with its mean and these percentiles kept exactly.

    Each bin is split at its mean m. Giving the part below m the share (end − m) / (end − start) of the bin's
    probability leaves the mean at m.
    """
    levels = np.union1d(_PERCENTILES, percentiles) / 100
    cuts = _apart(np.clip(distribution.quantiles(levels), lower, upper))
    cdf, means = _bins(distribution, cuts)
    start, end, masses = cuts[:-1], cuts[1:], np.diff(cdf)
    means = np.clip(means, start + _SLIVER * (end - start), end - _SLIVER * (end - start))
    means = np.clip(means, np.nextafter(start, end), np.nextafter(end, start))
    below = masses * (end - means) / (end - start)
    edges = [cuts[0], *np.column_stack([means, end]).ravel()]
    probabilities = [*np.column_stack([below, np.maximum(masses - below, 0)]).ravel()]
    # What lay beyond a bound lies on it.
    if cdf[0] > _SLIVER:
        edges.insert(1, edges[0] + min(_SLIVER * edges[1], (edges[1] - edges[0]) / 2))
        probabilities.insert(0, cdf[0])
    if 1 - cdf[-1] > _SLIVER:
        edges.insert(-1, edges[-1] - min(_SLIVER * edges[-1], (edges[-1] - edges[-2]) / 2))
        probabilities.append(1 - cdf[-1])
    return Histogram(floats(edges).tolist(), floats(probabilities).tolist())


def _apart(values: Floats) -> Floats:
    """Rising values, without those that only rounding tells from the one before."""
    return floats(values[np.diff(values, prepend=-np.inf) > _SLIVER * values / 100])


def _bins(distribution: Distribution, cuts: Floats) -> tuple[Floats, Floats]:
    """The CDF at the cuts, and the mean between each two."""
    scaled, knots = np.log(cuts) if distribution.is_log else cuts, distribution.knots
    points = np.union1d(scaled, knots[(knots > scaled[0]) & (knots < scaled[-1])])
    cdf, left, right = np.interp(points, knots, distribution.levels), points[:-1], points[1:]
    means = np.exp(right) * exprel(left - right) if distribution.is_log else (left + right) / 2
    at = np.searchsorted(points, scaled)
    masses, moments = np.diff(cdf[at]), np.add.reduceat(np.diff(cdf) * means, at[:-1])
    middles = (cuts[:-1] + cuts[1:]) / 2
    return floats(cdf[at]), floats(np.divide(moments, masses, out=middles, where=masses > 0))
