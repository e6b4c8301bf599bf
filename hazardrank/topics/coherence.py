"""Measure how often a topic's top words occur together."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse


def coherences(counts: sparse.csr_array, top_words: Sequence[np.ndarray]) -> list[float | None]:
    """For each set of columns of `counts` (bags × words), the mean NPMI of its pairs.

    Normalised pointwise mutual information is 1 for words that only occur together, 0 for
    independent words and −1 for words that never occur together. A single word gets None.
    """
    if not top_words:
        return []
    used = counts[:, np.concatenate(top_words)].astype(bool).toarray()
    # With one bit per bag we count pairs without BLAS, whose threads would compete with ours.
    bits = np.packbits(np.ascontiguousarray(used.T), axis=1)
    ends = np.cumsum([len(words) for words in top_words])
    return [_mean_npmi(topic, counts.shape[0]) for topic in np.split(bits, ends[:-1])]


def _mean_npmi(bits: np.ndarray, bags: int) -> float | None:
    if len(bits) < 2:
        return None
    both = np.bitwise_count(bits[:, None] & bits).sum(axis=2) / bags
    each = both.diagonal()
    with np.errstate(divide="ignore", invalid="ignore"):
        npmi = np.log(each[:, None] * each) / np.log(both) - 1
    npmi[both == 1] = 1
    # The diagonal is all ones.
    return float((npmi.sum() - len(bits)) / (npmi.size - len(bits)))
