"""Subsets of a given size, as rows of a mask."""

from math import comb

import numpy as np

from app.methods.arrays import Bools, Ints

_LARGEST_RANK = 2**62


def _at_ranks(ranks: Ints, items: int, size: int) -> Bools:
    """The subsets at these places in lexicographic order: the combinatorial number system."""
    chosen, wanted = np.empty((len(ranks), items), dtype=bool), np.full(len(ranks), size)
    for item in range(items):
        # How many subsets take this item next, by the number of items still wanted.
        taking = np.array([0, *(min(comb(items - item - 1, k), _LARGEST_RANK) for k in range(size))])[wanted]
        chosen[:, item] = taken = ranks < taking
        ranks, wanted = np.where(taken, ranks, ranks - taking), wanted - taken
    return chosen


def all_subsets(items: int, size: int) -> Bools:
    return _at_ranks(np.arange(comb(items, size)), items, size)


def sampled_subsets(items: int, size: int, most: int, seed: int) -> Bools:
    """All subsets if there are at most `most`, else a seeded sample of that many, without replacement."""
    total, random = comb(items, size), np.random.default_rng([seed, size])
    if total <= most:
        return all_subsets(items, size)
    if total < _LARGEST_RANK:
        return _at_ranks(random.choice(total, most, replace=False), items, size)
    # Among so many, independent draws do not repeat.
    return random.permuted(np.tile(np.arange(items) < size, (most, 1)), axis=1)
